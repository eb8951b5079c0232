#include "dsp/hearthrough/inverse.h"

#include <math.h>
#include <stdlib.h>

#include "dsp/spectrum/smooth.h"

/* Where the driver needs the whole cap, the inverse falls 0.2 dB short. */
#define RESTRAINT 0.15F
#define LEAST_CAP 1e-4F
/* Leaves narrow notches alone. */
#define SMOOTHING_OCTAVES (1.0 / 12)

struct inverse inverse_new(const struct plant *plant, const struct cost *cost)
{
    struct fft *fft = plant->fft;
    float *level = fft_new_levels(fft);
    for (size_t k = 0; k < fft->bins; k++) {
        const float effect = plant->driver_level[k] / cost_goal(cost)[k];
        const float restraint = RESTRAINT / fmaxf(plant->cap[k], LEAST_CAP);
        level[k] = cost_weights(cost)[k] * (effect * effect + restraint * restraint);
    }
    smooth_bins(level, fft->bins, SMOOTHING_OCTAVES);
    for (size_t k = 0; k < fft->bins; k++)
        level[k] = 1.0F / sqrtf(level[k] * (float)fft->size / 2);
    struct response response = fft_minimum_phase_response(fft, level, plant->taps);
    const struct inverse inverse = {plant, cost, fft_spectrum_of(fft, &response),
                                    fft_new_spectrum(fft)};
    response_free(&response);
    free(level);
    return inverse;
}

void inverse_free(struct inverse *inverse)
{
    free(inverse->spectrum);
    free(inverse->scratch);
}

void inverse_solve(const struct inverse *inverse, const float complex *eardrum, float *signal)
{
    const struct plant *plant = inverse->plant;
    const float *goal = cost_goal(inverse->cost);
    for (size_t k = 0; k < plant->fft->bins; k++) {
        const float weight =
            cost_weights(inverse->cost)[k] * (float)plant->fft->size / 2 / (goal[k] * goal[k]);
        inverse->scratch[k] = weight * (eardrum[k] - plant->mean_leak[k]) *
                              conjf(plant->mean_played[k] * inverse->spectrum[k]);
    }
    fft_inverse(plant->fft, inverse->scratch, signal, plant->taps);
}

static void pass(const struct inverse *inverse, const float *from, float *to, float time_direction)
{
    struct fft *fft = inverse->plant->fft;
    float complex *restrict scratch = inverse->scratch;
    const float complex *restrict spectrum = inverse->spectrum;
    fft_forward(fft, from, inverse->plant->taps, scratch);
    for (size_t k = 0; k < fft->bins; k++)
        scratch[k] *= crealf(spectrum[k]) + I * (time_direction * cimagf(spectrum[k]));
    fft_inverse(fft, scratch, to, inverse->plant->taps);
}

void inverse_apply(const struct inverse *inverse, const float *signal, float *taps)
{
    pass(inverse, signal, taps, 1.0F);
}

void inverse_apply_backward(const struct inverse *inverse, float *gradient)
{
    pass(inverse, gradient, gradient, -1.0F);
}

struct response inverse_filter(const struct inverse *inverse, const float *signal)
{
    struct response filter = response_new(inverse->plant->taps);
    inverse_apply(inverse, signal, filter.taps);
    plant_enforce_cap(inverse->plant, &filter);
    return filter;
}
