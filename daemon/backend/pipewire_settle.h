/* Gets sound through a client's links at the period that it wants, and keeps it there.
 *
 * Since 0.3.81, forcing the period suspends every node on the driver. A link that is negotiating
 * at that moment fails, or leaves the whole graph waiting for a node that never runs. So the period
 * is forced only when every link is active, and whatever fails all the same is made anew. */
#pragma once

#include "daemon/backend/pipewire_core.h"

struct pipewire;

/* Start from all zeros. */
struct settler {
    size_t forced_period;
    bool rests, was_negotiating;
    unsigned restarts_left; /* until the device has started cleanly at the forced period */
    uint32_t slow_periods_at_start;
    uint32_t cycles_at_change, cycles_seen;
    double cycled_at_s, looked_at_s, relink_at_s;
    double waited_s;   /* with a server that answers */
    unsigned failures; /* with no calm between them */
    char cause[2 * PORT_NAME_BYTES];
};

/* Before a link to a device is added. */
void settler_expect_link(struct pipewire *pipewire);

/* Before a link to a device is removed, or the client leaves. It may take all links down until the
 * next step, and wait for the server. */
void settler_expect_unlink(struct pipewire *pipewire);

/* As `settle` and `rest` in struct backend_type. */
enum flow settler_step(struct pipewire *pipewire, size_t period_frames, struct report *report);
void settler_rest(struct pipewire *pipewire, bool rests);
