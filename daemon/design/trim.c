#include "daemon/design/trim.h"

#include "dsp/core/units.h"
#include "dsp/hearthrough/plant.h"

/* One figure gives a driver's loudness no better than this. By their peak, the default sections are
 * as much louder than their middle octaves. */
#define ROUGHNESS_DB 3.0

double trim_in_force_db(const struct settings *settings, const struct headset *headset)
{
    double trim_db = settings->headset.trim_db;
    if (!headset->driver_is_measured)
        return trim_db;
    if (trim_db != 0.0 && settings->headset.trim_volume > 0.0 && headset->driver_volume > 0.0)
        trim_db += gain_to_db(settings->headset.trim_volume / headset->driver_volume);
    const int mode = settings->hearthrough.mode;
    double correction_db = -headset->driver_gain_db;
    const bool has_long_filter = mode == MODE_ALLPASS || mode == MODE_MATCHED;
    if (!has_long_filter && fabs(correction_db) <= ROUGHNESS_DB)
        return trim_db;
    if (mode == MODE_PARAMETRIC && correction_db > 0.0)
        correction_db -= ROUGHNESS_DB;
    const double rest_db =
        trim_db - clamp(trim_db, fmin(correction_db, 0.0), fmax(correction_db, 0.0));
    /* A long filter has the correction in it. */
    return has_long_filter ? rest_db : rest_db + fmin(correction_db, MOST_FILTER_GAIN_DB);
}

double trim_reference_volume(const struct settings *settings, const struct headset *headset,
                             struct volumes first)
{
    const double stored =
        headset->driver_is_measured ? headset->driver_volume : settings->headset.trim_volume;
    return stored > 0.0 ? stored : first.mic * first.out;
}
