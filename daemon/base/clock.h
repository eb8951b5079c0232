/* Time that never jumps. Not on the audio thread. */
#pragma once

#include <time.h>

static inline double clock_read_s(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static inline double clock_now_s(void)
{
    return clock_read_s(CLOCK_MONOTONIC);
}

/* How long the machine has been suspended in all. */
static inline double clock_slept_s(void)
{
    return clock_read_s(CLOCK_BOOTTIME) - clock_now_s();
}

/* For commands only: the daemon has timers. */
static inline void clock_sleep_ms(long time_ms)
{
    nanosleep(&(struct timespec){time_ms / 1000, time_ms % 1000 * 1000000}, NULL);
}
