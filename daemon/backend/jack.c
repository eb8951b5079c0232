/* JACK2, and PipeWire through pw-jack. Notifications come on the library's threads, where they only
 * leave a mark: PipeWire skips periods while one runs. */
#include <errno.h>
#include <jack/jack.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "daemon/backend/backend.h"
#include "dsp/core/memory.h"

struct jack {
    struct backend backend;
    const struct client_spec *spec;
    jack_client_t *client;
    jack_port_t *ports[BACKEND_MAX_PORTS];
    atomic_bool dead;
    atomic_uint rate_hz, period_frames, xruns, port_changes;
};

static int on_process(jack_nframes_t frames, void *context)
{
    const struct jack *jack = context;
    float *buffers[BACKEND_MAX_PORTS];
    for (size_t i = 0; i < jack->spec->port_count; i++)
        buffers[i] = jack_port_get_buffer(jack->ports[i], frames);
    jack->spec->process(jack->spec->context, buffers, frames);
    return 0;
}

static int wake(const struct jack *jack)
{
    if (jack->spec->wake_fd >= 0)
        eventfd_write(jack->spec->wake_fd, 1);
    return 0;
}

static void on_shutdown(void *context)
{
    struct jack *jack = context;
    atomic_store(&jack->dead, true);
    wake(jack);
}

/* JACK2 also calls this once on the audio thread, with the size that we know already. */
static int on_period(jack_nframes_t frames, void *context)
{
    struct jack *jack = context;
    return atomic_exchange(&jack->period_frames, frames) == frames ? 0 : wake(jack);
}

static int on_rate(jack_nframes_t rate_hz, void *context)
{
    struct jack *jack = context;
    return atomic_exchange(&jack->rate_hz, rate_hz) == rate_hz ? 0 : wake(jack);
}

static int on_xrun(void *context)
{
    struct jack *jack = context;
    atomic_fetch_add(&jack->xruns, 1);
    return 0;
}

static void on_port(jack_port_id_t port, int registered, void *context)
{
    (void)port, (void)registered;
    struct jack *jack = context;
    atomic_fetch_add(&jack->port_changes, 1);
    wake(jack);
}

/* The library would print five lines for every try without a server, some on the audio thread. */
static void ignore_message(const char *message)
{
    (void)message;
}

static void close_client(struct backend *backend)
{
    struct jack *jack = (struct jack *)backend;
    jack_client_close(jack->client);
    free(jack);
}

static bool register_ports(struct jack *jack, struct report *report)
{
    for (size_t i = 0; i < jack->spec->port_count; i++) {
        const struct port_spec *port = &jack->spec->ports[i];
        jack->ports[i] =
            jack_port_register(jack->client, port->name, JACK_DEFAULT_AUDIO_TYPE,
                               port->direction == INPUT ? JackPortIsInput : JackPortIsOutput, 0);
        if (!jack->ports[i])
            return report_add(report, "the JACK server has no room for the port %s", port->name);
    }
    return true;
}

static struct backend *open_client(const struct client_spec *spec, struct report *report)
{
    jack_set_error_function(ignore_message);
    jack_set_info_function(ignore_message);
    jack_status_t status = 0;
    jack_client_t *client =
        jack_client_open(spec->name, JackNoStartServer | JackUseExactName, &status);
    if (!client) {
        if (status & JackServerFailed)
            report_add(report, "no JACK server is running");
        else
            report_add(report, "the JACK server refuses the name %s; is it in use?", spec->name);
        return NULL;
    }

    struct jack *jack = allocate(1, sizeof *jack);
    jack->backend.type = &jack_backend;
    jack->spec = spec;
    jack->client = client;
    atomic_store(&jack->rate_hz, jack_get_sample_rate(client));
    atomic_store(&jack->period_frames, jack_get_buffer_size(client));
    if (!register_ports(jack, report)) {
        close_client(&jack->backend);
        return NULL;
    }
    jack_set_process_callback(client, on_process, jack);
    jack_set_buffer_size_callback(client, on_period, jack);
    jack_set_sample_rate_callback(client, on_rate, jack);
    jack_set_xrun_callback(client, on_xrun, jack);
    jack_set_port_registration_callback(client, on_port, jack);
    /* Not the info variant, which PipeWire before 0.3.71 never calls. */
    jack_on_shutdown(client, on_shutdown, jack);
    return &jack->backend;
}

static bool start(struct backend *backend, struct report *report)
{
    return jack_activate(((struct jack *)backend)->client) == 0 ||
           report_add(report, "the JACK server does not start this client");
}

static struct backend_state state(struct backend *backend)
{
    struct jack *jack = (struct jack *)backend;
    return (struct backend_state){.alive = !atomic_load(&jack->dead),
                                  .rate_hz = atomic_load(&jack->rate_hz),
                                  .period_frames = atomic_load(&jack->period_frames),
                                  .xruns = atomic_load(&jack->xruns),
                                  .port_changes = atomic_load(&jack->port_changes)};
}

static bool is_linked(struct backend *backend, size_t port, const char *peer)
{
    return jack_port_connected_to(((struct jack *)backend)->ports[port], peer) > 0;
}

/* JACK names the source first. */
static int rewire(const struct jack *jack, size_t port, const char *peer,
                  int (*action)(jack_client_t *, const char *, const char *))
{
    const char *own = jack_port_name(jack->ports[port]);
    return jack->spec->ports[port].direction == INPUT ? action(jack->client, peer, own)
                                                      : action(jack->client, own, peer);
}

static bool link_port(struct backend *backend, size_t port, const char *peer, struct report *report)
{
    const struct jack *jack = (struct jack *)backend;
    const struct port_spec *own = &jack->spec->ports[port];
    const jack_port_t *other = jack_port_by_name(jack->client, peer);
    if (!other)
        return report_add(report, "there is no port %s for %s; jack_lsp lists them", peer,
                          own->name);
    if (!(jack_port_flags(other) & (own->direction == INPUT ? JackPortIsOutput : JackPortIsInput)))
        return report_add(report, "%s cannot be linked to %s: both are %s", own->name, peer,
                          own->direction == INPUT ? "inputs" : "outputs");
    const int error = rewire(jack, port, peer, jack_connect);
    return !error || error == EEXIST ||
           report_add(report, "the JACK server does not link %s to %s", own->name, peer);
}

static void unlink_port(struct backend *backend, size_t port, const char *peer)
{
    rewire((struct jack *)backend, port, peer, jack_disconnect);
}

const struct backend_type jack_backend = {
    "jack", open_client, start, close_client, state, is_linked, link_port, unlink_port,
};
