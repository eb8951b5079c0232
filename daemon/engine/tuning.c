#include "daemon/engine/tuning.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"
#include "dsp/dynamics/limiter.h"

enum slot { SLOT_HIGHPASS, SLOT_PEAK, SLOT_NOTCH, SLOT_SHELF, SLOT_FIRST_BAND };
_Static_assert(SLOT_FIRST_BAND + LIVEEQ_BANDS <= EQUALISER_SLOTS, "raise EQUALISER_SLOTS");

static void add_band(struct equaliser *curve, size_t slot, const struct band_settings *band)
{
    equaliser_add(curve, slot,
                  section_peak(band->freq_hz, band->width_hz, band->gain_db, curve->rate_hz));
}

/* What the user asks for: the gain times LiveEQ, held under protect.max_boost. */
static struct equaliser wanted_curve(const struct settings *settings, double rate_hz,
                                     struct tuning_notes *notes)
{
    const struct liveeq_settings *liveeq = &settings->liveeq;
    struct equaliser curve = equaliser_flat(db_to_gain(settings->hearthrough.gain_db), rate_hz);
    if (liveeq->enabled) {
        equaliser_add(&curve, SLOT_SHELF,
                      section_low_shelf(liveeq->shelf_hz, liveeq->shelf_db, rate_hz));
        for (size_t i = 0; i < LIVEEQ_BANDS; i++)
            add_band(&curve, SLOT_FIRST_BAND + i, &liveeq->bands[i]);
    }
    const double excess = equaliser_peak_gain(&curve) / db_to_gain(settings->max_boost_db);
    if (excess > 1.0) {
        curve.gain /= excess;
        notes->boost_cut_db = gain_to_db(excess);
    }
    return curve;
}

/* Undoes what closing the ear canal does: more bass, and its resonance moved up. */
static void add_canal_correction(struct equaliser *curve, const struct hearthrough_settings *canal)
{
    equaliser_add(curve, SLOT_HIGHPASS, section_highpass(canal->highpass_hz, curve->rate_hz));
    add_band(curve, SLOT_PEAK, &canal->peak);
    add_band(curve, SLOT_NOTCH, &canal->notch);
}

struct tuning *tuning_design(const struct settings *settings, struct stream stream)
{
    struct tuning *tuning = allocate(1, sizeof *tuning);
    tuning->stream = stream;
    tuning->output_gain = stream.open && !settings->mute ? 1.0 : 0.0;
    tuning->ceiling = limiter_ceiling(settings->ceiling_dbfs);

    if (stream.open && settings->hearthrough.mode != MODE_OFF) {
        struct equaliser curve = wanted_curve(settings, stream.rate_hz, &tuning->notes);
        if (settings->hearthrough.mode == MODE_PARAMETRIC)
            add_canal_correction(&curve, &settings->hearthrough);
        cascade_prepare(&tuning->hearthrough, &curve);
    }
    return tuning;
}

void tuning_free(struct tuning *tuning)
{
    free(tuning);
}
