#include "daemon/backend/pipewire_unlink_guard.h"

#include <pipewire/extensions/client-node.h>

/* The library's own tags begin with the node's id. */
static const uint32_t OWN_TAG = SPA_ID_INVALID - 1;

/* It runs after the library's handler, and before the message that takes the buffers. The link's
 * io area is gone by then, but for the second mapping that is made here. */
static int on_port_io(void *context, enum spa_direction direction, uint32_t port, uint32_t mix,
                      uint32_t id, uint32_t memory, uint32_t offset, uint32_t bytes)
{
    const struct unlink_guard *guard = context;
    if (direction != SPA_DIRECTION_INPUT)
        return 0;
    struct pw_mempool *pool = pw_core_get_mempool(guard->core->core);
    uint32_t tag[] = {OWN_TAG, direction, port, mix, id};
    struct pw_memmap *old_area = pw_mempool_find_tag(pool, tag, sizeof tag);
    if (memory != SPA_ID_INVALID)
        pw_mempool_map_id(pool, memory, PW_MEMMAP_FLAG_READWRITE, offset, bytes, tag);
    if (old_area) {
        /* A call of nothing, which returns once the audio thread is between periods. */
        pw_data_loop_invoke(guard->audio_loop, NULL, 0, NULL, 0, true, NULL);
        pw_memmap_free(old_area);
    }
    return 0;
}

/* A filter does not give its proxy away. */
static void on_bound(void *context, uint32_t id, uint32_t global_id)
{
    static const struct pw_client_node_events EVENTS = {PW_VERSION_CLIENT_NODE_EVENTS,
                                                        .port_set_io = on_port_io};
    (void)global_id;
    struct unlink_guard *guard = context;
    struct pw_proxy *proxy = pw_core_find_proxy(guard->core->core, id);
    if (proxy && !guard->node_listener.link.next &&
        spa_streq(pw_proxy_get_type(proxy, NULL), PW_TYPE_INTERFACE_ClientNode))
        pw_proxy_add_object_listener(proxy, &guard->node_listener, &EVENTS, guard);
}

void unlink_guard_start(struct unlink_guard *guard, struct pipewire_core *core)
{
    static const struct pw_core_events EVENTS = {PW_VERSION_CORE_EVENTS, .bound_id = on_bound};
    if (!pipewire_library_is_before("1.4"))
        return;
    *guard =
        (struct unlink_guard){.core = core, .audio_loop = pw_context_get_data_loop(core->context)};
    pw_core_add_listener(core->core, &guard->core_listener, &EVENTS, guard);
}
