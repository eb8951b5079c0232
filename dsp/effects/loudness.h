/* Matches an effect's level to its input's. Not on the audio thread. */
#pragma once

#include "dsp/effects/effect.h"
#include "dsp/spectrum/response.h"

/* Noise with the spectrum and the rise and fall of speech, at -26 dBFS rms. */
struct response loudness_new_speech(void);

/* The gain that gives that speech its rms back. */
double loudness_matching_gain(const struct response *speech, const struct effect *effect,
                              const double *values);
