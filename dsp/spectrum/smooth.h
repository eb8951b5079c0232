/* Smoothing along a spectrum. Not on the audio thread. */
#pragma once

#include <stddef.h>

/* Replaces each bin by the mean of those within `octaves` around it. */
void smooth_bins(float *values, size_t bins, double octaves);

/* The same for magnitudes, by their root mean square. */
void smooth_magnitudes(float *magnitudes, size_t bins, double octaves);

/* The geometric mean over the middle octaves. */
float middle_magnitude(const float *magnitudes, size_t bins, double bin_hz);
