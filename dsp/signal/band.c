#include "dsp/signal/band.h"

#include "dsp/core/units.h"
#include "dsp/signal/noise.h"

#define BEAT_S 0.5
#define BAR_S (4 * BEAT_S)
#define EDGE_S 0.004

/* MIDI notes: a triad for each bar, and a tune of one note to the beat. */
static const int CHORDS[][3] = {{57, 60, 64}, {53, 57, 60}, {55, 60, 64}, {55, 59, 62}};
static const int BASS[] = {33, 29, 36, 31};
static const int TUNE[] = {76, 72, 69, 72, 77, 76, 72, 69, 79, 76, 72, 76, 74, 71, 67, 71};

/* For a sound that starts anew every `length_s`. */
static double envelope(double time_s, double length_s, double decay_s)
{
    const double age_s = fmod(time_s, length_s);
    return fmin(fmin(age_s, length_s - age_s) / EDGE_S, 1.0) * exp(-age_s / decay_s);
}

/* Harmonics that fall by `ratio` each, summed in closed form (Moorer 1976). */
static double tone(int note, double time_s, double ratio)
{
    const double angle = 2.0 * M_PI * 440.0 * exp2((note - 69) / 12.0) * time_s;
    return (1.0 - ratio) * sin(angle) / (1.0 + ratio * ratio - 2.0 * ratio * cos(angle));
}

static double kick(double time_s)
{
    const double age_s = fmod(time_s, BEAT_S);
    const double turns = 48.0 * age_s + 2.5 * (1.0 - exp(-age_s / 0.025));
    return envelope(time_s, BEAT_S, 0.11) * sin(2.0 * M_PI * turns);
}

stereo band_at(uint64_t frame, double rate_hz)
{
    const size_t bars = COUNT_OF(CHORDS);
    const double time_s = fmod((double)frame / rate_hz, (double)bars * BAR_S);
    const size_t bar = (size_t)(time_s / BAR_S);
    const size_t beat = (size_t)(time_s / BEAT_S);

    const double bass = envelope(time_s, BEAT_S / 2, 0.3) * tone(BASS[bar], time_s, 0.45);
    const double snare = envelope(time_s + BEAT_S, 2 * BEAT_S, 0.06) *
                         (noise_at(frame) + noise_at(frame - 1) + noise_at(frame - 2));
    const double hat =
        envelope(time_s, BEAT_S / 2, 0.025) * (noise_at(frame) - noise_at(frame - 1));
    const double tune = envelope(time_s, BEAT_S, 0.8) * tone(TUNE[beat], time_s, 0.55);
    double chord = 0.0;
    for (size_t i = 0; i < COUNT_OF(CHORDS[bar]); i++)
        chord += envelope(time_s, BAR_S, 1.5) * tone(CHORDS[bar][i], time_s, 0.7);

    const double centre = 0.2 * kick(time_s) + 0.18 * bass + 0.04 * snare + 0.07 * tune;
    return (stereo){centre + 0.05 * chord + 0.012 * hat, centre + 0.025 * chord + 0.025 * hat};
}
