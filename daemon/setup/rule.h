/* WirePlumber's low-latency rule for one device. */
#pragma once

#include "daemon/setup/devices.h"

/* In the form that the installed WirePlumber reads. It says where, and what to do next. */
bool rule_write(const struct sound_device *capture, const struct sound_device *playback,
                int period_frames, struct report *report);
