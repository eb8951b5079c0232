/* Repeatable noise. Any thread. */
#pragma once

#include <stdint.h>

/* Uniform in [-1, 1), and a pure function of the count: the SplitMix64 mixer of Steele, Lea and
 * Flood (2014). Streams that start far apart are independent. */
static inline double noise_at(uint64_t count)
{
    uint64_t bits = (count + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-52 - 1.0;
}

/* Where stream number `index` starts. */
static inline uint64_t noise_stream(uint64_t index)
{
    return index << 48;
}

/* Scales noise_at() to an rms of 1. */
#define NOISE_TO_UNIT_RMS 1.7320508075688772
