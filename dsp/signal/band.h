/* A small synthesised band, for a scene where there is no recording: kick, snare, hi-hat, bass,
 * chords and a tune, at about -20 dBFS. Any thread. */
#pragma once

#include <stdint.h>

#include "dsp/core/stereo.h"

/* A pure function of the frame, repeating every eight seconds. */
stereo band_at(uint64_t frame, double rate_hz);
