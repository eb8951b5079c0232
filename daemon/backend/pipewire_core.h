/* A connection to PipeWire, with a thread of its own for events. */
#pragma once

#include "daemon/backend/pipewire_graph.h"

struct pipewire_core {
    struct backend *backend;
    struct pw_thread_loop *loop;
    struct pw_context *context;
    struct pw_core *core;
    struct spa_hook listener;
    struct graph graph;
    int asked, answered;
};

/* The library in use may be newer than the one built against, and differ from the server. */
bool pipewire_library_is_before(const char *version);

/* On success the loop is locked. Either way, call pipewire_core_close() in the end. */
bool pipewire_core_open(struct pipewire_core *core, struct backend *backend, struct report *report);

/* Call it with the loop locked, if there is one. */
void pipewire_core_close(struct pipewire_core *core);

/* The rest need the loop locked. This waits until the server has dealt with all that was sent. */
bool pipewire_core_sync(struct pipewire_core *core);

/* The same in two steps, with no waiting. */
void pipewire_core_ask(struct pipewire_core *core);
bool pipewire_core_has_answered(const struct pipewire_core *core);
