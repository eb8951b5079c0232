/* A connection to PipeWire, with a thread of its own for events. */
#pragma once

#include "daemon/backend/graph.h"

struct remote {
    struct backend *backend;
    struct pw_thread_loop *loop;
    struct pw_context *context;
    struct pw_core *core;
    struct spa_hook listener;
    struct graph graph;
    int answered;
};

/* On success the loop is locked. Either way, call remote_close() in the end. */
bool remote_open(struct remote *remote, struct backend *backend, struct report *report);

/* Call it with the loop locked, if there is one. */
void remote_close(struct remote *remote);

/* The rest need the loop locked. This waits until the server has dealt with all that was sent. */
bool remote_sync(struct remote *remote);

/* The link lasts as long as the connection and both ports. It is never passive: on 0.3.65 that
 * stops even a node that asks always to run. */
bool remote_link(struct remote *remote, const struct object *a, const struct object *b);

const struct object *remote_link_between(const struct remote *remote, const struct object *a,
                                         const struct object *b);
