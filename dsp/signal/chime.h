/* A soft bell, with peaks of -26 dBFS. Any thread. */
#pragma once

#include <math.h>

#include "dsp/core/fade.h"

#define CHIME_S 0.8

static inline double chime_at(double time_s)
{
    const double edge = smooth_step(fmin(fmin(time_s / 0.01, (CHIME_S - time_s) / 0.2), 1.0));
    const double angle = 2.0 * M_PI * 880.0 * time_s;
    return edge * (0.04 * exp(-time_s / 0.25) * sin(angle) +
                   0.012 * exp(-time_s / 0.1) * sin(2.76 * angle));
}
