/* Pictures of a running sound: its spectrum, its waveform and its meters. Not on the audio thread.
 */
#pragma once

#include "dsp/core/stereo.h"
#include "dsp/spectrum/fft.h"

/* Sixth octaves from 20 Hz to 20 kHz. */
enum { SCOPE_BANDS = 60, SCOPE_COLUMNS = 100 };

struct scope {
    struct fft *fft;
    double rate_hz;
    float *window, *history[EARS];
    size_t position;
};

/* A full-scale sine reads 0 dB in its band and on the meters. */
struct scope_picture {
    double bands_db[SCOPE_BANDS];
    double lowest[SCOPE_COLUMNS], highest[SCOPE_COLUMNS];
    double peak_db[EARS];
};

struct scope *scope_new(double rate_hz);
void scope_free(struct scope *scope);

void scope_add(struct scope *scope, const float frame[EARS]);

/* Of the last tenth of a second or so. */
void scope_draw(const struct scope *scope, struct scope_picture *picture);
