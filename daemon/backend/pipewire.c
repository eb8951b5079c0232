/* PipeWire: one filter node, and null sinks linked to it as the devices that it offers. The node
 * has no media class, so no session manager links it to anything. */
#include <pipewire/filter.h>

#include "daemon/backend/remote.h"
#include "daemon/base/text.h"
#include "dsp/core/memory.h"
#include "dsp/core/stereo.h"

enum { MOST_FRAMES = 16384, PORT_SYNCS = 20, LINK_SYNCS = 3 };

struct pipewire {
    struct backend backend;
    struct remote remote;
    struct pw_filter *filter;
    struct spa_hook filter_listener, port_listener;
    void *ports[BACKEND_MAX_PORTS];
    struct pw_proxy *offers[BACKEND_MAX_OFFERS];
    bool rests;
    /* The audio thread's. An unlinked port has no buffer of its own. */
    uint32_t clock_id;
    uint64_t next_position;
    float silence[MOST_FRAMES], discarded[MOST_FRAMES];
};

static void on_process(void *context, struct spa_io_position *position)
{
    struct pipewire *pipewire = context;
    const struct client_spec *spec = pipewire->backend.cycle.spec;
    if (!position || position->clock.duration > MOST_FRAMES)
        return;
    const struct spa_io_clock *clock = &position->clock;
    if (clock->id == pipewire->clock_id && clock->position > pipewire->next_position &&
        clock->duration == atomic_load(&pipewire->backend.cycle.period_frames))
        atomic_fetch_add(&pipewire->backend.xruns, 1);
    pipewire->clock_id = clock->id;
    pipewire->next_position = clock->position + clock->duration;

    float *buffers[BACKEND_MAX_PORTS];
    for (size_t i = 0; i < spec->port_count; i++) {
        buffers[i] = pw_filter_get_dsp_buffer(pipewire->ports[i], (uint32_t)clock->duration);
        if (!buffers[i])
            buffers[i] =
                spec->ports[i].direction == INPUT ? pipewire->silence : pipewire->discarded;
    }
    cycle_run(&pipewire->backend.cycle, buffers, (size_t)clock->duration, clock->rate.denom);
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

static const struct object *own_port(const struct pipewire *pipewire, size_t port)
{
    return graph_port_of(&pipewire->remote.graph, pw_filter_get_node_id(pipewire->filter),
                         pipewire->backend.cycle.spec->ports[port].name);
}

struct offer_ends {
    const struct object *own, *far; /* either may be NULL */
};

/* The index counts both ears of each offered device. */
static struct offer_ends offer_ends(const struct pipewire *pipewire, size_t index)
{
    static const char *const FAR_PORTS[][EARS] = {
        [INPUT] = {"monitor_FL", "monitor_FR"}, [OUTPUT] = {"input_FL", "input_FR"}};
    const struct client_spec *spec = pipewire->backend.cycle.spec;
    const size_t port = spec->offers[index / EARS].left_port + index % EARS;
    struct pw_proxy *offer = pipewire->offers[index / EARS];
    return (struct offer_ends){
        own_port(pipewire, port),
        offer ? graph_port_of(&pipewire->remote.graph, pw_proxy_get_bound_id(offer),
                              FAR_PORTS[spec->ports[port].direction][index % EARS])
              : NULL};
}

/* An offered device gets its ports only once the session manager has set it up, and may get new
 * ones when that restarts. */
static void on_global(void *context, uint32_t id, uint32_t permissions, const char *type,
                      uint32_t version, const struct spa_dict *properties)
{
    (void)permissions, (void)version, (void)properties;
    struct pipewire *pipewire = context;
    if (pipewire->rests || !spa_streq(type, PW_TYPE_INTERFACE_Port))
        return;
    for (size_t i = 0; i < pipewire->backend.cycle.spec->offer_count * EARS; i++) {
        const struct offer_ends ends = offer_ends(pipewire, i);
        if (ends.own && ends.far && (ends.own->id == id || ends.far->id == id))
            remote_link(&pipewire->remote, ends.own, ends.far);
    }
}

static struct pw_proxy *create_offer(const struct pipewire *pipewire,
                                     const struct offer_spec *offer)
{
    const struct client_spec *spec = pipewire->backend.cycle.spec;
    const bool is_sink = spec->ports[offer->left_port].direction == INPUT;
    /* The lowest priorities leave the default device and the graph's clock to real hardware. */
    struct pw_properties *properties = pw_properties_new(
        PW_KEY_FACTORY_NAME, "support.null-audio-sink", PW_KEY_MEDIA_CLASS,
        is_sink ? "Audio/Sink" : "Audio/Source/Virtual", "audio.position", "FL,FR",
        "monitor.channel-volumes", "true", PW_KEY_NODE_VIRTUAL, "true", PW_KEY_PRIORITY_SESSION,
        "0", PW_KEY_PRIORITY_DRIVER, "0", OFFER_KEY, "true", NULL);
    pw_properties_setf(properties, PW_KEY_NODE_NAME, "%s.%s", spec->name, offer->name);
    pw_properties_setf(properties, PW_KEY_NODE_DESCRIPTION, "%s %s", spec->name,
                       offer->description);
    struct pw_proxy *proxy =
        pw_core_create_object(pipewire->remote.core, "adapter", PW_TYPE_INTERFACE_Node,
                              PW_VERSION_NODE, &properties->dict, 0);
    pw_properties_free(properties);
    return proxy;
}

static bool create_filter(struct pipewire *pipewire, struct report *report)
{
    static const struct pw_filter_events FILTER_EVENTS = {
        PW_VERSION_FILTER_EVENTS, .state_changed = on_state, .process = on_process};
    static const struct pw_registry_events PORT_EVENTS = {PW_VERSION_REGISTRY_EVENTS,
                                                          .global = on_global};
    const struct client_spec *spec = pipewire->backend.cycle.spec;
    pipewire->filter =
        pw_filter_new(pipewire->remote.core, spec->name,
                      pw_properties_new(PW_KEY_NODE_NAME, spec->name, PW_KEY_MEDIA_TYPE, "Audio",
                                        PW_KEY_MEDIA_CATEGORY, "Filter", PW_KEY_MEDIA_ROLE, "DSP",
                                        PW_KEY_NODE_AUTOCONNECT, "false",
                                        PW_KEY_NODE_ALWAYS_PROCESS, "true", NULL));
    if (!pipewire->filter)
        return report_add(report, "PipeWire does not make a filter: %s", strerror(errno));
    pw_filter_add_listener(pipewire->filter, &pipewire->filter_listener, &FILTER_EVENTS, pipewire);
    pw_registry_add_listener(pipewire->remote.graph.registry, &pipewire->port_listener,
                             &PORT_EVENTS, pipewire);
    for (size_t i = 0; i < spec->port_count; i++)
        pipewire->ports[i] = pw_filter_add_port(
            pipewire->filter,
            spec->ports[i].direction == INPUT ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT,
            PW_FILTER_PORT_FLAG_MAP_BUFFERS, 0,
            pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio", PW_KEY_PORT_NAME,
                              spec->ports[i].name, NULL),
            NULL, 0);
    /* Without this flag, 1.2 and later run the node a period late. */
    if (pw_filter_connect(pipewire->filter, PW_FILTER_FLAG_RT_PROCESS, NULL, 0) < 0)
        return report_add(report, "PipeWire does not take this client");
    for (size_t i = 0; i < spec->offer_count; i++)
        pipewire->offers[i] = create_offer(pipewire, &spec->offers[i]);
    for (int syncs = 0; spec->port_count && !own_port(pipewire, spec->port_count - 1); syncs++)
        if (syncs == PORT_SYNCS || !remote_sync(&pipewire->remote))
            return report_add(report, "PipeWire does not show this client's ports");
    return true;
}

