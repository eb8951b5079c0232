#include "daemon/base/address.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/text.h"

static bool parse_host(char *host, union address *address)
{
    if (host[0] == '[' && text_ends_with(host, "]")) {
        host[strlen(host) - 1] = '\0';
        address->v6.sin6_family = AF_INET6;
        return inet_pton(AF_INET6, host + 1, &address->v6.sin6_addr) == 1;
    }
    const bool is_default = !host[0] || strcasecmp(host, "localhost") == 0;
    address->v4.sin_family = AF_INET;
    return inet_pton(AF_INET, is_default ? "127.0.0.1" : host, &address->v4.sin_addr) == 1;
}

static bool is_loopback(const union address *address)
{
    if (address->any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
    return ntohl(address->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

bool address_parse_listen(const char *text, union address *address, struct report *report)
{
    memset(address, 0, sizeof *address);
    if (strcasecmp(text, "off") == 0)
        return true;

    const char *colon = strrchr(text, ':');
    const char *digits = colon ? colon + 1 : text;
    const long port = strtol(digits, NULL, 10);
    struct address_text host;
    if (!digits[0] || digits[strspn(digits, "0123456789")] || port > UINT16_MAX ||
        !text_format(host.text, sizeof host.text, "%.*s", colon ? (int)(colon - text) : 0, text) ||
        !parse_host(host.text, address))
        return report_add(report, "write HOST:PORT, such as 127.0.0.1:8000 or [::1]:8000, or off");
    if (!is_loopback(address))
        return report_add(report, "OSC has no passwords, so the host must be loopback: 127.0.0.1");
    *address = address_with_port(*address, (int)port);
    return true;
}

bool address_check_listen(const char *text, struct report *report)
{
    union address address;
    return address_parse_listen(text, &address, report);
}

socklen_t address_size(const union address *address)
{
    return address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
}

int address_port(const union address *address)
{
    return ntohs(address->any.sa_family == AF_INET6 ? address->v6.sin6_port : address->v4.sin_port);
}

union address address_with_port(union address address, int port)
{
    if (address.any.sa_family == AF_INET6)
        address.v6.sin6_port = htons((uint16_t)port);
    else
        address.v4.sin_port = htons((uint16_t)port);
    return address;
}

bool address_equal(const union address *a, const union address *b)
{
    if (a->any.sa_family != b->any.sa_family || address_port(a) != address_port(b))
        return false;
    if (a->any.sa_family == AF_INET6)
        return IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
    return a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
}

struct address_text address_format(const union address *address)
{
    struct address_text result = {"off"};
    char host[INET6_ADDRSTRLEN];
    if (address->any.sa_family == AF_INET6)
        text_format(result.text, sizeof result.text, "[%s]:%d",
                    inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof host),
                    address_port(address));
    else if (address->any.sa_family == AF_INET)
        text_format(result.text, sizeof result.text, "%s:%d",
                    inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof host),
                    address_port(address));
    return result;
}
