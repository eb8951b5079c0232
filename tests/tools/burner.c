/* Preloaded, it makes a PipeWire filter's periods dear: by $BURN_US each, and by $BURN_PERCENT of
 * their length. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

enum { RATE_HZ = 48000, US_PER_S = 1000000, NS_PER_US = 1000, PERCENT = 100 };

typedef void *port_adder(void *filter, int direction, int flags, size_t bytes, void *properties,
                         void *params, uint32_t param_count);
port_adder pw_filter_add_port;
void *pw_filter_get_dsp_buffer(void *port, uint32_t frames);

/* Its buffer is asked for once in each period. */
static void *newest_port;

void *pw_filter_add_port(void *filter, int direction, int flags, size_t bytes, void *properties,
                         void *params, uint32_t param_count)
{
    port_adder *real;
    *(void **)&real = dlsym(RTLD_NEXT, "pw_filter_add_port");
    return newest_port = real(filter, direction, flags, bytes, properties, params, param_count);
}

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static long now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * US_PER_S + now.tv_nsec / NS_PER_US;
}

void *pw_filter_get_dsp_buffer(void *port, uint32_t frames)
{
    static void *(*real)(void *, uint32_t);
    if (!real)
        *(void **)&real = dlsym(RTLD_NEXT, "pw_filter_get_dsp_buffer");
    const long until_us = now_us() + number_in("BURN_US") +
                          number_in("BURN_PERCENT") * frames * US_PER_S / RATE_HZ / PERCENT;
    while (port == newest_port && now_us() < until_us)
        ;
    return real(port, frames);
}
