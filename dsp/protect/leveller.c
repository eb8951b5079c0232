#include "dsp/protect/leveller.h"

#include "dsp/core/units.h"

/* Quicker upwards, so that music with a high crest ends up a little under the limit. */
#define RISING_MS 1200.0
#define FALLING_MS 2000.0
/* All shares are of the limit's power. */
#define AVERAGE_SHARE 0.93
#define BURST_SHARE 4.0
#define SWELL_SHARE 1.7
/* Beside a leak that fills the limit, 6 dB less adds next to nothing and keeps the treble. */
#define LEAST_SHARE 0.25
/* A bang counts for no more than this, or the room would stay down for long after it. */
#define MOST_COUNTED_SHARE 6.0
enum { BURST_BLOCKS = 5 };

static const struct eardrum_powers *block_of_age(const struct leveller *leveller, size_t age)
{
    return &leveller->recent[(leveller->newest + LEVELLER_BLOCKS - age) % LEVELLER_BLOCKS];
}

static void move_towards(struct eardrum_powers *average, const struct eardrum_powers *powers,
                         enum ear ear, double pace)
{
    average->leak[ear] += pace * (powers->leak[ear] - average->leak[ear]);
    average->played[ear] += pace * (powers->played[ear] - average->played[ear]);
    average->cross[ear] += pace * (powers->cross[ear] - average->cross[ear]);
}

static void count_in(struct eardrum_powers *average, struct eardrum_powers block, enum ear ear,
                     double most_pa2)
{
    const double share = fmin(most_pa2 / (block.played[ear] + FLOOR_GAIN), 1.0);
    block.leak[ear] *= share;
    block.played[ear] *= share;
    block.cross[ear] *= share;
    move_towards(average, &block, ear,
                 LEVELLER_BLOCK_MS /
                     (block.played[ear] > average->played[ear] ? RISING_MS : FALLING_MS));
}

/* A sound that has been louder all through the recent blocks is no bang, but the new level. */
static void catch_up(struct leveller *leveller, enum ear ear)
{
    const struct eardrum_powers *least = leveller->recent;
    for (size_t i = 1; i < LEVELLER_BLOCKS; i++)
        if (leveller->recent[i].played[ear] < least->played[ear])
            least = &leveller->recent[i];
    if (least->played[ear] > leveller->average.played[ear])
        move_towards(&leveller->average, least, ear, 1.0);
}

/* The g at which leak + 2 g cross + g² played reaches the limit, but no less than is always played.
 */
static double steady_gain(const struct eardrum_powers *powers, enum ear ear, double limit_pa2)
{
    const double leak = powers->leak[ear];
    const double cross = powers->cross[ear];
    const double played = powers->played[ear] + FLOOR_GAIN;
    const double room = AVERAGE_SHARE * limit_pa2 - leak;
    const double filling =
        room > 0.0 ? (sqrt(square(cross) + played * room) - cross) / played : 0.0;
    return fmax(filling, sqrt(LEAST_SHARE * fmin(leak, limit_pa2) / played));
}

static double burst_gain(const struct leveller *leveller, enum ear ear, double limit_pa2)
{
    double burst = FLOOR_GAIN;
    double swell = FLOOR_GAIN;
    for (size_t age = 0; age < BURST_BLOCKS; age++)
        burst += block_of_age(leveller, age)->played[ear] / BURST_BLOCKS;
    for (size_t i = 0; i < LEVELLER_BLOCKS; i++)
        swell += leveller->counted_pa2[i][ear] / LEVELLER_BLOCKS;
    return sqrt(limit_pa2 * fmin(BURST_SHARE / burst, SWELL_SHARE / swell));
}

struct leveller_gains leveller_step(struct leveller *leveller, const struct eardrum_powers *block,
                                    double limit_pa2, struct leveller_gains applied)
{
    leveller->newest = (leveller->newest + 1) % LEVELLER_BLOCKS;
    leveller->recent[leveller->newest] = *block;
    const double most_pa2 = MOST_COUNTED_SHARE * limit_pa2;
    struct leveller_gains gains = {INFINITY, INFINITY};
    for (enum ear ear = LEFT; ear < EARS; ear++) {
        leveller->counted_pa2[leveller->newest][ear] =
            fmin(block->played[ear], most_pa2 / square(fmin(applied.steady, applied.burst)));
        count_in(&leveller->average, *block, ear, most_pa2 / square(applied.steady));
        catch_up(leveller, ear);
        if (isinf(limit_pa2))
            continue;
        gains.steady = fmin(gains.steady, steady_gain(&leveller->average, ear, limit_pa2));
        gains.burst = fmin(gains.burst, burst_gain(leveller, ear, limit_pa2));
    }
    return gains;
}
