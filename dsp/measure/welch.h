/* Averaged spectra of two signals, by Welch's method with Hann windows. Not on the audio thread. */
#pragma once

#include "dsp/spectrum/fft.h"

/* Means over the segments. The powers add up to the signal's mean square. */
struct welch {
    struct fft *fft;
    float *input_power, *output_power;
    float complex *cross; /* output times the conjugate of input */
};

/* Both signals are as long as `input`. The segments are at least `segment_ms` long. */
struct welch welch_new(const struct response *input, const struct response *output,
                       double segment_ms, double rate_hz);
void welch_free(struct welch *welch);

/* The impulse response from input to output, round a circle, for extract_response(). */
struct response welch_transfer(const struct welch *welch, double rate_hz);

/* The minimum-phase response whose power is that of `over` divided by that of `under`. The two
 * recordings need not be in step. */
struct response welch_level_ratio(const struct response *over, const struct response *under,
                                  double rate_hz);

/* Against a full-scale sine. */
double welch_a_weighted_dbfs(const struct response *sound, double rate_hz);
