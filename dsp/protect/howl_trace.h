/* One microphone's recent past, as a level and a tonality for each tick of about 1 ms. A howl
 * leaves its mark there: one tone, which grows by equal decibels in equal times. Audio thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { TRACE_TICKS = 1024 };

/* Start from all zeros, but for the first. */
struct howl_trace {
    /* A howl comes in pulses, one for each round trip. Gaps up to this long are bridged. */
    size_t gap_ticks;
    float powers[TRACE_TICKS];
    float periods_frames[TRACE_TICKS]; /* 0 where it is no tone */
    size_t ticks;

    double power;
    double crossed_at, period_frames; /* of the last rising zero crossing */
    size_t even_periods;              /* in a row */
};

/* Takes a rising zero crossing, at any fraction of a frame. */
void howl_trace_cross(struct howl_trace *trace, double frame);

/* Ends a tick with this mean square. */
void howl_trace_tick(struct howl_trace *trace, double power, double frame, double rate_hz);

/* Whether the level has just come up through two such spans, as a tone and not slowing down. A
 * sound that is switched on or faded in slows down as it rises. */
bool howl_trace_has_grown(const struct howl_trace *trace, double span_db);

/* A howl may be at full strength before it has narrowed to a tone. Nothing else rises by steep and
 * equal stairs, one for each round trip. A syllable too may rise in a straight line of decibels. */
bool howl_trace_has_climbed_stairs(const struct howl_trace *trace);
bool howl_trace_has_climbed_straight(const struct howl_trace *trace);

/* Of the last gap's length. */
double howl_trace_peak_power(const struct howl_trace *trace);
bool howl_trace_is_tonal(const struct howl_trace *trace);
