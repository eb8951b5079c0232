/* The UDP socket, and the controllers that have been heard on it. It is our own, because liblo
 * cannot bind to loopback. Control thread. */
#pragma once

#include <lo/lo.h>

#include "daemon/base/address.h"

enum { MAX_LISTENERS = 32 };

struct listener {
    union address address;
    bool lasting; /* a reply port, kept even while nothing listens there */
};

struct endpoint {
    int fd;
    union address own;
    int reply_port;
    struct listener listeners[MAX_LISTENERS]; /* the last heard first */
    size_t listener_count;
};

/* The caller closes `fd`. */
bool endpoint_open(struct endpoint *endpoint, const union address *address, struct report *report);

/* The size of the next packet, or -1 if there is none. */
ssize_t endpoint_receive(struct endpoint *endpoint, char *bytes, size_t room, union address *from);

/* From now on the sender gets feedback. */
void endpoint_remember(struct endpoint *endpoint, const union address *sender);

/* Sends to one controller, or to all where `to` is NULL, and frees the message. TouchOSC listens on
 * a port of its own and scripts on the one that they send from, so each gets it on both. */
void endpoint_send(struct endpoint *endpoint, const union address *to, const char *address,
                   lo_message message);
