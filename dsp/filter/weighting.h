/* The A-weighting of IEC 61672-1, as a curve and as a filter. */
#pragma once

#include "dsp/filter/biquad.h"

/* As a gain. */
double a_weight(double freq_hz);

enum { WEIGHTING_SECTIONS = 3 };

struct weighting {
    struct biquad sections[WEIGHTING_SECTIONS];
    struct biquad_state states[WEIGHTING_SECTIONS];
};

struct weighting weighting_new(double rate_hz);

/* Audio thread. */
void weighting_run(struct weighting *weighting, const stereo *sound, stereo *weighted,
                   size_t frames);
