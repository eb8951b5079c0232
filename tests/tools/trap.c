/* Preloaded into a JACK or PipeWire client, this ends it with status 97 if its process callback
 * allocates, frees, locks or makes a system call. Syscall User Dispatch (Linux 5.11) catches the
 * last, however the call is made. At a clean exit it prints how many periods it watched. */
#include <dlfcn.h>
#include <jack/jack.h>
#include <malloc.h>
#include <pipewire/pipewire.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { TRAPPED = 97 };

#define PER_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

static PER_THREAD volatile char selector = SYSCALL_DISPATCH_FILTER_ALLOW;
static PER_THREAD bool thread_is_prepared;
static atomic_ulong periods;

static void forbid(const char *deed)
{
    if (selector == SYSCALL_DISPATCH_FILTER_ALLOW)
        return;
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    dprintf(STDERR_FILENO, "trap: %s on the audio thread\n", deed);
    _exit(TRAPPED);
}

static void on_system_call(int number)
{
    (void)number;
    forbid("a system call");
}

static void prepare_thread(void)
{
    sigaction(SIGSYS, &(struct sigaction){.sa_handler = on_system_call}, NULL);
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGSYS);
    pthread_sigmask(SIG_UNBLOCK, &mask, NULL);
    if (prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0, 0, &selector) != 0)
        fputs("trap: this kernel cannot watch system calls\n", stderr);
    thread_is_prepared = true;
}

static void arm(void)
{
    if (!thread_is_prepared)
        prepare_thread();
    selector = SYSCALL_DISPATCH_FILTER_BLOCK;
}

static void disarm(void)
{
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    periods++;
}

__attribute__((destructor)) static void say_how_many(void)
{
    fprintf(stderr, "trap: %lu clean periods\n", (unsigned long)periods);
}

/* The real function, which is looked up once. */
#define NEXT(name)                                                                                 \
    ({                                                                                             \
        static __typeof__(name) *next;                                                             \
        next ? next : (next = (__typeof__(name) *)dlsym(RTLD_NEXT, #name));                        \
    })

static JackProcessCallback jack_callback;

static int watch_jack(jack_nframes_t frames, void *context)
{
    arm();
    const int result = jack_callback(frames, context);
    disarm();
    return result;
}

int jack_set_process_callback(jack_client_t *client, JackProcessCallback process_callback,
                              void *arg)
{
    jack_callback = process_callback;
    return NEXT(jack_set_process_callback)(client, watch_jack, arg);
}

static struct pw_filter_events filter_events;
static void (*filter_callback)(void *data, struct spa_io_position *position);

static void watch_filter(void *data, struct spa_io_position *position)
{
    arm();
    filter_callback(data, position);
    disarm();
}

void pw_filter_add_listener(struct pw_filter *filter, struct spa_hook *listener,
                            const struct pw_filter_events *events, void *data)
{
    filter_events = *events;
    filter_callback = events->process;
    filter_events.process = watch_filter;
    NEXT(pw_filter_add_listener)(filter, listener, &filter_events, data);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,bugprone-macro-parentheses)
#define FORBID(type, name, parameters, arguments)                                                  \
    type name parameters                                                                           \
    {                                                                                              \
        forbid(#name);                                                                             \
        return NEXT(name) arguments;                                                               \
    }

FORBID(void *, malloc, (size_t size), (size))
FORBID(void *, calloc, (size_t count, size_t size), (count, size))
FORBID(void *, realloc, (void *memory, size_t size), (memory, size))
FORBID(void *, memalign, (size_t alignment, size_t size), (alignment, size))
FORBID(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
FORBID(int, posix_memalign, (void **memory, size_t align, size_t size), (memory, align, size))
FORBID(void, free, (void *memory), (memory))
FORBID(int, pthread_mutex_lock, (pthread_mutex_t * lock), (lock))
FORBID(int, pthread_mutex_trylock, (pthread_mutex_t * lock), (lock))
FORBID(int, pthread_rwlock_rdlock, (pthread_rwlock_t * lock), (lock))
FORBID(int, pthread_rwlock_wrlock, (pthread_rwlock_t * lock), (lock))
FORBID(int, pthread_spin_lock, (pthread_spinlock_t * lock), (lock))
FORBID(int, sem_wait, (sem_t * semaphore), (semaphore))
// NOLINTEND(readability-inconsistent-declaration-parameter-name,bugprone-macro-parentheses)
