/* When a response arrives, to a fraction of a frame. Not on the audio thread. */
#pragma once

#include "dsp/spectrum/fft.h"

/* The top of the crest, or trough, of a spectrum's signal next to that frame. */
double arrival_refine(const struct fft *fft, const float complex *spectrum, size_t frame);

/* The delay that is left when the minimum-phase part is divided out: that of converters, buffers
 * and air, as against that of resonances. It may be slightly negative. */
double arrival_excess_frames(const struct response *response, double rate_hz);
