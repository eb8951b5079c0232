/* The exponential sweep of Farina (2000). Not on the audio thread. */
#pragma once

#include "dsp/spectrum/response.h"

/* With soft ends. It stops short of half the rate if need be. */
struct response sweep_new(double from_hz, double to_hz, double seconds, double amplitude,
                          double rate_hz);

/* The impulse response from the sweep to the recording, round a circle. Distortion lands before
 * time zero, at the circle's end. */
struct response sweep_deconvolve(const struct response *sweep, const struct response *recording);
