#include "dsp/measure/welch.h"

#include <stdlib.h>

#include "dsp/core/units.h"
#include "dsp/filter/weighting.h"
#include "dsp/spectrum/smooth.h"

enum { OVERLAP = 4 };
#define SEGMENT_MS 170.0
/* Loudspeakers fail in the bass, somewhere between these, and in the top octave. */
#define BASS_FROM_HZ 15.0
#define BASS_TO_HZ 200.0
#define GOOD_COHERENCE 0.8F
#define TREBLE_FROM_HZ 18000.0
#define TREBLE_FROM_SHARE 0.42
#define TREBLE_FADE_SHARE 0.1
#define RATIO_FROM_HZ 50.0
#define RATIO_OCTAVES (1.0 / 6)

/* Pads with zeros if the signal ends early. */
static void transform_segment(struct fft *fft, const struct response *signal, size_t start,
                              float *samples, float complex *spectrum)
{
    for (size_t n = 0; n < fft->size; n++) {
        const size_t at = start + n;
        const float window = sinf((float)M_PI * (float)n / (float)fft->size);
        samples[n] = at < signal->length ? window * window * signal->taps[at] : 0.0F;
    }
    fft_forward(fft, samples, fft->size, spectrum);
}

struct welch welch_new(const struct response *input, const struct response *output,
                       double segment_ms, double rate_hz)
{
    struct fft *fft = fft_new(ms_to_frames(segment_ms, rate_hz));
    const struct welch welch = {fft, fft_new_levels(fft), fft_new_levels(fft),
                                fft_new_spectrum(fft)};
    struct response samples = response_new(fft->size);
    float complex *in = fft_new_spectrum(fft);
    float complex *out = fft_new_spectrum(fft);
    const size_t hop = fft->size / OVERLAP;
    const size_t segments = (larger(input->length, fft->size) - fft->size) / hop + 1;
    /* The squared window has a mean of 3/8, and half of the bins are left out. */
    const float scale = (float)(2.0 / (0.375 * square((double)fft->size) * (double)segments));
    for (size_t segment = 0; segment < segments; segment++) {
        transform_segment(fft, input, segment * hop, samples.taps, in);
        transform_segment(fft, output, segment * hop, samples.taps, out);
        for (size_t k = 0; k < fft->bins; k++) {
            welch.input_power[k] += scale * power_of(in[k]);
            welch.output_power[k] += scale * power_of(out[k]);
            welch.cross[k] += scale * out[k] * conjf(in[k]);
        }
    }
    response_free(&samples);
    free(in);
    free(out);
    return welch;
}

void welch_free(struct welch *welch)
{
    fft_free(welch->fft);
    free(welch->input_power);
    free(welch->output_power);
    free(welch->cross);
    *welch = (struct welch){0};
}

struct response welch_transfer(const struct welch *welch, double rate_hz)
{
    struct fft *fft = welch->fft;
    const double bin_hz = fft_bin_hz(fft, 1, rate_hz);
    const double treble_hz = fmin(TREBLE_FROM_HZ, TREBLE_FROM_SHARE * rate_hz);
    float complex *transfer = fft_new_spectrum(fft);
    for (size_t k = 0; k < fft->bins; k++) {
        const double over = clamp(((double)k * bin_hz / treble_hz - 1.0) / TREBLE_FADE_SHARE, 0, 1);
        transfer[k] =
            welch->cross[k] * (float)(square(cos(M_PI_2 * over)) / (welch->input_power[k] + 1e-30));
    }
    size_t lowest = (size_t)(BASS_FROM_HZ / bin_hz);
    while ((double)lowest * bin_hz < BASS_TO_HZ &&
           square(cabsf(welch->cross[lowest])) <
               (double)GOOD_COHERENCE * welch->input_power[lowest] * welch->output_power[lowest])
        lowest++;
    for (size_t k = 0; k < lowest; k++)
        transfer[k] =
            cabsf(transfer[lowest]) * cexpf(I * cargf(transfer[lowest]) * (float)k / (float)lowest);

    const struct response circle = response_new(fft->size);
    fft_inverse(fft, transfer, circle.taps, circle.length);
    free(transfer);
    return circle;
}

struct response welch_level_ratio(const struct response *over, const struct response *under,
                                  double rate_hz)
{
    struct welch of_over = welch_new(over, over, SEGMENT_MS, rate_hz);
    struct welch of_under = welch_new(under, under, SEGMENT_MS, rate_hz);
    struct fft *fft = of_over.fft;
    smooth_bins(of_over.input_power, fft->bins, RATIO_OCTAVES);
    smooth_bins(of_under.input_power, fft->bins, RATIO_OCTAVES);
    const double bin_hz = fft_bin_hz(fft, 1, rate_hz);
    const double treble_hz = fmin(TREBLE_FROM_HZ, TREBLE_FROM_SHARE * rate_hz);
    float *ratio = fft_new_levels(fft);
    for (size_t k = 0; k < fft->bins; k++) {
        const size_t at = (size_t)(clamp((double)k * bin_hz, RATIO_FROM_HZ, treble_hz) / bin_hz);
        ratio[k] = sqrtf(of_over.input_power[at] / (of_under.input_power[at] + 1e-30F));
    }
    const struct response response = fft_minimum_phase_response(fft, ratio, fft->size / 4);
    free(ratio);
    welch_free(&of_over);
    welch_free(&of_under);
    return response;
}

double welch_a_weighted_dbfs(const struct response *sound, double rate_hz)
{
    struct welch welch = welch_new(sound, sound, SEGMENT_MS, rate_hz);
    double power = 0.0;
    for (size_t k = 0; k < welch.fft->bins; k++)
        power += welch.input_power[k] * square(a_weight(fft_bin_hz(welch.fft, k, rate_hz)));
    welch_free(&welch);
    return gain_to_db(sqrt(2.0 * power));
}
