/* Finds and reads headset profiles. Not on the audio thread. */
#pragma once

#include "daemon/base/report.h"
#include "dsp/headset/headset.h"

/* The built-in model's name. */
#define PROFILE_BUILT_IN "liveeq"

/* By a name in the user's or the shipped headsets folder, or by a folder's path. */
bool profile_read(const char *name, double rate_hz, struct fit *fit, struct report *report);
