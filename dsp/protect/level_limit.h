/* Holds the eardrum's average level at a limit, by one gain on all that is played. A leveller that
 * moves over seconds does most of it, so that music keeps its own dynamics, and a fast stage
 * catches what comes suddenly. Both work on a prediction that leaves the round trip out, so they
 * need no look-ahead. Well under the limit it changes no bit. Audio thread. */
#pragma once

#include "dsp/dynamics/follower.h"
#include "dsp/protect/leveller.h"

/* The scales turn the predictions into pascals. */
struct exposure_scales {
    double leak, played;
    bool paths_interfere; /* their timing is known; otherwise their powers add */
};

struct level_limits {
    double average_pa2; /* infinite for none */
    double peak_ratio;  /* of the played part's power over that */
};

struct level_limit {
    size_t tick_frames, tick_position, block_position, hold_ticks, release_ticks, quiet_ticks;
    double quick_pace, gain_pace, slow_rise;
    struct eardrum_powers tick, block;
    stereo quick_pa2; /* of the played part */
    struct leveller leveller;
    struct leveller_gains allowed;
    double peak_pa2; /* on its way to the one that was asked for */
    double slow_gain, burst_gain, held_gain, target_gain;
    struct glide gain;
};

/* A chunk's predictions, for a gain of 1. `late` is `played` after the round trip. */
struct eardrum_parts {
    const stereo *leak, *played, *late;
};

void level_limit_reset(struct level_limit *limit, double rate_hz);

static inline bool level_limit_is_at_rest(const struct level_limit *limit)
{
    return limit->gain.value == 1.0 && limit->target_gain == 1.0;
}

/* True while it comes back from a cut by the fast stage of 12 dB or more. */
static inline bool level_limit_is_releasing(const struct level_limit *limit)
{
    return limit->quiet_ticks > limit->hold_ticks && 4.0 * limit->held_gain < limit->slow_gain;
}

/* With an infinite limit it lets go as after a bang. `gains` receives each frame's. */
void level_limit_run(struct level_limit *limit, const struct exposure_scales *scales,
                     struct level_limits limits, struct eardrum_parts parts, double *gains,
                     size_t frames);
