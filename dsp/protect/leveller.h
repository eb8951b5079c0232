/* The gains that the last seconds of sound allow under a limit. Audio thread. */
#pragma once

#include "dsp/core/stereo.h"

#define LEVELLER_BLOCK_MS 25.0
enum { LEVELLER_BLOCKS = 24 };

/* Mean squares in Pa², A-weighted, for a gain of 1. */
struct eardrum_powers {
    stereo leak, played, cross;
};

/* Start from all zeros. */
struct leveller {
    struct eardrum_powers recent[LEVELLER_BLOCKS], average;
    stereo counted_pa2[LEVELLER_BLOCKS]; /* the played part, with bangs cut short */
    size_t newest;
};

/* Either may be above 1. */
struct leveller_gains {
    double steady; /* by the average of two seconds */
    double burst;  /* by the last 125 and 600 ms */
};

/* Takes the next block. The gains are those that it was given. */
struct leveller_gains leveller_step(struct leveller *leveller, const struct eardrum_powers *block,
                                    double limit_pa2, struct leveller_gains applied);
