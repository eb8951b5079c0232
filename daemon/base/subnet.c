#include "daemon/base/subnet.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/text.h"

static bool parse_one(char *text, struct subnet *subnet)
{
    char *slash = strchr(text, '/');
    if (slash)
        *slash++ = '\0';
    if (!address_parse_host(text, &subnet->first))
        return false;
    const unsigned long all_bits = subnet->first.any.sa_family == AF_INET6 ? 128 : 32;
    const unsigned long bits = slash ? strtoul(slash, NULL, 10) : all_bits;
    subnet->prefix_bits = (unsigned)bits;
    return bits <= all_bits && (!slash || (slash[0] && !slash[strspn(slash, "0123456789")]));
}

bool subnets_parse(const char *text, struct subnets *subnets, struct report *report)
{
    subnets->count = 0;
    for (struct text_item item; text_next_item(&text, ",; \t", &item); subnets->count++) {
        struct text_item parsed = item;
        if (subnets->count == MAX_SUBNETS)
            return report_add(report, "the most is %d addresses and subnets", MAX_SUBNETS);
        if (!parse_one(parsed.text, &subnets->each[subnets->count]))
            return report_add(report,
                              "%s is neither an address such as 192.168.1.20 nor a subnet "
                              "such as 192.168.1.0/24",
                              item.text);
    }
    return true;
}

bool subnets_check(const char *text, struct report *report)
{
    struct subnets subnets;
    return subnets_parse(text, &subnets, report);
}

static const unsigned char *host_bytes(const union address *address)
{
    return address->any.sa_family == AF_INET6 ? address->v6.sin6_addr.s6_addr
                                              : (const unsigned char *)&address->v4.sin_addr;
}

bool subnets_contain(const struct subnets *subnets, const union address *address)
{
    const union address host = address_host(address);
    for (const struct subnet *subnet = subnets->each; subnet < subnets->each + subnets->count;
         subnet++) {
        if (subnet->first.any.sa_family != host.any.sa_family)
            continue;
        const unsigned char *wanted = host_bytes(&subnet->first);
        const unsigned char *given = host_bytes(&host);
        const unsigned whole = subnet->prefix_bits / 8;
        const unsigned rest = subnet->prefix_bits % 8;
        if (memcmp(wanted, given, whole) == 0 &&
            (!rest || (wanted[whole] ^ given[whole]) >> (8 - rest) == 0))
            return true;
    }
    return false;
}
