/* Slow control signals. Audio thread, except for pace_for(). */
#pragma once

#include "dsp/core/stereo.h"
#include "dsp/core/units.h"

/* The share of the way that a one-pole filter goes in each frame. */
static inline double pace_for(double time_ms, double rate_hz)
{
    return -expm1(-1000.0 / (time_ms * rate_hz));
}

/* Two poles, so that even a jump comes out with no corner. */
struct glide {
    double halfway, value;
};

static inline double glide_to(struct glide *glide, double target, double pace)
{
    glide->halfway += pace * (target - glide->halfway);
    return glide->value += pace * (glide->halfway - glide->value);
}

/* The louder ear's peaks: it rises at once, and falls at the pace. */
static inline double follow_peaks(double *peak, stereo sound, double pace)
{
    const double left = fabs(sound[LEFT]);
    const double right = fabs(sound[RIGHT]);
    const double now = left > right ? left : right;
    *peak -= pace * *peak;
    return *peak = now > *peak ? now : *peak;
}
