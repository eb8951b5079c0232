#include "daemon/base/address.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/text.h"

bool address_parse_host(const char *text, union address *address)
{
    *address = (union address){.v4.sin_family = AF_INET};
    if (inet_pton(AF_INET, text, &address->v4.sin_addr) == 1)
        return true;
    const int brackets = text[0] == '[' && text_ends_with(text, "]");
    struct address_text bare;
    *address = (union address){.v6.sin6_family = AF_INET6};
    if (!text_format(bare.text, sizeof bare.text, "%.*s", (int)strlen(text) - 2 * brackets,
                     text + brackets) ||
        inet_pton(AF_INET6, bare.text, &address->v6.sin6_addr) != 1)
        return false;
    *address = address_host(address);
    return true;
}

union address address_host(const union address *address)
{
    if (address->any.sa_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr))
        return address_with_port(*address, 0);
    union address host = {.v4.sin_family = AF_INET};
    host.v4.sin_addr.s_addr = address->v6.sin6_addr.s6_addr32[3];
    return host;
}

bool address_same_host(const union address *a, const union address *b)
{
    const union address host_a = address_host(a);
    const union address host_b = address_host(b);
    return address_equal(&host_a, &host_b);
}

bool address_is_loopback(const union address *address)
{
    const union address host = address_host(address);
    if (host.any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&host.v6.sin6_addr);
    return host.any.sa_family == AF_INET &&
           ntohl(host.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

bool address_is_any(const union address *address)
{
    return address_same_host(address, &(union address){.v6.sin6_family = address->any.sa_family});
}

bool address_parse_listen(const char *text, union address *address, struct report *report)
{
    memset(address, 0, sizeof *address);
    if (strcasecmp(text, "off") == 0)
        return true;

    const char *colon = strrchr(text, ':');
    const char *digits = colon ? colon + 1 : text;
    const long port = strtol(digits, NULL, 10);
    struct address_text host = {""};
    if (!digits[0] || digits[strspn(digits, "0123456789")] || port > UINT16_MAX ||
        !text_format(host.text, sizeof host.text, "%.*s", colon ? (int)(colon - text) : 0, text) ||
        !address_parse_host(host.text[0] && strcasecmp(host.text, "localhost") != 0 ? host.text
                                                                                    : "127.0.0.1",
                            address) ||
        (address->any.sa_family == AF_INET6 && host.text[0] != '['))
        return report_add(report, "write HOST:PORT, such as 127.0.0.1:8000 or [::1]:8000, or off");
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

struct address_text address_format_host(const union address *address)
{
    const union address host = address_host(address);
    struct address_text result = {"off"};
    inet_ntop(host.any.sa_family,
              host.any.sa_family == AF_INET6 ? (const void *)&host.v6.sin6_addr : &host.v4.sin_addr,
              result.text, sizeof result.text);
    return result;
}

struct address_text address_format(const union address *address)
{
    const struct address_text host = address_format_host(address);
    struct address_text result = host;
    if (address->any.sa_family != AF_UNSPEC)
        text_format(result.text, sizeof result.text, strchr(host.text, ':') ? "[%s]:%d" : "%s:%d",
                    host.text, address_port(address));
    return result;
}
