#include "dsp/hearthrough/allpass.h"

#include <stdlib.h>

#include "dsp/core/units.h"
#include "dsp/hearthrough/schur.h"

/* The open ear's response counts as flat from this far under its peak. */
#define OPEN_FLOOR_SHARE 0.05F

static float *open_shape(const struct plant *plant)
{
    float *shape = fft_new_levels(plant->fft);
    float peak = 0.0F;
    for (size_t k = 0; k < plant->fft->bins; k++)
        peak = fmaxf(peak, plant->open_level[k]);
    for (size_t k = 0; k < plant->fft->bins; k++)
        shape[k] = fmaxf(plant->open_level[k], OPEN_FLOOR_SHARE * peak);
    return shape;
}

double allpass_highest_level(const struct plant *plant)
{
    float *shape = open_shape(plant);
    float level = 0.0F;
    for (size_t k = 0; k < plant->fft->bins; k++)
        level = fmaxf(level, plant->leak_level[k] / shape[k]);
    free(shape);
    return level;
}

/* What the eardrum should get: the open ear times the allpass. */
static float complex *continue_leak(const struct plant *plant, double *level)
{
    struct fft *fft = plant->fft;
    float *shape = open_shape(plant);
    float complex *open = fft_minimum_phase(fft, shape);
    float complex *spectrum = fft_new_spectrum(fft);
    for (size_t k = 0; k < fft->bins; k++)
        spectrum[k] = plant->mean_leak[k] / open[k];
    struct response head = response_new(larger(plant->head_frames, 1));
    fft_inverse(fft, spectrum, head.taps, head.length);

    struct response allpass = response_new(head.length + plant->taps);
    *level = schur_continue_lowest(head.taps, head.length, &allpass);
    response_fade_out(&allpass, plant->taps / 2);
    fft_forward(fft, allpass.taps, allpass.length, spectrum);
    for (size_t k = 0; k < fft->bins; k++)
        spectrum[k] *= open[k];
    response_free(&head);
    response_free(&allpass);
    free(shape);
    free(open);
    return spectrum;
}

struct response allpass_design(struct plant *plant, double *level)
{
    struct fft *fft = plant->fft;
    float complex *spectrum = continue_leak(plant, level);
    const struct equaliser flat = equaliser_flat(*level, plant->bin_hz * (double)fft->size);
    plant_aim(plant, &flat);

    /* The tail is what the leak does not supply. The driver is divided out of it, except where that
     * would take more gain than the cap, as in a deep notch. */
    for (size_t k = 0; k < fft->bins; k++) {
        const float complex tail = spectrum[k] - plant->mean_leak[k];
        const float most = (float)*level * plant->open_level[k] + plant->leak_level[k];
        const float weakest = most / (plant->cap[k] + 1e-10F);
        const float strength = sqrtf(power_of(plant->mean_played[k])) + 1e-10F;
        spectrum[k] = tail * conjf(plant->mean_played[k]) / (strength * fmaxf(strength, weakest));
    }
    struct response filter = response_new(plant->taps);
    fft_inverse(fft, spectrum, filter.taps, filter.length);
    response_fade_out(&filter, filter.length / 8);
    plant_enforce_cap(plant, &filter);
    free(spectrum);
    return filter;
}
