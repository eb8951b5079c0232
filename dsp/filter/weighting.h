/* The A-weighting of IEC 61672-1. Any thread. */
#pragma once

#include "dsp/core/units.h"

/* It has four zeros at 0 Hz, and the outer poles are double. */
#define A_POLE_1_HZ 20.599
#define A_POLE_2_HZ 107.653
#define A_POLE_3_HZ 737.862
#define A_POLE_4_HZ 12194.217
#define A_GAIN_DB 2.0

/* As a gain. */
static inline double a_weight(double freq_hz)
{
    return db_to_gain(A_GAIN_DB) * square(freq_hz / hypot(freq_hz, A_POLE_1_HZ)) * freq_hz /
           hypot(freq_hz, A_POLE_2_HZ) * freq_hz / hypot(freq_hz, A_POLE_3_HZ) *
           square(A_POLE_4_HZ / hypot(freq_hz, A_POLE_4_HZ));
}
