/* Makes a band-limited impulse response causal. Not on the audio thread. */
#pragma once

#include "dsp/spectrum/response.h"

/* Resampling or measuring rings before the first tap. Cutting that off changes the level at every
 * frequency, by several dB if the response starts at once, and keeping it would add a delay. So
 * this cuts off the `lead_frames`, and restores the magnitudes below `valid_share` of the rate with
 * a minimum-phase filter. */
struct response response_without_lead(const struct response *padded, size_t lead_frames,
                                      double valid_share);
