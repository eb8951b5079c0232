/* The hardware volumes of the outside microphones and of the output. */
#pragma once

#include <stdbool.h>

/* As gains, and 0 where the server does not say. */
struct volumes {
    double mic, out;
    bool mic_is_muted, out_is_muted;
};

static inline bool volumes_are_known(struct volumes volumes)
{
    return volumes.mic > 0.0 && volumes.out > 0.0;
}

static inline bool volumes_differ(struct volumes a, struct volumes b)
{
    return a.mic != b.mic || a.out != b.out || a.mic_is_muted != b.mic_is_muted ||
           a.out_is_muted != b.out_is_muted;
}
