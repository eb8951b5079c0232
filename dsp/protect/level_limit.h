/* Holds the eardrum's level under a limit, by one gain on all that is played. It works on a
 * prediction that leaves the round trip out, so it needs no look-ahead. Under the limit it changes
 * no bit. Audio thread. */
#pragma once

#include "dsp/dynamics/follower.h"

/* Powers are mean squares in Pa², A-weighted. The scales turn the predictions into pascals. */
struct exposure_scales {
    double leak, played;
    bool paths_interfere; /* their timing is known; otherwise their powers add */
};

struct eardrum_powers {
    stereo leak, played, cross;
};

struct level_limit {
    size_t tick_frames, tick_position, hold_ticks, release_ticks, quiet_ticks;
    double quick_pace, steady_pace, gain_pace;
    struct eardrum_powers tick, quick, steady;
    double limit_pa2; /* on its way to the one that was asked for */
    double held_gain, target_gain;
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

/* With an infinite limit it lets go as after a loud sound. `gains` receives each frame's. */
void level_limit_run(struct level_limit *limit, const struct exposure_scales *scales,
                     double limit_pa2, struct eardrum_parts parts, double *gains, size_t frames);