static void destroy_locked(struct pipewire *pipewire)
{
    if (pipewire->filter) {
        spa_hook_remove(&pipewire->port_listener);
        for (size_t i = 0; i < BACKEND_MAX_OFFERS; i++)
            if (pipewire->offers[i])
                pw_proxy_destroy(pipewire->offers[i]);
        pw_filter_destroy(pipewire->filter);
    }
    remote_close(&pipewire->remote);
    free_locked(pipewire);
}

static struct backend *open_client(const struct client_spec *spec, struct report *report)
{
    struct pipewire *pipewire = allocate_locked(1, sizeof *pipewire);
    pipewire->backend.type = &pipewire_backend;
    pipewire->backend.cycle.spec = spec;
    if (!remote_open(&pipewire->remote, &pipewire->backend, report) ||
        !create_filter(pipewire, report)) {
        destroy_locked(pipewire);
        return NULL;
    }
    pw_thread_loop_unlock(pipewire->remote.loop);
    return &pipewire->backend;
}

static struct pipewire *lock(struct backend *backend)
{
    struct pipewire *pipewire = (struct pipewire *)backend;
    pw_thread_loop_lock(pipewire->remote.loop);
    return pipewire;
}

static bool unlock(struct pipewire *pipewire, bool result)
{
    pw_thread_loop_unlock(pipewire->remote.loop);
    return result;
}

