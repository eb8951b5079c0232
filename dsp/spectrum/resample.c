#include "dsp/spectrum/resample.h"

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
    float complex *correction = fft_spectrum_of(fft, padded);
    float complex *spectrum = fft_spectrum_of(fft, &cut);
    const float floor_power = (float)(FLOOR_SHARE * response_energy(padded));
    const size_t last_valid = (size_t)(valid_share * (double)fft->size);
    for (size_t k = 0; k < fft->bins; k++)
        correction[k] = k > last_valid ? correction[last_valid]
                                       : sqrtf((power_of(correction[k]) + floor_power) /
                                               (power_of(spectrum[k]) + floor_power));
    fft_make_minimum_phase(fft, correction);
    for (size_t k = 0; k < fft->bins; k++)
        spectrum[k] *= correction[k];
    fft_inverse(fft, spectrum, cut.taps, cut.length);
    free(correction);
    free(spectrum);
    fft_free(fft);
    return cut;
}
