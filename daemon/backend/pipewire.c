/* PipeWire: one filter node, and null sinks linked to it as the devices that it offers. The node
 * has no media class, so no session manager links it to anything. */
#include <pipewire/thread.h>
#include <unistd.h>

#include "daemon/backend/pipewire_client.h"
#include "daemon/backend/pipewire_device.h"
#include "daemon/backend/pipewire_players.h"
#include "daemon/backend/pipewire_recorders.h"
#include "daemon/base/text.h"
#include "dsp/core/memory.h"

enum { PORT_SYNCS = 20 };

static void on_io_changed(void *context, void *port, uint32_t id, void *area, uint32_t bytes)
{
    (void)context, (void)bytes;
    if (port && id == SPA_IO_Buffers)
        atomic_store(&((struct filter_port *)port)->io, area);
}

/* PipeWire 1.4 gives a new link two buffers some time before it takes any, and then takes one in
 * each period. One that was filled too early would make the port a period late for good. */
static float *port_buffer(struct pipewire *pipewire, size_t port, uint32_t frames)
{
    const struct client_spec *spec = pipewire->backend.guard.spec;
    const bool is_input = spec->ports[port].direction == INPUT;
    const struct spa_io_buffers *io = atomic_load(&pipewire->ports[port]->io);
    float *buffer = is_input || (io && io->status != SPA_STATUS_HAVE_DATA)
                        ? pw_filter_get_dsp_buffer(pipewire->ports[port], frames)
                        : NULL;
    if (buffer)
        __builtin_prefetch(buffer); /* another core wrote it, or will read it */
    if (buffer || spec->takes_null_buffers)
        return buffer;
    return is_input ? pipewire->stand_ins->silence : pipewire->stand_ins->discarded;
}

/* A buffer that stayed in its queue would be read late, perhaps when its link is gone. */
static void drop_inputs(struct pipewire *pipewire)
{
    const struct client_spec *spec = pipewire->backend.guard.spec;
    for (size_t i = 0; i < spec->port_count; i++)
        if (spec->ports[i].direction == INPUT)
            pw_filter_get_dsp_buffer(pipewire->ports[i], 0);
}

/* False if it is too long to play. */
static bool play_period(struct pipewire *pipewire, const struct spa_io_clock *clock)
{
    const struct client_spec *spec = pipewire->backend.guard.spec;
    const struct period_start start = xruns_begin_period(clock);
    if (start.duration > PIPEWIRE_MOST_FRAMES)
        return false;
    float *buffers[BACKEND_MAX_PORTS];
    for (size_t i = 0; i < spec->port_count; i++)
        buffers[i] = port_buffer(pipewire, i, (uint32_t)start.duration);
    process_guard_run(&pipewire->backend.guard, buffers, (size_t)start.duration, clock->rate.denom);
    xruns_end_period(pipewire, clock, &start);
    return true;
}

static void on_process(void *pipewire, struct spa_io_position *position)
{
    if (!position || !play_period(pipewire, &position->clock))
        drop_inputs(pipewire);
}

/* As when somebody destroys the node. */
static void on_state(void *context, enum pw_filter_state old, enum pw_filter_state state,
                     const char *error)
{
    (void)old, (void)error;
    struct pipewire *pipewire = context;
    if (state == PW_FILTER_STATE_UNCONNECTED || state == PW_FILTER_STATE_ERROR)
        atomic_store(&pipewire->backend.dead, true);
    backend_wake(&pipewire->backend);
}

/* A timer in the filter's group, which runs it whenever no device does.
 *
 * A new rate or period suspends the graph, and the links come back one by one. Without this, the
 * filter would take its forced period from driver to driver meanwhile, to the loudspeakers and to
 * each offered device, and suspend each in turn. On 0.3.65 the group would not run without links.
 */
