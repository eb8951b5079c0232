/* A headset's acoustics at one sample rate. Levels are relative to the outside microphone. Not on
 * the audio thread. */
#pragma once

#include "dsp/core/stereo.h"
#include "dsp/spectrum/response.h"

enum acoustic_path {
    PATH_LEAK,     /* outside microphone to eardrum, through the headset */
    PATH_DRIVER,   /* output to eardrum, without the round trip */
    PATH_FEEDBACK, /* output to outside microphone, likewise; empty if unknown */
    PATH_OPEN,     /* outside microphone to the open ear's eardrum; empty for flat */
    PATH_COUNT
};

/* The headset as it was put on once. All zeros is empty. */
struct fit {
    struct response paths[PATH_COUNT][EARS];
};

void fit_clear(struct fit *fit);

/* The in-ear model of Rämö, Välimäki and Tikander (2013), with a flat driver. */
struct fit fit_of_liveeq_model(double rate_hz);
