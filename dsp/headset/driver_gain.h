/* Not on the audio thread. */
#pragma once

#include "dsp/headset/headset.h"

/* How loud the driver is in the middle octaves against the open ear, as a mean of the ears, to a
 * tenth of a decibel. */
double driver_gain_db(const struct headset *headset);
