/* A plain second-order section for both ears, for filters whose coefficients never move. */
#pragma once

#include <complex.h>

#include "dsp/core/stereo.h"

struct biquad {
    double b0, b1, b2, a1, a2;
};

struct biquad_state {
    stereo first, second;
};

/* Audio thread. Transposed direct form II. */
static inline stereo biquad_run(const struct biquad *biquad, struct biquad_state *state, stereo in)
{
    const stereo out = biquad->b0 * in + state->first;
    state->first = biquad->b1 * in - biquad->a1 * out + state->second;
    state->second = biquad->b2 * in - biquad->a2 * out;
    return out;
}

/* The rest is not for the audio thread. */
double complex biquad_response(const struct biquad *biquad, double share_of_rate);

/* A high-pass at one frequency and a low-pass at the other, each of the first order. */
struct biquad biquad_band(double from_hz, double to_hz, double rate_hz);

/* A Chebyshev type II band-pass of `count` sections, which is even. It is `stop_db` down from the
 * two frequencies outward. */
void biquad_chebyshev2_band(struct biquad *sections, size_t count, double stop_db, double from_hz,
                            double to_hz, double rate_hz);
