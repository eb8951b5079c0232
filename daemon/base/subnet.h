/* Hosts and subnets as users write them. Never looks a name up. */
#pragma once

#include "daemon/base/address.h"

enum { MAX_SUBNETS = 32 };

struct subnets {
    struct subnet {
        union address first;
        unsigned prefix_bits;
    } each[MAX_SUBNETS];
    size_t count;
};

/* Such as "192.168.1.20, 10.0.0.0/24, fd00::/64". */
bool subnets_parse(const char *text, struct subnets *subnets, struct report *report);
bool subnets_check(const char *text, struct report *report);

bool subnets_contain(const struct subnets *subnets, const union address *address);
