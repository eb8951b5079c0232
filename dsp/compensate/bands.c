#include "dsp/compensate/bands.h"

#include "dsp/core/units.h"

#define SURE_COHERENCE 0.75
/* Against the fullest band. In the bass, a weaker one holds mostly what the window spreads there.
 */
#define FILLED_BASS_DB (-30.0)
#define FILLED_DB (-50.0)
enum { BASS_BANDS = 5, ROUNDS = 12 };

static double band_hz(double band)
{
    return 1000.0 * exp2((band - REFERENCE_BAND) / 3.0);
}

static size_t edge_bin(const struct tracker *tracker, double band)
{
    return smaller((size_t)ceil(band_hz(band) / tracker->bin_hz), tracker->fft->bins);
}

double bands_gain_db(const double gains_db[BANDS], double freq_hz)
{
    const double band =
        clamp(REFERENCE_BAND + 3.0 * log2(fmax(freq_hz, 1.0) / 1000.0), 0.0, BANDS + 2.0);
    if (band >= BANDS - 1)
        return gains_db[BANDS - 1] * fmin((BANDS + 2.0 - band) / 2.5, 1.0);
    const size_t below = (size_t)band;
    return gains_db[below] + (gains_db[below + 1] - gains_db[below]) * (band - (double)below);
}

/* The mean power through the gains, if any. Every bin that is well measured counts alike. */
static double level_db(const struct tracker *tracker, enum ear ear, const float *microphone,
                       size_t band, const double *gains_db)
{
    const struct tracker_sums *sums = &tracker->ears[ear];
    double power = 0.0;
    double weights = 1e-30;
    for (size_t k = edge_bin(tracker, (double)band - 0.5);
         k < edge_bin(tracker, (double)band + 0.5); k++) {
        const double played = sums->played_power[k] + 1e-30;
        const double explained = square(cabsf(sums->cross[k])) / played;
        const double weight = square(explained / (sums->inner_power[k] + 1e-30));
        const double gain =
            (gains_db ? db_to_gain(bands_gain_db(gains_db, (double)k * tracker->bin_hz)) : 1.0) /
            (microphone ? microphone[k] : 1.0);
        power += weight * explained / played * square(gain);
        weights += weight;
    }
    return gain_to_db(sqrt(power / weights));
}

struct band_reading bands_read(const struct tracker *tracker, enum ear ear, const float *microphone)
{
    double played[BANDS] = {0};
    double fullest = 0.0;
    for (size_t band = 0; band < BANDS; band++) {
        for (size_t k = edge_bin(tracker, (double)band - 0.5);
             k < edge_bin(tracker, (double)band + 0.5); k++)
            played[band] += tracker->ears[ear].played_power[k];
        fullest = fmax(fullest, played[band]);
    }
    struct band_reading reading;
    for (size_t band = 0; band < BANDS; band++) {
        reading.is_sure[band] =
            played[band] >
                fullest * square(db_to_gain(band < BASS_BANDS ? FILLED_BASS_DB : FILLED_DB)) &&
            tracker_coherence(tracker, ear, band_hz((double)band - 0.5),
                              band_hz((double)band + 0.5), false) > SURE_COHERENCE;
        reading.levels_db[band] = level_db(tracker, ear, microphone, band, NULL);
    }
    return reading;
}

void bands_solve(const struct tracker *tracker, enum ear ear, const float *microphone,
                 const struct band_reading *reading, double gains_db[BANDS])
{
    for (int round = 0; round < ROUNDS; round++) {
        const double reference_db = level_db(tracker, ear, microphone, REFERENCE_BAND, gains_db);
        for (size_t band = 0; band < BANDS; band++)
            if (reading->is_sure[band] && band != REFERENCE_BAND)
                gains_db[band] = clamp(gains_db[band] + reference_db -
                                           level_db(tracker, ear, microphone, band, gains_db),
                                       -MOST_BAND_DB, MOST_BAND_DB);
    }
}
