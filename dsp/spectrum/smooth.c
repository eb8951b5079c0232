#include "dsp/spectrum/smooth.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"

void smooth_bins(float *values, size_t bins, double octaves)
{
    /* Summed from the top, where spectra are weakest, so that small values are not rounded away. */
    double *from_here_up = allocate(bins + 1, sizeof *from_here_up);
    for (size_t k = bins; k-- > 0;)
        from_here_up[k] = from_here_up[k + 1] + values[k];
    const double upward = exp2(octaves / 2);
    for (size_t k = 0; k < bins; k++) {
        const size_t first = (size_t)((double)k / upward);
        const size_t end = smaller((size_t)((double)k * upward) + 2, bins);
        values[k] = (float)((from_here_up[first] - from_here_up[end]) / (double)(end - first));
    }
    free(from_here_up);
}

void smooth_magnitudes(float *magnitudes, size_t bins, double octaves)
{
    for (size_t k = 0; k < bins; k++)
        magnitudes[k] *= magnitudes[k];
    smooth_bins(magnitudes, bins, octaves);
    for (size_t k = 0; k < bins; k++)
        magnitudes[k] = sqrtf(magnitudes[k]);
}

float middle_magnitude(const float *magnitudes, size_t bins, double bin_hz)
{
    enum { FROM_HZ = 200, TO_HZ = 4000 };
    double sum = 0.0;
    double weights = 0.0;
    for (size_t k = (size_t)(FROM_HZ / bin_hz); k < smaller((size_t)(TO_HZ / bin_hz), bins); k++) {
        sum += gain_to_db(magnitudes[k]) / (double)k;
        weights += 1.0 / (double)k;
    }
    return (float)db_to_gain(sum / weights);
}
