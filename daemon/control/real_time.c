#include "daemon/control/real_time.h"

#include <dirent.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "dsp/core/memory.h"

/* The warning comes at a quarter of the limit, which leaves 150 ms of RTKit's 200 to act in. */
enum { WARNING_DIVISOR = 4 };
/* The tries span ten minutes: RTKit may refuse for five after a suspend. */
enum { MOST_TRIES = 15 };
#define FIRST_TRY_S 1.0
#define LONGEST_WAIT_S 60.0
/* Real time that is lost again sooner than this goes on with the longer waits. */
#define HELD_S 10.0

struct real_time {
    pthread_t listener;
    bool has_listener;
    int wake_fd;
    atomic_bool is_warned, is_stopping;
    int audio_thread;
    unsigned tries;
    bool was_held;
    double changed_at_s;
};

/* PipeWire's library sets both limits alike, and the kernel raises the soft one as it warns. */
static void set_soft_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_RTTIME, &limit) != 0 || limit.rlim_max == RLIM_INFINITY ||
        limit.rlim_cur <= limit.rlim_max / WARNING_DIVISOR)
        return;
    limit.rlim_cur = limit.rlim_max / WARNING_DIVISOR;
    setrlimit(RLIMIT_RTTIME, &limit);
}

static bool is_real_time(int policy)
{
    return (policy & ~SCHED_RESET_ON_FORK) == SCHED_FIFO ||
           (policy & ~SCHED_RESET_ON_FORK) == SCHED_RR;
}

/* The warning does not say which thread it is about, and may come in the very first periods. */
static void give_up_real_time(void)
{
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        const int thread = (int)strtol(entry->d_name, NULL, 10);
        if (thread && is_real_time(sched_getscheduler(thread)))
            sched_setscheduler(thread, SCHED_OTHER | SCHED_RESET_ON_FORK, &(struct sched_param){0});
    }
    closedir(threads);
}

/* Not the control thread, which may be waiting for the very server that is overloaded. */
static void *listen_for_warnings(void *context)
{
    struct real_time *real_time = context;
    sigset_t warning;
    sigemptyset(&warning);
    sigaddset(&warning, SIGXCPU);
    while (sigwait(&warning, &(int){0}) == 0 && !atomic_load(&real_time->is_stopping)) {
        give_up_real_time();
        set_soft_limit();
        atomic_store(&real_time->is_warned, true);
        eventfd_write(real_time->wake_fd, 1);
    }
    return NULL;
}

void real_time_ask_anew(struct real_time *real_time)
{
    real_time->tries = 0;
    real_time->changed_at_s = clock_now_s();
}

void real_time_keep(struct real_time *real_time, struct backend *backend)
{
    const int thread = cycle_thread_id(&backend->cycle);
    if (real_time->audio_thread != thread) {
        real_time->audio_thread = thread;
        real_time->was_held = false;
        real_time_ask_anew(real_time);
    }
    set_soft_limit();
    const int policy = thread ? sched_getscheduler(thread) : -1;
    if (policy < 0)
        return;
    const bool is_held = is_real_time(policy);
    const double now_s = clock_now_s();
    if (is_held != real_time->was_held) {
        if (!is_held)
            log_error("the audio thread has lost real-time scheduling; asking for it again");
        else if (real_time->tries)
            log_info("the audio thread has real-time scheduling");
        real_time->was_held = is_held;
        real_time->changed_at_s = now_s;
    }
    const double passed_s = now_s - real_time->changed_at_s;
    if (is_held && passed_s > HELD_S) {
        real_time->tries = 0;
    } else if (!is_held && real_time->tries < MOST_TRIES &&
               passed_s > fmin(FIRST_TRY_S * exp2(real_time->tries), LONGEST_WAIT_S)) {
        real_time->tries++;
        real_time->changed_at_s = now_s;
        backend->type->ask_for_real_time(backend);
    }
}

bool real_time_take_warning(struct real_time *real_time)
{
    return atomic_exchange(&real_time->is_warned, false);
}

struct real_time *real_time_new(int wake_fd)
{
    struct real_time *real_time = allocate(1, sizeof *real_time);
    real_time->wake_fd = wake_fd;
    set_soft_limit();
    real_time->has_listener =
        pthread_create(&real_time->listener, NULL, listen_for_warnings, real_time) == 0;
    return real_time;
}

void real_time_free(struct real_time *real_time)
{
    atomic_store(&real_time->is_stopping, true);
    if (real_time->has_listener && pthread_kill(real_time->listener, SIGXCPU) == 0)
        pthread_join(real_time->listener, NULL);
    free(real_time);
}
