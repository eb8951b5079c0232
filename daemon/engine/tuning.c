#include "daemon/engine/tuning.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/dynamics/limiter.h"

struct tuning *tuning_new(const struct settings *settings, struct stream stream)
{
    struct tuning *tuning = allocate(1, sizeof *tuning);
    tuning->stream = stream;
    tuning->output_gain = stream.open && !settings->mute ? 1.0 : 0.0;
    tuning->ceiling = limiter_ceiling(settings->ceiling_dbfs);
    return tuning;
}

void tuning_free(struct tuning *tuning)
{
    if (tuning)
        shared_release(tuning->long_filter);
    free(tuning);
}
