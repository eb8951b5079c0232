#include "daemon/backend/pipewire_core.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "daemon/backend/server_retry.h"

enum { TIMEOUT_S = 2, TYPICAL_RATE_HZ = 48000, TYPICAL_PERIOD = 1024 };

/* Making a context loads a dozen modules, which is too much to do five times a second in vain. */
static bool may_be_running(void)
{
    return getenv("PIPEWIRE_REMOTE") || path_exists(server_retry_pipewire_socket().text) ||
           path_exists("/run/pipewire/" PW_DEFAULT_REMOTE);
}

bool pipewire_library_is_before(const char *version)
{
    return strverscmp(pw_get_library_version(), version) < 0;
}

/* Before 1.4, only client-rt.conf makes the audio thread real-time. Since then it is gone. */
static const char *config_name(void)
{
    return pipewire_library_is_before("1.3") ? "client-rt.conf" : NULL;
}

/* The ports' buffers are used in every period, so they stay in memory anyway. Under the usual
 * limit, locking them would only take the room of what is seldom used. */
static struct pw_properties *context_properties(void)
{
    enum { AMPLE_BYTES = 16 << 20 };
    struct pw_properties *properties = pw_properties_new(PW_KEY_CONFIG_NAME, config_name(), NULL);
    struct rlimit limit;
    if (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur < AMPLE_BYTES)
        pw_properties_set(properties, "mem.allow-mlock", "false");
    return properties;
}

/* A context loads libdbus to ask RTKit. Unloading it would lose 4 kB at each try for a server. */
static void keep_dbus_loaded(void)
{
    void *library = dlopen("libdbus-1.so.3", RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    if (library)
        dlclose(library);
}

static void on_info(void *context, const struct pw_core_info *info)
{
    ((struct pipewire_core *)context)->graph.is_recent = strverscmp(info->version, "0.3.81") >= 0;
}

static void on_done(void *context, uint32_t id, int seq)
{
    struct pipewire_core *core = context;
    if (id == PW_ID_CORE)
        core->answered = seq;
    pw_thread_loop_signal(core->loop, false);
}

static void on_error(void *context, uint32_t id, int seq, int result, const char *message)
{
    (void)seq, (void)message;
    struct pipewire_core *core = context;
    if (id != PW_ID_CORE || (result != -EPIPE && result != -ECONNRESET))
        return;
    atomic_store(&core->backend->dead, true);
    backend_wake(core->backend);
    pw_thread_loop_signal(core->loop, false);
}

void pipewire_core_ask(struct pipewire_core *core)
{
    core->asked = pw_core_sync(core->core, PW_ID_CORE, 0);
}

bool pipewire_core_has_answered(const struct pipewire_core *core)
{
    return core->answered == core->asked;
}

bool pipewire_core_sync(struct pipewire_core *core)
{
    pipewire_core_ask(core);
    while (!pipewire_core_has_answered(core))
        if (atomic_load(&core->backend->dead) ||
            pw_thread_loop_timed_wait(core->loop, TIMEOUT_S) != 0)
            return false;
    return true;
}

bool pipewire_core_open(struct pipewire_core *core, struct backend *backend, struct report *report)
{
    static const struct pw_core_events EVENTS = {PW_VERSION_CORE_EVENTS, .info = on_info,
                                                 .done = on_done, .error = on_error};
    static bool library_is_ready;
    core->backend = backend;
    atomic_store(&backend->guard.rate_hz, TYPICAL_RATE_HZ);
    atomic_store(&backend->guard.period_frames, TYPICAL_PERIOD);
    if (!may_be_running())
        return report_add(report, "PipeWire is not running");
    if (!library_is_ready)
        pw_init(NULL, NULL);
    library_is_ready = true;

    core->loop = pw_thread_loop_new("hearthru-pw", NULL);
    if (!core->loop)
        return report_add(report, "PipeWire's library does not start: %s", strerror(errno));
    core->context = pw_context_new(pw_thread_loop_get_loop(core->loop), context_properties(), 0);
    keep_dbus_loaded();
    const bool has_started = core->context && pw_thread_loop_start(core->loop) == 0;
    pw_thread_loop_lock(core->loop);
    if (!has_started)
        return report_add(report,
                          "PipeWire's library does not start; is its configuration installed?");
    core->core = pw_context_connect(core->context, NULL, 0);
    if (!core->core)
        return report_add(report, "PipeWire is not running");
    pw_core_add_listener(core->core, &core->listener, &EVENTS, core);
    graph_start(&core->graph, backend, core->core);
    return pipewire_core_sync(core) || report_add(report, "PipeWire does not answer");
}

void pipewire_core_close(struct pipewire_core *core)
{
    if (!core->loop)
        return;
    if (core->core) {
        graph_stop(&core->graph);
        spa_hook_remove(&core->listener);
        pw_core_disconnect(core->core);
    }
    pw_thread_loop_unlock(core->loop);
    pw_thread_loop_stop(core->loop);
    if (core->context)
        pw_context_destroy(core->context);
    pw_thread_loop_destroy(core->loop);
}
