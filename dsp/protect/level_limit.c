#include "dsp/protect/level_limit.h"

#include "dsp/core/fade.h"

#define TICK_MS 0.5
/* The steady powers are held a little under the limit. The quick one catches a sudden rise, and has
 * room above for the ripple of a low tone. */
#define STEADY_MS 25.0
#define STEADY_SHARE 0.93
#define QUICK_MS 2.0
#define QUICK_SHARE 1.15
/* A short peak of the leak does not silence what is played. */
#define QUICK_LEAST_ROOM 0.4
/* A limit that is lowered comes down by this much in a tick, so that it does not click. */
#define LOWERING 0.97
#define GLIDE_MS 0.6
/* Even from silence, the sound is back in under a second. */
#define HOLD_MS 100.0
#define RELEASE_MS 550.0
#define DEEPEST_RELEASE 1e-3
#define NEAR_LIMIT 1.02
#define SAME_GAIN 1e-7

void level_limit_reset(struct level_limit *limit, double rate_hz)
{
    const size_t tick_frames = larger(ms_to_frames(TICK_MS, rate_hz), 1);
    const double tick_hz = rate_hz / (double)tick_frames;
    *limit = (struct level_limit){.tick_frames = tick_frames,
                                  .hold_ticks = ms_to_frames(HOLD_MS, tick_hz),
                                  .release_ticks = ms_to_frames(RELEASE_MS, tick_hz),
                                  .quick_pace = pace_for(QUICK_MS, tick_hz),
                                  .steady_pace = pace_for(STEADY_MS, tick_hz),
                                  .gain_pace = pace_for(GLIDE_MS, rate_hz),
                                  .held_gain = 1.0,
                                  .target_gain = 1.0,
                                  .gain = {1.0, 1.0}};
}

static void follow(struct eardrum_powers *powers, const struct eardrum_powers *now, double pace)
{
    powers->leak += pace * (now->leak - powers->leak);
    powers->played += pace * (now->played - powers->played);
    powers->cross += pace * (now->cross - powers->cross);
}

static void follow_powers(struct level_limit *limit, const struct exposure_scales *scales)
{
    const double each = 1.0 / (double)limit->tick_frames;
    const struct eardrum_powers now = {
        limit->tick.leak * (each * square(scales->leak)),
        limit->tick.played * (each * square(scales->played)),
        limit->tick.cross * (scales->paths_interfere ? each * scales->leak * scales->played : 0.0)};
    follow(&limit->quick, &now, limit->quick_pace);
    follow(&limit->steady, &now, limit->steady_pace);
    limit->tick = (struct eardrum_powers){0};
}

/* The gain g at which 2 g cross + g² played fills the room. It may be above 1. */
static double gain_to_fill(const struct eardrum_powers *powers, enum ear ear, double room_pa2)
{
    const double cross = powers->cross[ear];
    const double played = powers->played[ear] + FLOOR_GAIN;
    return room_pa2 > 0.0 ? (sqrt(square(cross) + played * room_pa2) - cross) / played : 0.0;
}

static double allowed_gain(const struct level_limit *limit, enum ear ear)
{
    const double limit_pa2 = limit->limit_pa2;
    return fmin(
        gain_to_fill(&limit->steady, ear, STEADY_SHARE * limit_pa2 - limit->steady.leak[ear]),
        gain_to_fill(
            &limit->quick, ear,
            fmax(QUICK_SHARE * limit_pa2 - limit->quick.leak[ear], QUICK_LEAST_ROOM * limit_pa2)));
}

static void follow_limit(struct level_limit *limit, double wanted_pa2)
{
    const stereo most = 2.0 * (limit->steady.leak + limit->steady.played);
    limit->limit_pa2 =
        fmax(wanted_pa2, LOWERING * fmin(limit->limit_pa2, fmax(most[LEFT], most[RIGHT])));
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

static void tick(struct level_limit *limit, const struct exposure_scales *scales, double limit_pa2)
{
    follow_powers(limit, scales);
    follow_limit(limit, limit_pa2);
    const double allowed =
        isinf(limit_pa2) ? INFINITY : fmin(allowed_gain(limit, LEFT), allowed_gain(limit, RIGHT));
    const double released = released_gain(limit);
    limit->target_gain = fmin(released, allowed);
    if (allowed <= released * NEAR_LIMIT) {
        limit->held_gain = limit->target_gain;
        limit->quiet_ticks = 0;
    }
    if (fabs(limit->gain.value - limit->target_gain) < SAME_GAIN)
        limit->gain = (struct glide){limit->target_gain, limit->target_gain};
}

void level_limit_run(struct level_limit *limit, const struct exposure_scales *scales,
                     double limit_pa2, struct eardrum_parts parts, double *gains, size_t frames)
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
            tick(limit, scales, limit_pa2);
        done = end;
    }
}
