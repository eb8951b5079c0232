#include "dsp/hearthrough/magnitude.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/spectrum/smooth.h"

/* Where the leak is enough, play 40 dB under the target: a gap with no floor would ring. */
#define LEAST_POWER_SHARE 1e-4F
#define SMOOTHING_OCTAVES (1.0 / 12)

struct response magnitude_design(const struct plant *plant)
{
    const size_t bins = plant->fft->bins;
    float *driver = fft_new_levels(plant->fft);
    memcpy(driver, plant->driver_level, bins * sizeof *driver);
    smooth_magnitudes(driver, bins, SMOOTHING_OCTAVES);

    float *gain = fft_new_levels(plant->fft);
    for (size_t k = 0; k < bins; k++) {
        const float power = plant->target[k] * plant->target[k];
        const float missing = power - plant->leak_level[k] * plant->leak_level[k];
        gain[k] = sqrtf(fmaxf(missing, LEAST_POWER_SHARE * power));
    }
    smooth_magnitudes(gain, bins, SMOOTHING_OCTAVES);
    for (size_t k = 0; k < bins; k++)
        gain[k] = fminf(gain[k] / driver[k], plant->cap[k]);

    struct response filter = fft_minimum_phase_response(plant->fft, gain, plant->taps);
    plant_enforce_cap(plant, &filter);
    free(driver);
    free(gain);
    return filter;
}
