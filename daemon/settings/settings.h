/* Every value that a user can set, as plain data that may be copied between threads.
 * parameters.c describes each field. */
#pragma once

#include <stdbool.h>

#include "dsp/core/stereo.h"

enum { LIVEEQ_BANDS = 8, SETTING_TEXT_BYTES = 512, LONGEST_FILTER_MS = 170 };

enum hearthrough_mode {
    MODE_OFF,
    MODE_DIRECT,
    MODE_PARAMETRIC,
    MODE_ALLPASS,
    MODE_MATCHED,
    MODE_COUNT
};
extern const char *const hearthrough_mode_names[MODE_COUNT];

/* The daemon's ports. */
enum port { PORT_MIC_L, PORT_MIC_R, PORT_OUT_L, PORT_OUT_R, PORT_COUNT };

struct band_settings {
    double freq_hz, width_hz, gain_db;
};

struct hearthrough_settings {
    int mode;
    double gain_db;
    double length_ms;
    double highpass_hz;
    struct band_settings peak, notch;
};

struct liveeq_settings {
    bool enabled;
    double shelf_hz, shelf_db;
    struct band_settings bands[LIVEEQ_BANDS];
};

struct headset_settings {
    char profile[SETTING_TEXT_BYTES];
    double latency_ms, trim_db;
};

/* For each port, the name of the port to link it to, or "". */
struct link_settings {
    char peers[PORT_COUNT][SETTING_TEXT_BYTES];
};

struct osc_settings {
    char listen[SETTING_TEXT_BYTES];
    int reply_port;
};

struct settings {
    bool mute;
    struct hearthrough_settings hearthrough;
    struct liveeq_settings liveeq;
    struct headset_settings headset;
    double mic_spl_db;
    double max_boost_db;
    double ceiling_dbfs;
    struct link_settings links;
    struct osc_settings osc;
};