static struct pw_proxy *create_spare_driver(const struct pipewire *pipewire)
{
    /* Between the daemon and a simulated headset, the headset drives, as a real one does. */
    const char *priority = pipewire->backend.guard.spec->virtual_device_count ? "0" : "1";
    struct pw_properties *properties =
        pw_properties_new(PW_KEY_FACTORY_NAME, "support.node.driver", PW_KEY_NODE_GROUP,
                          pipewire->group, PW_KEY_PRIORITY_DRIVER, priority, NULL);
    pw_properties_setf(properties, PW_KEY_NODE_NAME, "%s-timer",
                       pipewire->backend.guard.spec->name);
    struct pw_proxy *proxy =
        pw_core_create_object(pipewire->core.core, "spa-node-factory", PW_TYPE_INTERFACE_Node,
                              PW_VERSION_NODE, &properties->dict, 0);
    pw_properties_free(properties);
    return proxy;
}

static bool create_filter(struct pipewire *pipewire, struct report *report)
{
    static const struct pw_filter_events FILTER_EVENTS = {
        PW_VERSION_FILTER_EVENTS, .state_changed = on_state, .io_changed = on_io_changed,
        .process = on_process};
    const struct client_spec *spec = pipewire->backend.guard.spec;
    text_format(pipewire->group, sizeof pipewire->group, "hearthru-%d", getpid());
    if (spec->port_count && pipewire->core.graph.is_recent)
        pipewire->spare_driver = create_spare_driver(pipewire);
    pipewire->filter =
        pw_filter_new(pipewire->core.core, spec->name,
                      pw_properties_new(PW_KEY_NODE_NAME, spec->name, PW_KEY_MEDIA_TYPE, "Audio",
                                        PW_KEY_MEDIA_CATEGORY, "Filter", PW_KEY_MEDIA_ROLE, "DSP",
                                        PW_KEY_NODE_AUTOCONNECT, "false", PW_KEY_NODE_GROUP,
                                        pipewire->group, PW_KEY_NODE_ALWAYS_PROCESS, "true", NULL));
    if (!pipewire->filter)
        return report_add(report, "PipeWire does not make a filter: %s", strerror(errno));
    pw_filter_add_listener(pipewire->filter, &pipewire->filter_listener, &FILTER_EVENTS, pipewire);
    unlink_guard_start(&pipewire->unlink_guard, &pipewire->core);
    own_links_start(&pipewire->links, &pipewire->core);
    own_links_start(&pipewire->taps, &pipewire->core);
    for (size_t i = 0; i < spec->port_count; i++)
        pipewire->ports[i] = pw_filter_add_port(
            pipewire->filter,
            spec->ports[i].direction == INPUT ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT,
            PW_FILTER_PORT_FLAG_MAP_BUFFERS, sizeof(struct filter_port),
            pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio", PW_KEY_PORT_NAME,
                              spec->ports[i].name, NULL),
            NULL, 0);
    /* Without this flag, 1.2 and later run the node a period late. */
    if (pw_filter_connect(pipewire->filter, PW_FILTER_FLAG_RT_PROCESS, NULL, 0) < 0)
        return report_add(report, "PipeWire does not take this client");
    for (int syncs = 0; spec->port_count && !own_port(pipewire, spec->port_count - 1); syncs++)
        if (syncs == PORT_SYNCS || !pipewire_core_sync(&pipewire->core))
            return report_add(report, "PipeWire does not show this client's ports");
    return true;
}

static void destroy_locked(struct pipewire *pipewire)
{
    if (pipewire->filter) {
        settler_expect_unlink(pipewire);
        xruns_forget(pipewire);
        virtual_devices_set(pipewire, false);
        own_links_stop(&pipewire->taps);
        own_links_stop(&pipewire->links);
        pw_filter_destroy(pipewire->filter);
    }
    if (pipewire->spare_driver)
        pw_proxy_destroy(pipewire->spare_driver);
    pipewire_core_close(&pipewire->core);
    free_locked(pipewire);
}

