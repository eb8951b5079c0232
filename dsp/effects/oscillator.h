/* A slow oscillator's phase as a whole number, so that it is the same however frames are counted.
 * Any thread. */
#pragma once

#include <math.h>

#include "dsp/core/fade.h"
#include "dsp/signal/noise.h"

enum { PHASE_FRACTION_BITS = 40 };
#define PHASE_TURN ((uint64_t)1 << PHASE_FRACTION_BITS)

static inline uint64_t phase_step(double freq_hz, double rate_hz)
{
    return (uint64_t)(freq_hz / rate_hz * (double)PHASE_TURN);
}

static inline double phase_fraction(uint64_t phase)
{
    return (double)(int64_t)(phase & (PHASE_TURN - 1)) / (double)PHASE_TURN;
}

/* Taylor's series on a quarter turn, good to -140 dB and several times as fast as sin(). */
static inline double phase_sine(uint64_t phase)
{
    const double x = 2.0 * M_PI * (0.25 - fabs(phase_fraction(phase + PHASE_TURN / 4) - 0.5));
    const double x2 = x * x;
    return x * (1.0 + x2 * (-1.0 / 6 +
                            x2 * (1.0 / 120 + x2 * (-1.0 / 5040 +
                                                    x2 * (1.0 / 362880 - x2 * (1.0 / 39916800))))));
}

static inline double phase_cosine(uint64_t phase)
{
    return phase_sine(phase + PHASE_TURN / 4);
}

/* From 0 to 1 and back. */
static inline double phase_swell(uint64_t phase)
{
    return 0.5 + 0.5 * phase_sine(phase);
}

/* Low-passed noise from 0 to 1: it glides to a new random value twice in a turn. */
static inline double phase_wander(uint64_t phase)
{
    const uint64_t half_turns = phase * 2 >> PHASE_FRACTION_BITS;
    const uint64_t next = (phase * 2 + PHASE_TURN) >> PHASE_FRACTION_BITS;
    const double along = smooth_step(phase_fraction(phase * 2));
    return 0.5 + 0.5 * ((1.0 - along) * noise_at(half_turns) + along * noise_at(next));
}
