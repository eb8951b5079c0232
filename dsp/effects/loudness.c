#include "dsp/effects/loudness.h"

#include "dsp/effects/effect_unit.h"
#include "dsp/spectrum/curve.h"

/* Effects sound alike at every rate, so a low one serves. */
enum { RATE_HZ = 16000, SYLLABLES_HZ = 7, SECONDS = 2 };
#define SPEECH_DBFS (-26.0)
#define MOST_GAIN_DB 24.0
#define SYLLABLE_RANGE_DB 24.0

/* Density in dB, near the long-term spectrum of men's and women's speech together. */
static const struct curve_point SPEECH_SPECTRUM[] = {
    {60, -25}, {110, -2}, {200, 0}, {500, -4}, {1000, -13}, {2000, -21}, {4000, -28}, {8000, -34}};

struct response loudness_new_speech(void)
{
    struct response noise = response_new((size_t)SECONDS * RATE_HZ);
    for (size_t n = 0; n < noise.length; n++)
        noise.taps[n] = (float)noise_at(n);
    struct response shape = curve_response(CURVE_OF(SPEECH_SPECTRUM), RATE_HZ);
    struct response speech = response_convolve(&noise, &shape);
    speech.length = noise.length;
    for (size_t n = 0; n < speech.length; n++) {
        const uint64_t phase = n * phase_step(SYLLABLES_HZ, RATE_HZ);
        speech.taps[n] *= (float)db_to_gain(-SYLLABLE_RANGE_DB * phase_swell(phase));
    }
    response_scale(&speech, db_to_gain(SPEECH_DBFS) /
                                sqrt(response_energy(&speech) / (double)speech.length));
    response_free(&noise);
    response_free(&shape);
    return speech;
}

double loudness_matching_gain(const struct response *speech, const struct effect *effect,
                              const double *values)
{
    if (!effect->tick)
        return 1.0;
    struct effect_setup setup = effect_prepare(effect, values, RATE_HZ);
    /* However slow the sweep is, it is gone through whole, and out of step with the syllables. */
    setup.phase_step = phase_step(2.0, RATE_HZ);
    struct effect_unit unit = {0};
    effect_unit_start(&unit, &setup, RATE_HZ);
    /* The first half fills the delay line. */
    double energy_in = 0.0;
    double energy_out = 1e-30;
    for (size_t n = 0; n < speech->length; n++) {
        stereo frame = both_ears(speech->taps[n]);
        effect_unit_run(&unit, NULL, &frame, 1);
        if (n >= speech->length / 2) {
            energy_in += square(speech->taps[n]);
            energy_out += square(frame[LEFT]);
        }
    }
    effect_unit_stop(&unit);
    return fmin(sqrt(energy_in / energy_out), db_to_gain(MOST_GAIN_DB));
}
