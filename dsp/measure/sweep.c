#include "dsp/measure/sweep.h"

#include <stdlib.h>

#include "dsp/core/fade.h"
#include "dsp/core/units.h"
#include "dsp/spectrum/fft.h"

#define HIGHEST_SHARE_OF_RATE 0.47
#define FADE_IN_SHARE 0.04
#define FADE_OUT_SHARE 0.01
/* Where the sweep is this far under its own pink slope, the recording is mostly noise. */
#define REGULARISATION 1e-3F

struct response sweep_new(double from_hz, double to_hz, double seconds, double amplitude,
                          double rate_hz)
{
    const struct response sweep = response_new((size_t)(seconds * rate_hz));
    const double growth = log(fmin(to_hz, HIGHEST_SHARE_OF_RATE * rate_hz) / from_hz);
    for (size_t n = 0; n < sweep.length; n++) {
        const double along = (double)n / (double)sweep.length;
        const double edge = fmin(fmin(along / FADE_IN_SHARE, (1.0 - along) / FADE_OUT_SHARE), 1.0);
        const double turns = from_hz * seconds * expm1(growth * along) / growth;
        sweep.taps[n] = (float)(amplitude * smooth_step(edge) * sin(2.0 * M_PI * turns));
    }
    return sweep;
}

struct response sweep_deconvolve(const struct response *sweep, const struct response *recording)
{
    struct fft *fft = fft_new(sweep->length + recording->length);
    float complex *played = fft_spectrum_of(fft, sweep);
    float complex *heard = fft_spectrum_of(fft, recording);
    size_t strongest = 1;
    for (size_t k = 1; k < fft->bins; k++)
        if (power_of(played[k]) > power_of(played[strongest]))
            strongest = k;
    const float pink_power = power_of(played[strongest]) * (float)strongest;
    for (size_t k = 0; k < fft->bins; k++)
        heard[k] *= conjf(played[k]) / (power_of(played[k]) +
                                        REGULARISATION * pink_power / (float)larger(k, strongest));
    const struct response response = response_new(fft->size);
    fft_inverse(fft, heard, response.taps, response.length);
    free(played);
    free(heard);
    fft_free(fft);
    return response;
}
