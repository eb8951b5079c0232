#include "daemon/control/connection.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "dsp/core/memory.h"
#include "dsp/core/units.h"

enum { RETRY_MS = 200, FADE_POLL_MS = 10 };
/* A stalled driver never finishes the fade. This allows for two of the longest periods. */
#define FADE_PATIENCE_S 1.5

struct connection {
    struct hub *hub;
    const struct backend_type *type;
    struct client_spec spec;
    struct backend *backend; /* NULL while there is no server */
    struct sound *sound;
    sd_event_source *wake, *timer;

    struct stream stream;
    double closed_since_s;
    struct link_settings links; /* those that we made, or tried to */
    uint64_t port_changes_seen;
    bool stopping;
    struct report problem;
};

static void process(void *engine, float *const buffers[], size_t frames)
{
    engine_process(engine, buffers, frames);
}

static void set_open(struct connection *connection, bool open)
{
    if (connection->stream.open == open)
        return;
    connection->stream.open = open;
    connection->closed_since_s = clock_now_s();
    sound_set_stream(connection->sound, connection->stream);
}

/* Starts the fade if need be, and has the caller run again until it is over. */
static bool fade_out(struct connection *connection)
{
    set_open(connection, false);
    if (engine_gate(sound_engine(connection->sound)) == GATE_CLOSED ||
        clock_now_s() - connection->closed_since_s > FADE_PATIENCE_S)
        return true;
    loop_set_timer(connection->timer, FADE_POLL_MS);
    return false;
}

static void leave_server(struct connection *connection)
{
    if (connection->backend)
        connection->type->close(connection->backend);
    connection->backend = NULL;
    connection->stream = (struct stream){0};
    sound_restart(connection->sound, 0.0);
    connection->links = (struct link_settings){0};
}

static bool join_server(struct connection *connection, struct report *report)
{
    connection->backend = connection->type->open(&connection->spec, report);
    if (!connection->backend)
        return false;
    const struct backend_state state = connection->type->state(connection->backend);
    connection->stream = (struct stream){.rate_hz = state.rate_hz};
    sound_restart(connection->sound, state.rate_hz);
    if (!connection->type->start(connection->backend, report)) {
        leave_server(connection);
        return false;
    }
    log_info("running on %s at %.0f Hz with %zu frames a period", connection->type->name,
             state.rate_hz, state.period_frames);
    return true;
}

static bool links_were_edited(const struct connection *connection)
{
    for (size_t port = 0; port < HEADSET_PORTS; port++)
        if (strcmp(connection->links.peers[port], connection->hub->settings.links.peers[port]) != 0)
            return true;
    return false;
}

static bool links_stand(const struct connection *connection)
{
    for (size_t port = 0; port < HEADSET_PORTS; port++) {
        const char *peer = connection->links.peers[port];
        if (peer[0] && !connection->type->is_linked(connection->backend, port, peer))
            return false;
    }
    return true;
}

static bool make_links(struct connection *connection, struct report *report)
{
    const struct link_settings *wanted = &connection->hub->settings.links;
    for (size_t port = 0; port < HEADSET_PORTS; port++) {
        const char *old = connection->links.peers[port];
        const char *peer = wanted->peers[port];
        if (old[0] && strcmp(old, peer) != 0)
            connection->type->unlink(connection->backend, port, old);
        if (peer[0] && !connection->type->is_linked(connection->backend, port, peer))
            connection->type->link(connection->backend, port, peer, report);
    }
    connection->links = *wanted;
    return report->count == 0;
}

static void wait_for(struct connection *connection, const struct report *cause)
{
    struct report problem = {0};
    report_add_from(&problem, cause, "waiting: ");
    log_if_new(&connection->problem, &problem);
    loop_set_timer(connection->timer, RETRY_MS);
}

