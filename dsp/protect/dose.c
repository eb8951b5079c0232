#include "dsp/protect/dose.h"

#include <string.h>

/* For 40 hours in seven days (ITU-T H.870), or five working days of 8 (NIOSH). */
static const double WEEKLY_DBA[] = {
    [ALLOWANCE_WHO] = 80.0, [ALLOWANCE_CAUTIOUS] = 75.0, [ALLOWANCE_NIOSH] = 85.0};
#define WEEKLY_HOURS 40.0
#define NIOSH_DAYS 5.0

void dose_add(struct dose *dose, double now_s, double day_start_s, double duration_s,
              double power_pa2)
{
    if (!dose->count || dose->hours[dose->count - 1].start_s < fmax(now_s - HOUR_S, day_start_s)) {
        if (dose->count == DOSE_HOURS)
            memmove(dose->hours, dose->hours + 1, --dose->count * sizeof *dose->hours);
        dose->hours[dose->count++] = (struct dose_hour){.start_s = now_s};
    }
    dose->hours[dose->count - 1].measured_s += duration_s;
    dose->hours[dose->count - 1].exposure_pa2h += power_pa2 * duration_s / HOUR_S;
}

double allowance_pa2h(enum allowance allowance)
{
    return dba_to_pa2(WEEKLY_DBA[allowance]) * WEEKLY_HOURS;
}

static double exposure_since(const struct dose *dose, double since_s)
{
    double exposure_pa2h = 0.0;
    for (size_t i = 0; i < dose->count; i++)
        if (dose->hours[i].start_s + HOUR_S > since_s)
            exposure_pa2h += dose->hours[i].exposure_pa2h;
    return exposure_pa2h;
}

double dose_share(const struct dose *dose, enum allowance allowance, double now_s)
{
    const double daily =
        allowance == ALLOWANCE_NIOSH ? NIOSH_DAYS * exposure_since(dose, now_s - DAY_S) : 0.0;
    return fmax(exposure_since(dose, now_s - WEEK_S), daily) / allowance_pa2h(allowance);
}

double dose_left_s(const struct dose *dose, enum allowance allowance, double now_s,
                   double power_pa2)
{
    double left_pa2h = allowance_pa2h(allowance) - exposure_since(dose, now_s - WEEK_S);
    if (allowance == ALLOWANCE_NIOSH)
        left_pa2h = fmin(left_pa2h, allowance_pa2h(allowance) / NIOSH_DAYS -
                                        exposure_since(dose, now_s - DAY_S));
    return clamp(left_pa2h / fmax(power_pa2, REFERENCE_PA2) * HOUR_S, 0.0, WEEK_S);
}
