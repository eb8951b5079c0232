#include "dsp/spectrum/causal.h"

#include <stdlib.h>

#include "dsp/core/units.h"
#include "dsp/spectrum/fft.h"

/* Notches deeper than 70 dB under the mean are left as they fall. */
#define FLOOR_SHARE 1e-7

struct response response_without_lead(const struct response *padded, size_t lead_frames,
                                      double valid_share)
{
    const struct response cut =
        response_copy(padded->taps + lead_frames, padded->length - lead_frames);
    struct fft *fft = fft_new(4 * padded->length);
    float complex *whole = fft_spectrum_of(fft, padded);
    float complex *spectrum = fft_spectrum_of(fft, &cut);
    float *shortfall = fft_new_levels(fft);
    const float floor_power = (float)(FLOOR_SHARE * response_energy(padded));
    const size_t last_valid = (size_t)(valid_share * (double)fft->size);
    for (size_t k = 0; k < fft->bins; k++) {
        const size_t at = smaller(k, last_valid);
        shortfall[k] =
            sqrtf((power_of(whole[at]) + floor_power) / (power_of(spectrum[at]) + floor_power));
    }
    fft_equalise(fft, spectrum, shortfall);
    fft_inverse(fft, spectrum, cut.taps, cut.length);
    free(whole);
    free(shortfall);
    free(spectrum);
    fft_free(fft);
    return cut;
}
