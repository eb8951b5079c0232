/* The hardware volumes of the outside microphones and of the output. */
#pragma once

#include <stdbool.h>

/* As gains, and 0 where the server does not say. */
struct volumes {
    double mic, out;
};

static inline bool volumes_are_known(struct volumes volumes)
{
    return volumes.mic > 0.0 && volumes.out > 0.0;
}
