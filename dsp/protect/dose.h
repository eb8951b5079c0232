/* Sound exposure by equal energy, hour by hour. Times are seconds on any clock that never jumps.
 * Not on the audio thread. */
#pragma once

#include <stdbool.h>

#include "dsp/core/units.h"

#define REFERENCE_PA2 4e-10
#define HOUR_S 3600.0
#define DAY_S (24 * HOUR_S)
#define WEEK_S (7 * DAY_S)

static inline double dba_to_pa2(double level_dba)
{
    return REFERENCE_PA2 * square(db_to_gain(level_dba));
}

/* No lower than the threshold of hearing. */
static inline double pa2_to_dba(double power_pa2)
{
    return fmax(gain_to_db(sqrt(power_pa2 / REFERENCE_PA2)), 0.0);
}

enum allowance { ALLOWANCE_WHO, ALLOWANCE_CAUTIOUS, ALLOWANCE_NIOSH };

/* More than a week has, even where midnight splits an hour. Hours leave only to make room, so a
 * clock that is wrong for a while deletes nothing. */
enum { DOSE_HOURS = 256 };

struct dose_hour {
    double start_s, measured_s, exposure_pa2h;
};

/* Start from all zeros. The oldest hour comes first. */
struct dose {
    struct dose_hour hours[DOSE_HOURS];
    size_t count;
};

/* Starts a new hour if the last one is full, or began before `day_start_s`. */
void dose_add(struct dose *dose, double now_s, double day_start_s, double duration_s,
              double power_pa2);

/* Whether any part of the hour is in the last seven days. */
static inline bool dose_hour_counts(const struct dose_hour *hour, double now_s)
{
    return hour->start_s + HOUR_S > now_s - WEEK_S;
}

double allowance_pa2h(enum allowance allowance);

/* 1 when it is spent. NIOSH also limits the last 24 hours, and the fuller of the two counts. */
double dose_share(const struct dose *dose, enum allowance allowance, double now_s);

/* Until it is spent at this power. */
double dose_left_s(const struct dose *dose, enum allowance allowance, double now_s,
                   double power_pa2);
