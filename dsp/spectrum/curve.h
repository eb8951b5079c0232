/* A level against frequency, given by points. Not on the audio thread. */
#pragma once

#include "dsp/spectrum/response.h"

struct curve_point {
    double freq_hz, level_db;
};

/* At least one point, by rising frequency. */
struct curve {
    const struct curve_point *points;
    size_t count;
};

#define CURVE_OF(points) ((struct curve){(points), sizeof(points) / sizeof((points)[0])})

/* Straight between points on a logarithmic axis, and level beyond the ends. */
double curve_level_db(struct curve curve, double freq_hz);

/* The curve as gains at `count` frequencies, `step_hz` apart from 0 Hz. Release them with free().
 */
float *curve_gains(struct curve curve, double step_hz, size_t count);

/* The minimum-phase response that follows the curve. */
struct response curve_response(struct curve curve, double rate_hz);
