/* Keeps the hear-through as it was designed while the volume keys change the headset's gain. A
 * volume here is the microphones' hardware volume times the output's, or 0 if unknown. */
#pragma once

#include <stdatomic.h>

#include "dsp/dynamics/follower.h"

#define MOST_VOLUME_MAKE_UP_DB 6.0

struct volume_follower {
    _Atomic double volume; /* for any thread to set */
    double reference, most_gain, rise, pace, target;
    struct glide gain;
};

/* Only while nothing runs it. */
void volume_start(struct volume_follower *follower, double rate_hz);

/* The rest on the audio thread. The reference is the volume for which the design holds. */
void volume_change(struct volume_follower *follower, double reference, bool is_silent);
void volume_run(struct volume_follower *follower, stereo *sound, size_t frames);