static void keep_links(struct connection *connection)
{
    const struct backend_state state = connection->type->state(connection->backend);
    if (state.period_frames != connection->stream.period_frames) {
        connection->stream.period_frames = state.period_frames;
        sound_set_stream(connection->sound, connection->stream);
    }
    /* A link that the user took away in a patch bay stays away until some port comes or goes. */
    const bool ports_changed = state.port_changes != connection->port_changes_seen;
    connection->port_changes_seen = state.port_changes;
    if (connection->stream.open && !links_were_edited(connection) &&
        (!ports_changed || links_stand(connection)))
        return;
    if (!fade_out(connection))
        return;

    struct report report = {0};
    if (!make_links(connection, &report)) {
        wait_for(connection, &report);
        return;
    }
    connection->problem = report;
    set_open(connection, true);
}

/* Takes the next step from whatever state things are in. Every event ends up here. */
static void reconcile(struct connection *connection)
{
    if (connection->backend) {
        const struct backend_state state = connection->type->state(connection->backend);
        if (!state.alive)
            log_error("the audio server has gone");
        if (!state.alive || state.rate_hz != connection->stream.rate_hz)
            leave_server(connection);
    }
    struct report report = {0};
    if (connection->stopping) {
        if (!connection->backend || fade_out(connection))
            sd_event_exit(connection->hub->loop, EXIT_SUCCESS);
    } else if (connection->backend || join_server(connection, &report)) {
        keep_links(connection);
    } else {
        wait_for(connection, &report);
    }
}

static int on_wake(sd_event_source *source, int fd, uint32_t events, void *connection)
{
    (void)source, (void)events;
    eventfd_t count = 0;
    eventfd_read(fd, &count);
    reconcile(connection);
    return 0;
}

static int on_timer(sd_event_source *source, uint64_t time_us, void *connection)
{
    (void)source, (void)time_us;
    reconcile(connection);
    return 0;
}

static void on_change(void *context, const struct layers *layers_before,
                      const struct settings *before)
{
    (void)layers_before, (void)before;
    struct connection *connection = context;
    if (connection->backend && links_were_edited(connection))
        reconcile(connection);
}

static void describe(void *context, json_t *status)
{
    struct connection *connection = context;
    const char *stage = !connection->backend       ? "waiting for a server"
                        : !connection->stream.open ? "waiting for links"
                        : engine_gate(sound_engine(connection->sound)) == GATE_OPEN ? "running"
                                                                                    : "fading in";
    json_t *audio = json_pack("{s:s, s:s}", "backend", connection->type->name, "state", stage);
    if (connection->backend) {
        const struct backend_state state = connection->type->state(connection->backend);
        json_object_update_new(audio, json_pack("{s:i, s:i, s:I}", "rate_hz", (int)state.rate_hz,
                                                "period_frames", (int)state.period_frames, "xruns",
                                                (json_int_t)state.xruns));
    }
    json_object_set_new(status, "audio", audio);
    status_add_problems(status, &connection->problem);
}

struct connection *connection_new(struct hub *hub, struct sound *sound,
                                  const struct backend_type *type)
{
    struct connection *connection = allocate(1, sizeof *connection);
    connection->hub = hub;
    connection->type = type;
    connection->sound = sound;
    connection->spec = (struct client_spec){.name = hub->name,
                                            .ports = engine_ports,
                                            .port_count = PORT_COUNT,
                                            .process = process,
                                            .context = sound_engine(sound),
                                            .wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
    connection->wake = loop_add_reader(hub->loop, connection->spec.wake_fd, on_wake, connection);
    connection->timer = loop_add_timer(hub->loop, on_timer, connection);
    hub_join(hub, (struct hub_member){connection, on_change, describe});
    reconcile(connection);
    return connection;
}

void connection_free(struct connection *connection)
{
    if (!connection)
        return;
    leave_server(connection);
    loop_remove(&connection->wake);
    loop_remove(&connection->timer);
    free(connection);
}

void connection_stop(struct connection *connection)
{
    connection->stopping = true;
    reconcile(connection);
}
