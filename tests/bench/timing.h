/* Times periods one by one. */
#pragma once

#include <stdlib.h>

#include "daemon/base/clock.h"

struct timing {
    double mean_s, median_s, p99_s;
};

static inline int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Sorts the times. */
static inline struct timing timing_of(double *times_s, size_t count)
{
    double total_s = 0.0;
    for (size_t i = 0; i < count; i++)
        total_s += times_s[i];
    qsort(times_s, count, sizeof *times_s, compare_times);
    return (struct timing){total_s / (double)count, times_s[count / 2], times_s[count * 99 / 100]};
}