static struct backend *open_client(const struct client_spec *spec, struct report *report)
{
    const size_t stand_in_bytes = spec->takes_null_buffers ? 0 : sizeof(struct stand_in_buffers);
    struct pipewire *pipewire = allocate_locked(1, sizeof *pipewire + stand_in_bytes);
    pipewire->backend.type = &pipewire_backend;
    pipewire->backend.guard.spec = spec;
    if (!pipewire_core_open(&pipewire->core, &pipewire->backend, report) ||
        !create_filter(pipewire, report)) {
        destroy_locked(pipewire);
        return NULL;
    }
    pw_thread_loop_unlock(pipewire->core.loop);
    return &pipewire->backend;
}

static struct pipewire *lock(struct backend *backend)
{
    struct pipewire *pipewire = (struct pipewire *)backend;
    pw_thread_loop_lock(pipewire->core.loop);
    return pipewire;
}

static bool unlock(struct pipewire *pipewire, bool result)
{
    pw_thread_loop_unlock(pipewire->core.loop);
    return result;
}

static void close_client(struct backend *backend)
{
    destroy_locked(lock(backend));
}

static const struct object *named_port(const struct pipewire *pipewire, const char *name)
{
    return graph_port_named(&pipewire->core.graph, name);
}

static bool is_linked(struct backend *backend, size_t port, const char *peer)
{
    struct pipewire *pipewire = lock(backend);
    return unlock(pipewire, own_links_have(&pipewire->links, own_port(pipewire, port),
                                           named_port(pipewire, peer)));
}

static bool link_port(struct backend *backend, size_t port, const char *peer, struct report *report)
{
    struct pipewire *pipewire = lock(backend);
    const struct object *far = named_port(pipewire, peer);
    const bool is_possible = link_is_possible(&backend->guard.spec->ports[port], peer, far != NULL,
                                              port_direction(far), report);
    if (is_possible) {
        settler_expect_link(pipewire);
        own_links_add(&pipewire->links, own_port(pipewire, port), far, false);
    }
    return unlock(pipewire, is_possible);
}

static void unlink_port(struct backend *backend, size_t port, const char *peer)
{
    struct pipewire *pipewire = lock(backend);
    settler_expect_unlink(pipewire);
    own_links_remove(&pipewire->links, own_port(pipewire, port), named_port(pipewire, peer));
    /* Until the mirror has caught up, the link would pass for another program's. */
    unlock(pipewire, pipewire_core_sync(&pipewire->core));
}

static bool find_linked_device(struct backend *backend, size_t port, struct peer *peer)
{
    struct pipewire *pipewire = lock(backend);
    const struct graph *graph = &pipewire->core.graph;
    const struct object *own = own_port(pipewire, port);
    const bool is_output = backend->guard.spec->ports[port].direction == OUTPUT;
    const char *near_end = is_output ? PW_KEY_LINK_OUTPUT_PORT : PW_KEY_LINK_INPUT_PORT;
    const char *far_end = is_output ? PW_KEY_LINK_INPUT_PORT : PW_KEY_LINK_OUTPUT_PORT;
    *peer = (struct peer){0};
    const struct object *link;
    spa_list_for_each (link, &graph->objects, link)
        if (own && !peer->is_device && link->kind == KIND_LINK &&
            object_number(link, near_end) == own->id)
            *peer = device_describe(graph, graph_find(graph, object_number(link, far_end)));
    return unlock(pipewire, peer->is_device);
}

static void visit_peers(struct backend *backend, const char *name, peer_visitor *visit,
                        void *context)
{
    struct pipewire *pipewire = lock(backend);
    const struct graph *graph = &pipewire->core.graph;
    const struct object *named = name ? graph_port_named(graph, name) : NULL;
    const struct object *port;
    spa_list_for_each (port, &graph->objects, link) {
        if (name ? port == named : port->kind == KIND_PORT) {
            const struct peer peer = device_describe(graph, port);
            visit(context, &peer);
        }
    }
    unlock(pipewire, true);
}

static void watch_players(struct backend *backend, const char *peer, size_t port,
                          struct players *players)
{
    struct pipewire *pipewire = lock(backend);
    players_watch(pipewire, peer, port, players);
    unlock(pipewire, true);
}

static bool is_recorded(struct backend *backend, size_t port)
{
    struct pipewire *pipewire = lock(backend);
    return unlock(pipewire, recorders_exist(pipewire, port));
}

