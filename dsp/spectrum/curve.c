#include "dsp/spectrum/curve.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"
#include "dsp/spectrum/fft.h"

/* Resolves a bend at 20 Hz. */
#define RESPONSE_MS 170.0
#define NEGLIGIBLE_TAIL_DB (-90.0)

double curve_level_db(struct curve curve, double freq_hz)
{
    const struct curve_point *below = curve.points;
    const struct curve_point *above = curve.points + curve.count - 1;
    if (freq_hz <= below->freq_hz)
        return below->level_db;
    if (freq_hz >= above->freq_hz)
        return above->level_db;
    while (above - below > 1) {
        const struct curve_point *middle = below + (above - below) / 2;
        if (middle->freq_hz <= freq_hz)
            below = middle;
        else
            above = middle;
    }
    const double along = log(freq_hz / below->freq_hz) / log(above->freq_hz / below->freq_hz);
    return below->level_db + (above->level_db - below->level_db) * along;
}

float *curve_gains(struct curve curve, double step_hz, size_t count)
{
    float *gains = allocate(count, sizeof *gains);
    for (size_t k = 0; k < count; k++)
        gains[k] = (float)db_to_gain(curve_level_db(curve, (double)k * step_hz));
    return gains;
}

struct response curve_response(struct curve curve, double rate_hz)
{
    const size_t length = ms_to_frames(RESPONSE_MS, rate_hz);
    struct fft *fft = fft_new(4 * length);
    float *gains = curve_gains(curve, fft_bin_hz(fft, 1, rate_hz), fft->bins);
    struct response response = fft_minimum_phase_response(fft, gains, length);
    response_trim(&response, NEGLIGIBLE_TAIL_DB);
    free(gains);
    fft_free(fft);
    return response;
}
