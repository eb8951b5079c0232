#include "dsp/protect/level_limit.h"

#include "dsp/core/fade.h"

#define TICK_MS 0.5
#define QUICK_MS 2.0
/* Leaves room for the ripple of a low tone. */
#define QUICK_SHARE 0.85
#define SLOW_RISE_DB_PER_S 2.0
/* What is not urgent comes down by this much power in a tick, so that it does not click. */
#define LOWERING 0.97
#define GLIDE_MS 0.6
#define HOLD_MS 50.0
/* Slow enough for the howl guard to catch a loop on the way up, and still under a second. */
#define RELEASE_MS 650.0
#define DEEPEST_RELEASE 1e-3
#define NEAR_LIMIT 1.02
#define SAME_GAIN 1e-7
#define BLOCK_TICKS (LEVELLER_BLOCK_MS / TICK_MS)

void level_limit_reset(struct level_limit *limit, double rate_hz)
{
    const size_t tick_frames = larger(ms_to_frames(TICK_MS, rate_hz), 1);
    const double tick_hz = rate_hz / (double)tick_frames;
    *limit = (struct level_limit){.tick_frames = tick_frames,
                                  .hold_ticks = ms_to_frames(HOLD_MS, tick_hz),
                                  .release_ticks = ms_to_frames(RELEASE_MS, tick_hz),
                                  .quick_pace = pace_for(QUICK_MS, tick_hz),
                                  .gain_pace = pace_for(GLIDE_MS, rate_hz),
                                  .slow_rise = db_to_gain(SLOW_RISE_DB_PER_S / tick_hz),
                                  .allowed = {1.0, 1.0},
                                  .slow_gain = 1.0,
                                  .burst_gain = 1.0,
                                  .held_gain = 1.0,
                                  .target_gain = 1.0,
                                  .gain = {1.0, 1.0}};
}

static void follow_powers(struct level_limit *limit, const struct exposure_scales *scales,
                          double limit_pa2)
{
    const double each = 1.0 / (double)limit->tick_frames;
    const stereo played = limit->tick.played * (each * square(scales->played));
    limit->quick_pa2 += limit->quick_pace * (played - limit->quick_pa2);
    limit->block.played += played / BLOCK_TICKS;
    limit->block.leak += limit->tick.leak * (each * square(scales->leak) / BLOCK_TICKS);
    if (scales->paths_interfere)
        limit->block.cross +=
            limit->tick.cross * (each * scales->leak * scales->played / BLOCK_TICKS);
    limit->tick = (struct eardrum_powers){0};
    if (++limit->block_position < (size_t)BLOCK_TICKS)
        return;
    limit->allowed = leveller_step(&limit->leveller, &limit->block, limit_pa2,
                                   (struct leveller_gains){limit->slow_gain, limit->allowed.burst});
    limit->block = (struct eardrum_powers){0};
    limit->block_position = 0;
}

static double lowered(double gain, double wanted)
{
    return fmax(fmin(wanted, 1.0), sqrt(LOWERING) * fmin(gain, 1.0));
}

static double fast_gain(struct level_limit *limit, struct level_limits limits)
{
    const double quick_pa2 = fmax(limit->quick_pa2[LEFT], limit->quick_pa2[RIGHT]) + FLOOR_GAIN;
    const double wanted_pa2 = QUICK_SHARE * limits.peak_ratio * limits.average_pa2;
    if (isinf(limits.average_pa2)) {
        limit->peak_pa2 = limit->burst_gain = INFINITY;
        return INFINITY;
    }
    limit->peak_pa2 = fmax(wanted_pa2, LOWERING * fmin(limit->peak_pa2, 2.0 * quick_pa2));
    limit->burst_gain = lowered(fmin(limit->burst_gain, limit->target_gain), limit->allowed.burst);
    return fmin(sqrt(limit->peak_pa2 / quick_pa2),
                limit->allowed.burst < 1.0 ? limit->burst_gain : INFINITY);
}

/* Even in decibels, with a soft start and end. */
static double released_gain(struct level_limit *limit)
{
    if (limit->held_gain == 1.0 || ++limit->quiet_ticks <= limit->hold_ticks)
        return limit->held_gain;
    const size_t ticks = limit->quiet_ticks - limit->hold_ticks;
    if (ticks >= limit->release_ticks)
        return limit->held_gain = 1.0;
    return pow(fmax(limit->held_gain, DEEPEST_RELEASE),
               1.0 - smooth_step((double)ticks / (double)limit->release_ticks));
}

static void tick(struct level_limit *limit, const struct exposure_scales *scales,
                 struct level_limits limits)
{
    follow_powers(limit, scales, limits.average_pa2);
    if (isinf(limits.average_pa2) && limit->slow_gain < 1.0) {
        limit->held_gain = limit->target_gain;
        limit->quiet_ticks = 0;
        limit->slow_gain = limit->allowed.steady = 1.0;
    }
    limit->slow_gain =
        fmin(limit->slow_gain * limit->slow_rise, lowered(limit->slow_gain, limit->allowed.steady));
    const double allowed = fast_gain(limit, limits);
    const double released = released_gain(limit);
    if (allowed <= released * NEAR_LIMIT) {
        limit->held_gain = fmin(released, allowed);
        limit->quiet_ticks = 0;
    }
    limit->target_gain = fmin(fmin(released, allowed), limit->slow_gain);
    if (fabs(limit->gain.value - limit->target_gain) < SAME_GAIN)
        limit->gain = (struct glide){limit->target_gain, limit->target_gain};
}

void level_limit_run(struct level_limit *limit, const struct exposure_scales *scales,
                     struct level_limits limits, struct eardrum_parts parts, double *gains,
                     size_t frames)
{
    for (size_t done = 0; done < frames;) {
        const size_t end = smaller(frames, done + limit->tick_frames - limit->tick_position);
        stereo leak = limit->tick.leak;
        stereo played = limit->tick.played;
        stereo cross = limit->tick.cross;
        struct glide gain = limit->gain;
        for (size_t n = done; n < end; n++) {
            leak += parts.leak[n] * parts.leak[n];
            played += parts.played[n] * parts.played[n];
            cross += parts.leak[n] * parts.late[n];
            gains[n] = glide_to(&gain, limit->target_gain, limit->gain_pace);
        }
        limit->tick.leak = leak;
        limit->tick.played = played;
        limit->tick.cross = cross;
        limit->gain = gain;
        limit->tick_position = (limit->tick_position + end - done) % limit->tick_frames;
        if (limit->tick_position == 0)
            tick(limit, scales, limits);
        done = end;
    }
}
