/* A filter's corner that moves between two frequencies, evenly in pitch. */
#pragma once

#include "dsp/dynamics/follower.h"
#include "dsp/filter/section.h"

/* Takes the click out of a jump, and leaves a 5 Hz sweep its depth. */
#define SWEEP_GLIDE_MS 3.0

struct corner_sweep {
    double log_from, log_span, pace;
};

struct corner_state {
    struct glide glide;
    bool has_begun;
};

/* Not on the audio thread. */
static inline struct corner_sweep corner_sweep_between(double from_hz, double to_hz, double rate_hz)
{
    const double log_from = log(prewarp(from_hz, rate_hz));
    return (struct corner_sweep){log_from, log(prewarp(to_hz, rate_hz)) - log_from,
                                 pace_for(SWEEP_GLIDE_MS, rate_hz)};
}

/* tan(pi f / rate) for a position from 0 to 1. */
static inline double corner_at(const struct corner_sweep *sweep, struct corner_state *state,
                               double position)
{
    const double target = sweep->log_from + position * sweep->log_span;
    if (!state->has_begun)
        *state = (struct corner_state){{target, target}, true};
    return exp(glide_to(&state->glide, target, sweep->pace));
}
