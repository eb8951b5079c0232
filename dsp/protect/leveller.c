#include "dsp/protect/leveller.h"

#include "dsp/core/units.h"

/* Quicker upwards, so that music with a high crest ends up a little under the limit. */
#define RISING_MS 1200.0
#define FALLING_MS 2000.0
/* All shares are of the limit's power. */
#define AVERAGE_SHARE 0.93
#define BURST_SHARE 4.0
#define SWELL_SHARE 1.85
/* Beside a leak that fills the limit, 6 dB less adds next to nothing and keeps the treble. */
#define LEAST_SHARE 0.25
/* A bang counts for no more than this, or the room would stay down for long after it. */
#define MOST_COUNTED_SHARE 6.0
enum { BURST_BLOCKS = 5 };

static const struct eardrum_powers *block_of_age(const struct leveller *leveller, size_t age)
{
    return &leveller->recent[(leveller->newest + LEVELLER_BLOCKS - age) % LEVELLER_BLOCKS];
}

/* Scaled down as a whole if its played part is over the most. */
static void count_in(struct eardrum_powers *average, struct eardrum_powers block, enum ear ear,
                     double most_pa2, double pace)
{
    const double share = fmin(most_pa2 / (block.played[ear] + FLOOR_GAIN), 1.0);
    average->leak[ear] += pace * (share * block.leak[ear] - average->leak[ear]);
    average->played[ear] += pace * (share * block.played[ear] - average->played[ear]);
    average->cross[ear] += pace * (share * block.cross[ear] - average->cross[ear]);
}

static struct eardrum_powers burst_of(const struct leveller *leveller)
{
    struct eardrum_powers mean = {.played = both_ears(FLOOR_GAIN)};
    for (size_t age = 0; age < BURST_BLOCKS; age++) {
        mean.leak += block_of_age(leveller, age)->leak / BURST_BLOCKS;
        mean.played += block_of_age(leveller, age)->played / BURST_BLOCKS;
        mean.cross += block_of_age(leveller, age)->cross / BURST_BLOCKS;
    }
    return mean;
}

/* A sound that has been louder all through the recent blocks is no bang, but the new level. */
static void catch_up(struct leveller *leveller, const struct eardrum_powers *burst, enum ear ear)
{
    double least_pa2 = INFINITY;
    for (size_t i = 0; i < LEVELLER_BLOCKS; i++)
        least_pa2 = fmin(least_pa2, leveller->recent[i].played[ear]);
    if (least_pa2 > leveller->average.played[ear])
        count_in(&leveller->average, *burst, ear, least_pa2, 1.0);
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

static double swell_pa2(const struct leveller *leveller, enum ear ear)
{
    double mean = FLOOR_GAIN;
    for (size_t i = 0; i < LEVELLER_BLOCKS; i++)
        mean += leveller->counted_pa2[i][ear] / LEVELLER_BLOCKS;
    return mean;
}

struct leveller_gains leveller_step(struct leveller *leveller, const struct eardrum_powers *block,
                                    double limit_pa2, struct leveller_gains applied)
{
    leveller->newest = (leveller->newest + 1) % LEVELLER_BLOCKS;
    leveller->recent[leveller->newest] = *block;
    const double most_pa2 = MOST_COUNTED_SHARE * limit_pa2;
    const struct eardrum_powers burst = burst_of(leveller);
    struct leveller_gains gains = {INFINITY, INFINITY};
    for (enum ear ear = LEFT; ear < EARS; ear++) {
        leveller->counted_pa2[leveller->newest][ear] =
            fmin(block->played[ear], most_pa2 / square(fmin(applied.steady, applied.burst)));
        const bool rises = block->played[ear] > leveller->average.played[ear];
        count_in(&leveller->average, *block, ear, most_pa2 / square(applied.steady),
                 LEVELLER_BLOCK_MS / (rises ? RISING_MS : FALLING_MS));
        catch_up(leveller, &burst, ear);
        if (isinf(limit_pa2))
            continue;
        gains.steady = fmin(gains.steady, steady_gain(&leveller->average, ear, limit_pa2));
        gains.burst =
            fmin(gains.burst, sqrt(limit_pa2 * fmin(BURST_SHARE / burst.played[ear],
                                                    SWELL_SHARE / swell_pa2(leveller, ear))));
    }
    return gains;
}
