/* Preloaded, it times PipeWire's threads as badly as a busy machine can. Whenever the library has
 * waited for the audio thread, a new period begins before it goes on, and is held up meanwhile. */
#include <dlfcn.h>
#include <fcntl.h>
#include <pipewire/filter.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { THREAD_NAME_BYTES = 16, MOST_WAIT_MS = 10, HOLD_MS = 3 };

static atomic_bool is_period_awaited;

/* The audio thread answers on the one eventfd that blocks. */
static bool is_answer_of_audio_thread(int descriptor, size_t bytes)
{
    char name[THREAD_NAME_BYTES];
    return bytes == sizeof(uint64_t) && prctl(PR_GET_NAME, name) == 0 &&
           strcmp(name, "hearthru-pw") == 0 && !(fcntl(descriptor, F_GETFL) & O_NONBLOCK);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved
ssize_t read(int descriptor, void *buffer, size_t bytes)
{
    const ssize_t count = syscall(SYS_read, descriptor, buffer, bytes);
    if (count > 0 && is_answer_of_audio_thread(descriptor, bytes)) {
        is_period_awaited = true;
        for (int waited_ms = 0; waited_ms < MOST_WAIT_MS && is_period_awaited; waited_ms++)
            poll(NULL, 0, 1);
    }
    return count;
}

void *pw_filter_get_dsp_buffer(void *port_data, uint32_t n_samples)
{
    __typeof__(pw_filter_get_dsp_buffer) *real = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "pw_filter_get_dsp_buffer");
    void *buffer = real(port_data, n_samples);
    if (buffer && atomic_exchange(&is_period_awaited, false))
        poll(NULL, 0, HOLD_MS);
    return buffer;
}
