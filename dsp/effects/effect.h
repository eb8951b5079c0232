/* What an effect is. Each has a file of its own and a row in effects.c.
 *
 * An effect works on one frame at a time and knows nothing of fades or blocks: effect_unit.c does
 * that. It borrows its delay line and its oscillator, so that both outlive a change of settings. */
#pragma once

#include <stdbool.h>

#include "dsp/core/units.h"
#include "dsp/effects/delay_line.h"
#include "dsp/effects/oscillator.h"

enum { EFFECT_COUNT = 14, EFFECT_MAX_PARAMETERS = 7, EFFECT_BYTES = 400, LONGEST_DELAY_MS = 1000 };

/* The thesis gives its delays and poles at this rate. */
#define THESIS_RATE_HZ 44100.0

struct effect_parameter {
    const char *name, *description, *unit;
    double lowest, highest, initial;
    bool logarithmic;
    const char *const *choices; /* or NULL */
};

struct effect_context {
    const struct delay_line *line;
    uint64_t phase;
    stereo to_line; /* what the effect puts into the line for this frame */
};

struct effect {
    const char *name;
    struct effect_parameter parameters[EFFECT_MAX_PARAMETERS + 1]; /* ends at one with no name */
    /* Not on the audio thread. Fills at most EFFECT_BYTES, and returns the oscillator's rate in Hz.
     */
    double (*design)(const double *values, double rate_hz, void *coefficients);
    /* Audio thread. The state has at most EFFECT_BYTES, and starts as zeros. Silence in must end as
     * silence out. NULL for `none`. */
    stereo (*tick)(const void *coefficients, void *state, struct effect_context *context,
                   stereo in);
};

#define EFFECT_FITS(type) _Static_assert(sizeof(type) <= EFFECT_BYTES, "raise EFFECT_BYTES")

/* The order is public, as the choices of sourceN.effect. */
extern const struct effect *const effects[EFFECT_COUNT];