static void close_client(struct backend *backend)
{
    destroy_locked(lock(backend));
}

static const struct object *find_link(const struct pipewire *pipewire, size_t port,
                                      const char *peer)
{
    return remote_link_between(&pipewire->remote, own_port(pipewire, port),
                               graph_port_named(&pipewire->remote.graph, peer));
}

static bool is_linked(struct backend *backend, size_t port, const char *peer)
{
    struct pipewire *pipewire = lock(backend);
    return unlock(pipewire, find_link(pipewire, port, peer) != NULL);
}

static bool link_locked(struct pipewire *pipewire, size_t port, const char *peer,
                        struct report *report)
{
    const struct port_spec *spec = &pipewire->backend.cycle.spec->ports[port];
    const struct object *own = own_port(pipewire, port);
    const struct object *far = graph_port_named(&pipewire->remote.graph, peer);
    if (!link_is_possible(spec, peer, far != NULL, far ? port_direction(far) : INPUT, report))
        return false;
    bool is_coming = own && remote_link(&pipewire->remote, own, far);
    for (int syncs = 0; is_coming && syncs < LINK_SYNCS && !find_link(pipewire, port, peer);
         syncs++)
        is_coming = remote_sync(&pipewire->remote);
    return find_link(pipewire, port, peer) ||
           report_add(report, "PipeWire does not link %s to %s", spec->name, peer);
}

static bool link_port(struct backend *backend, size_t port, const char *peer, struct report *report)
{
    struct pipewire *pipewire = lock(backend);
    return unlock(pipewire, link_locked(pipewire, port, peer, report));
}

static void unlink_port(struct backend *backend, size_t port, const char *peer)
{
    struct pipewire *pipewire = lock(backend);
    const struct object *link = find_link(pipewire, port, peer);
    if (link)
        pw_registry_destroy(pipewire->remote.graph.registry, link->id);
    unlock(pipewire, link && remote_sync(&pipewire->remote));
}

static void visit_peers(struct backend *backend, const char *name, peer_visitor *visit,
                        void *context)
{
    struct pipewire *pipewire = lock(backend);
    const struct graph *graph = &pipewire->remote.graph;
    const struct object *named = name ? graph_port_named(graph, name) : NULL;
    const struct object *port;
    spa_list_for_each (port, &graph->objects, link) {
        if (name ? port == named : port->kind == KIND_PORT) {
            const struct peer peer = graph_describe(graph, port);
            visit(context, &peer);
        }
    }
    unlock(pipewire, true);
}

/* Forced, since a mere request stops at the server's minimum, which is 1024 in a virtual machine.
 */
static void request_period(struct backend *backend, size_t frames)
{
    struct pipewire *pipewire = lock(backend);
    char text[sizeof "4294967295"];
    text_format(text, sizeof text, "%u", (unsigned)frames);
    const struct spa_dict_item item = {PW_KEY_NODE_FORCE_QUANTUM, text};
    pw_filter_update_properties(pipewire->filter, NULL, &SPA_DICT_INIT(&item, 1));
    unlock(pipewire, true);
}

/* A node runs while it has links or asks to. pw_filter_set_active() does nothing in 0.3.65. */
static void rest(struct backend *backend, bool rests)
{
    struct pipewire *pipewire = lock(backend);
    pipewire->rests = rests;
    const char *runs = rests ? "false" : "true";
    const struct spa_dict_item items[] = {{PW_KEY_NODE_ALWAYS_PROCESS, runs},
                                          {PW_KEY_NODE_WANT_DRIVER, runs}};
    pw_filter_update_properties(pipewire->filter, NULL, &SPA_DICT_INIT_ARRAY(items));
    for (size_t i = 0; i < backend->cycle.spec->offer_count * EARS; i++) {
        const struct offer_ends ends = offer_ends(pipewire, i);
        const struct object *link = remote_link_between(&pipewire->remote, ends.own, ends.far);
        if (rests && link)
            pw_registry_destroy(pipewire->remote.graph.registry, link->id);
        else if (!rests && ends.own && ends.far)
            remote_link(&pipewire->remote, ends.own, ends.far);
    }
    unlock(pipewire, remote_sync(&pipewire->remote));
}

const struct backend_type pipewire_backend = {
    "pipewire",  open_client, close_client,   is_linked, link_port,
    unlink_port, visit_peers, request_period, rest,
};
