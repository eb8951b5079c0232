#include "dsp/spectrum/scope.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"

#define WINDOW_MS 80.0
#define FROM_HZ 20.0
#define TO_HZ 20000.0
/* The mean square of a Hann window. */
#define WINDOW_POWER 0.375

struct scope *scope_new(double rate_hz)
{
    struct scope *scope = allocate(1, sizeof *scope);
    const size_t size = (scope->fft = fft_new(ms_to_frames(WINDOW_MS, rate_hz)))->size;
    scope->rate_hz = rate_hz;
    scope->window = fft_new_hann(scope->fft);
    for (size_t ear = 0; ear < EARS; ear++)
        scope->history[ear] = allocate(size, sizeof(float));
    return scope;
}

void scope_free(struct scope *scope)
{
    if (!scope)
        return;
    fft_free(scope->fft);
    free(scope->window);
    free(scope->history[LEFT]);
    free(scope->history[RIGHT]);
    free(scope);
}

void scope_add(struct scope *scope, const float frame[EARS])
{
    for (size_t ear = 0; ear < EARS; ear++)
        scope->history[ear][scope->position] = frame[ear];
    scope->position = (scope->position + 1) % scope->fft->size;
}

/* Each bin counts by how much of it lies in the band. */
static double band_power(const struct scope *scope, const float complex *spectrum, size_t band)
{
    const double bin_hz = fft_bin_hz(scope->fft, 1, scope->rate_hz);
    const double from = FROM_HZ * pow(TO_HZ / FROM_HZ, (double)band / SCOPE_BANDS) / bin_hz + 0.5;
    const double to =
        FROM_HZ * pow(TO_HZ / FROM_HZ, (double)(band + 1) / SCOPE_BANDS) / bin_hz + 0.5;
    double power = 0.0;
    for (size_t k = (size_t)from; (double)k < to && k < scope->fft->bins; k++)
        power += power_of(spectrum[k]) * (fmin(to, (double)k + 1.0) - fmax(from, (double)k));
    return 4.0 * power / (WINDOW_POWER * square((double)scope->fft->size));
}

void scope_draw(const struct scope *scope, struct scope_picture *picture)
{
    const size_t size = scope->fft->size;
    struct response sound = response_new(size);
    double powers[SCOPE_BANDS] = {0};
    *picture = (struct scope_picture){0};
    for (size_t ear = 0; ear < EARS; ear++) {
        for (size_t n = 0; n < size; n++) {
            const size_t column = n * SCOPE_COLUMNS / size;
            sound.taps[n] = scope->history[ear][(scope->position + n) % size];
            picture->lowest[column] = fmin(picture->lowest[column], sound.taps[n]);
            picture->highest[column] = fmax(picture->highest[column], sound.taps[n]);
        }
        picture->peak_db[ear] = gain_to_db(fabsf(sound.taps[response_peak_frame(&sound)]));
        for (size_t n = 0; n < size; n++)
            sound.taps[n] *= scope->window[n];
        float complex *spectrum = fft_spectrum_of(scope->fft, &sound);
        for (size_t band = 0; band < SCOPE_BANDS; band++)
            powers[band] += band_power(scope, spectrum, band) / EARS;
        free(spectrum);
    }
    for (size_t band = 0; band < SCOPE_BANDS; band++)
        picture->bands_db[band] = gain_to_db(sqrt(powers[band]));
    response_free(&sound);
}
