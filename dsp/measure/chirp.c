#include "dsp/measure/chirp.h"

#include <stdlib.h>

#include "dsp/core/units.h"
#include "dsp/measure/arrival.h"
#include "dsp/measure/sweep.h"
#include "dsp/spectrum/smooth.h"

#define FROM_HZ 300.0
#define TO_HZ 8000.0
#define LENGTH_S 1.0
#define NOISE_OCTAVES (1.0 / 12)
/* In units of the noise's deviation. Over ten thousand lags, noise alone reaches about 4.3. */
#define LEAST_PEAK 6.0
/* Twice the log-likelihood by which the peak must beat its best rival: odds of 400 to 1. */
#define LEAST_LEAD 12.0

struct response chirp_new(double amplitude, double rate_hz)
{
    return sweep_new(FROM_HZ, TO_HZ, LENGTH_S, amplitude, rate_hz);
}

/* Adds one ear's correlation to `sum`, and returns the variance that noise gives it. */
static double correlate(struct fft *fft, const float complex *chirp, const struct response *path,
                        const struct response *recording, float complex *sum)
{
    float complex *expected = fft_spectrum_of(fft, path);
    float complex *heard = fft_spectrum_of(fft, recording);
    float *noise = fft_new_levels(fft);
    for (size_t k = 0; k < fft->bins; k++)
        noise[k] = power_of(heard[k]);
    smooth_bins(noise, fft->bins, NOISE_OCTAVES);
    /* With no noise at all, the empty bands would count for most. */
    const float least_noise = (float)(1e-6 * response_energy(recording)) + 1e-30F;
    double variance = 0.0;
    for (size_t k = 0; k < fft->bins; k++) {
        const float complex whitened = conjf(expected[k] * chirp[k]) / (noise[k] + least_noise);
        sum[k] += heard[k] * whitened;
        variance += square(cabsf(whitened)) * noise[k];
    }
    free(expected);
    free(heard);
    free(noise);
    /* The recording's noise fills only its own part of the circle. */
    return 2.0 * variance / ((double)fft->size * (double)recording->length);
}

struct chirp_result chirp_find(const struct response *chirp, const struct response paths[EARS],
                               const struct response recordings[EARS], size_t latest_frames)
{
    struct fft *fft = fft_new(recordings[LEFT].length);
    float complex *played = fft_spectrum_of(fft, chirp);
    float complex *sum = fft_new_spectrum(fft);
    double variance = 1e-300;
    for (size_t ear = 0; ear < EARS; ear++)
        variance += correlate(fft, played, &paths[ear], &recordings[ear], sum);
    struct response match = response_new(smaller(latest_frames, fft->size));
    fft_inverse(fft, sum, match.taps, match.length);

    size_t best = 0;
    double peak = 0.0;
    double rival = 0.0;
    for (size_t n = 1; n + 1 < match.length; n++) {
        const double height = match.taps[n] / sqrt(variance);
        if (match.taps[n] < match.taps[n - 1] || match.taps[n] <= match.taps[n + 1])
            continue;
        rival = fmax(rival, fmin(height, peak));
        best = height > peak ? n : best;
        peak = fmax(peak, height);
    }
    const struct chirp_result result = {arrival_refine(fft, sum, best),
                                        peak > LEAST_PEAK &&
                                            square(peak) - square(rival) > LEAST_LEAD};
    response_free(&match);
    free(played);
    free(sum);
    fft_free(fft);
    return result;
}
