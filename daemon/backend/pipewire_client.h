/* What the files of the PipeWire back end share. All need the thread loop's lock. */
#pragma once

#include <pipewire/filter.h>

#include "daemon/backend/pipewire_links.h"
#include "daemon/backend/pipewire_settle.h"
#include "daemon/backend/pipewire_unlink_guard.h"
#include "daemon/backend/pipewire_virtual_devices.h"
#include "daemon/backend/pipewire_xruns.h"

enum { PIPEWIRE_MOST_FRAMES = 16384 };

struct filter_port {
    _Atomic(const struct spa_io_buffers *) io; /* NULL while the port passes no buffers on */
};

/* The audio thread's. An unlinked port has no buffer of its own. */
struct stand_in_buffers {
    float silence[PIPEWIRE_MOST_FRAMES], discarded[PIPEWIRE_MOST_FRAMES];
};

struct pipewire {
    struct backend backend;
    struct pipewire_core core;
    struct pw_filter *filter;
    struct spa_hook filter_listener;
    struct unlink_guard unlink_guard;
    struct filter_port *ports[BACKEND_MAX_PORTS];
    char group[DEVICE_TEXT_BYTES];
    struct pw_proxy *spare_driver; /* may be NULL */
    struct own_links links;
    struct own_links taps; /* from other players; the sound does not depend on them */
    struct virtual_devices virtual_devices;
    struct settler settler;
    struct xrun_counter xruns;
    struct stand_in_buffers stand_ins[]; /* one, unless the client does without */
};

static inline const struct object *own_port(const struct pipewire *pipewire, size_t port)
{
    return graph_port_of(&pipewire->core.graph, pw_filter_get_node_id(pipewire->filter),
                         pipewire->backend.guard.spec->ports[port].name);
}
