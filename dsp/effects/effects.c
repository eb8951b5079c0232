/* The table of effects. Most follow the hear-through and tagging thesis, and their defaults are the
 * first settings of its listening test. */
#include "dsp/effects/effect.h"

static const struct effect none_effect = {.name = "none"};

extern const struct effect telephone_effect, overdrive_effect, tube_effect, barberpole_effect,
    reverb_effect, wah_effect, resonator_effect, slapback_effect, echo_effect, vibrato_effect,
    flanger_effect, chorus_effect, phaser_effect;

const struct effect *const effects[] = {
    &none_effect,    &telephone_effect, &overdrive_effect, &tube_effect,     &barberpole_effect,
    &reverb_effect,  &wah_effect,       &resonator_effect, &slapback_effect, &echo_effect,
    &vibrato_effect, &flanger_effect,   &chorus_effect,    &phaser_effect,
};
