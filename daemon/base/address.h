/* Network addresses as users write them. Never looks a name up, so it never waits. */
#pragma once

#include <netinet/in.h>

#include "daemon/base/report.h"

/* Its family is AF_UNSPEC where there is none. */
union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

struct address_text {
    char text[INET6_ADDRSTRLEN + sizeof "[]:65535"];
};

/* Takes HOST:PORT on loopback, a bare PORT, or "off". */
bool address_parse_listen(const char *text, union address *address, struct report *report);
bool address_check_listen(const char *text, struct report *report);

socklen_t address_size(const union address *address);
int address_port(const union address *address);
union address address_with_port(union address address, int port);
bool address_equal(const union address *a, const union address *b);
struct address_text address_format(const union address *address);