static enum flow settle(struct backend *backend, size_t period_frames, struct report *report)
{
    struct pipewire *pipewire = lock(backend);
    const enum flow flow = settler_step(pipewire, period_frames, report);
    if (flow >= FLOW_SETTLING)
        xruns_forget(pipewire);
    unlock(pipewire, true);
    return flow;
}

static void show_virtual_devices(struct backend *backend, bool shows)
{
    struct pipewire *pipewire = lock(backend);
    virtual_devices_set(pipewire, shows);
    unlock(pipewire, true);
}

static void rest(struct backend *backend, bool rests)
{
    struct pipewire *pipewire = lock(backend);
    settler_rest(pipewire, rests);
    unlock(pipewire, true);
}

static bool poll_xruns(struct backend *backend)
{
    struct pipewire *pipewire = lock(backend);
    return unlock(pipewire, xruns_poll(pipewire));
}

static bool find_driver(struct backend *backend, struct peer *driver)
{
    struct pipewire *pipewire = lock(backend);
    const struct graph *graph = &pipewire->core.graph;
    const struct object *node = graph_find(graph, atomic_load(&backend->driver));
    const bool is_known = node && node->kind == KIND_NODE;
    if (is_known)
        *driver = device_describe(graph, node);
    return unlock(pipewire, is_known);
}

/* A filter is not told its ports' latencies, so they come from the server like anyone else's. */
static double reported_latency_frames(struct backend *backend, size_t port)
{
    struct pipewire *pipewire = lock(backend);
    if (graph_follow_latency(own_port(pipewire, port)))
        pipewire_core_sync(&pipewire->core);
    const struct object *own = own_port(pipewire, port);
    const struct spa_latency_info latency = own ? own->latency : (struct spa_latency_info){0};
    unlock(pipewire, true);
    const struct backend_state state = backend_state(backend);
    return latency.max_quantum * (double)state.period_frames + latency.max_rate +
           (double)latency.max_ns * state.rate_hz / SPA_NSEC_PER_SEC;
}

/* The library knows the ways: the user's own limit, the desktop's portal, and RTKit. */
static void ask_for_real_time(struct backend *backend)
{
    struct pipewire *pipewire = lock(backend);
    struct spa_thread_utils *utils =
        pw_context_get_object(pipewire->core.context, SPA_TYPE_INTERFACE_ThreadUtils);
    if (utils)
        // NOLINTNEXTLINE(performance-no-int-to-ptr): that is what a spa_thread is
        spa_thread_utils_acquire_rt(utils, (struct spa_thread *)atomic_load(&backend->guard.thread),
                                    -1);
    unlock(pipewire, true);
}

static void set_buffering(struct backend *backend, const char *port,
                          const struct buffering *buffering)
{
    struct pipewire *pipewire = lock(backend);
    device_set_buffering(&pipewire->core.graph, named_port(pipewire, port), buffering);
    unlock(pipewire, pipewire_core_sync(&pipewire->core));
}

static void set_profile(struct backend *backend, const char *port, const char *profile)
{
    struct pipewire *pipewire = lock(backend);
    device_set_profile(&pipewire->core.graph, named_port(pipewire, port), profile);
    unlock(pipewire, pipewire_core_sync(&pipewire->core));
}

const struct backend_type pipewire_backend = {
    .name = "pipewire",
    .open = open_client,
    .close = close_client,
    .is_linked = is_linked,
    .link = link_port,
    .unlink = unlink_port,
    .visit_peers = visit_peers,
    .find_linked_device = find_linked_device,
    .watch_players = watch_players,
    .is_recorded = is_recorded,
    .reported_latency_frames = reported_latency_frames,
    .ask_for_real_time = ask_for_real_time,
    .settle = settle,
    .show_virtual_devices = show_virtual_devices,
    .rest = rest,
    .poll_xruns = poll_xruns,
    .find_driver = find_driver,
    .set_buffering = set_buffering,
    .set_profile = set_profile,
};
