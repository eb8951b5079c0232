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

/* A bare IPv4 or IPv6 address. */
bool address_parse_host(const char *text, union address *address);

/* Takes HOST:PORT, a bare PORT on loopback, or "off". */
bool address_parse_listen(const char *text, union address *address, struct report *report);
bool address_check_listen(const char *text, struct report *report);

socklen_t address_size(const union address *address);
int address_port(const union address *address);
union address address_with_port(union address address, int port);
bool address_equal(const union address *a, const union address *b);
struct address_text address_format(const union address *address);
struct address_text address_format_host(const union address *address);

/* With no port, and an IPv4 address that came through an IPv6 socket as itself. */
union address address_host(const union address *address);
bool address_same_host(const union address *a, const union address *b);
bool address_is_loopback(const union address *address);
bool address_is_any(const union address *address);
