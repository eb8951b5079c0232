#include "daemon/engine/volume.h"

#define GLIDE_MS 1.0
#define RISE_DB_PER_S 2.0
/* The stored volumes have only so many digits. */
#define SAME_VOLUME 1e-4
#define SAME_GAIN 1e-9

void volume_start(struct volume_follower *follower, double rate_hz)
{
    follower->reference = 0.0;
    follower->most_gain = db_to_gain(MOST_VOLUME_MAKE_UP_DB);
    follower->rise = db_to_gain(RISE_DB_PER_S / rate_hz);
    follower->pace = pace_for(GLIDE_MS, rate_hz);
    follower->target = 1.0;
    follower->gain = (struct glide){1.0, 1.0};
}

static double wanted_gain(const struct volume_follower *follower)
{
    const double volume = atomic_load_explicit(&follower->volume, memory_order_relaxed);
    const double gain =
        volume > 0.0 && follower->reference > 0.0 ? follower->reference / volume : 1.0;
    return fabs(gain - 1.0) < SAME_VOLUME ? 1.0 : fmin(gain, follower->most_gain);
}

void volume_change(struct volume_follower *follower, double reference, bool is_silent)
{
    follower->reference = reference;
    if (is_silent)
        follower->target = follower->gain.halfway = follower->gain.value = wanted_gain(follower);
}

void volume_run(struct volume_follower *follower, stereo *sound, size_t frames)
{
    const double wanted = wanted_gain(follower);
    if (wanted == 1.0 && follower->target == 1.0 && fabs(follower->gain.value - 1.0) < SAME_GAIN)
        return;
    for (size_t n = 0; n < frames; n++) {
        const double risen = follower->target * follower->rise;
        follower->target = risen < wanted ? risen : wanted;
        sound[n] *= glide_to(&follower->gain, follower->target, follower->pace);
    }
}
