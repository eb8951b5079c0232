#include "daemon/design/curves.h"

#include "dsp/core/units.h"

enum slot { SLOT_HIGHPASS, SLOT_PEAK, SLOT_NOTCH, SLOT_SHELF, SLOT_FIRST_BAND };
_Static_assert(SLOT_FIRST_BAND + LIVEEQ_BANDS <= EQUALISER_SLOTS, "raise EQUALISER_SLOTS");

static void add_band(struct equaliser *curve, size_t slot, const struct band_settings *band)
{
    equaliser_add(curve, slot,
                  section_peak(band->freq_hz, band->width_hz, band->gain_db, curve->rate_hz));
}

struct equaliser wanted_curve(const struct settings *settings, double rate_hz, double *cut_db)
{
    const struct liveeq_settings *liveeq = &settings->liveeq;
    struct equaliser curve = equaliser_flat(db_to_gain(settings->hearthrough.gain_db), rate_hz);
    if (liveeq->enabled) {
        equaliser_add(&curve, SLOT_SHELF,
                      section_low_shelf(liveeq->shelf_hz, liveeq->shelf_db, rate_hz));
        for (size_t i = 0; i < LIVEEQ_BANDS; i++)
            add_band(&curve, SLOT_FIRST_BAND + i, &liveeq->bands[i]);
    }
    const double excess =
        fmax(equaliser_peak_gain(&curve) / db_to_gain(settings->protect.max_boost_db), 1.0);
    curve.gain /= excess;
    *cut_db = gain_to_db(excess);
    return curve;
}

void add_canal_correction(struct equaliser *curve, const struct hearthrough_settings *canal)
{
    equaliser_add(curve, SLOT_HIGHPASS, section_highpass(canal->highpass_hz, curve->rate_hz));
    add_band(curve, SLOT_PEAK, &canal->peak);
    add_band(curve, SLOT_NOTCH, &canal->notch);
}
