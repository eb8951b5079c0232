/* The settings, turned into all that the audio thread needs. A tuning never changes once it is
 * designed. Design and free it off the audio thread. */
#pragma once

#include "daemon/settings/settings.h"
#include "dsp/filter/cascade.h"

/* What the audio server contributes to a design. */
struct stream {
    double rate_hz;
    /* False while the links are not in place and as the daemon stops. The output is then silent. */
    bool open;
};

/* What a design has to tell the user. */
struct tuning_notes {
    /* How far protect.max_boost brought the curve down. */
    double boost_cut_db;
};

/* All zeros is silence. */
struct tuning {
    struct stream stream;
    struct cascade_coefficients hearthrough;
    double output_gain;
    double ceiling;
    struct tuning_notes notes;
    struct tuning *next_retired; /* the engine's */
};

/* Takes no time for a stream that is not open. */
struct tuning *tuning_design(const struct settings *settings, struct stream stream);
void tuning_free(struct tuning *tuning);
