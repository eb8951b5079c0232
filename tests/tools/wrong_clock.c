/* Preloaded, it moves the wall clock by the seconds in the file "clock", and no other clock. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved
int clock_gettime(clockid_t clock, struct timespec *now)
{
    const int result = (int)syscall(SYS_clock_gettime, clock, now);
    FILE *file = clock == CLOCK_REALTIME ? fopen("clock", "r") : NULL;
    if (!file)
        return result;
    char text[32];
    if (fgets(text, sizeof text, file))
        now->tv_sec += strtol(text, NULL, 10);
    fclose(file);
    return result;
}
