/* Finds the round trip with the headset on: a soft chirp, and a matched filter that is whitened by
 * the room's noise. Not on the audio thread. */
#pragma once

#include <stdbool.h>

#include "dsp/core/stereo.h"
#include "dsp/spectrum/response.h"

#define CHIRP_LEVEL_DBFS (-30.0)

struct response chirp_new(double amplitude, double rate_hz);

struct chirp_result {
    double round_trip_frames;
    /* False if noise could have put the peak there, or at the next crest along. */
    bool is_clear;
};

/* `paths` lead from the output to the microphones that recorded, without the round trip. */
struct chirp_result chirp_find(const struct response *chirp, const struct response paths[EARS],
                               const struct response recordings[EARS], size_t latest_frames);
