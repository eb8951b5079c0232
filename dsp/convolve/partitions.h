/* A pair of impulse responses, cut up and transformed for the convolver. Make and free it off the
 * audio thread; it never changes in between.
 *
 *   taps 0 to 31      the head, applied directly, so that there is no latency
 *   taps 32 to 511    near partitions of 32, computed as each block of 32 ends
 *   taps 512 on       far partitions of 256, which have a whole block of time to be computed in */
#pragma once

#include <complex.h>

#include <fftw3.h>

#include "dsp/convolve/kernels.h"
#include "dsp/spectrum/response.h"

enum range { NEAR, FAR, RANGES };
enum { NEAR_BLOCK = HEAD_TAPS, FAR_BLOCK = 256, FAR_FIRST_TAP = 2 * FAR_BLOCK };

static inline size_t range_block(enum range range)
{
    return range == NEAR ? NEAR_BLOCK : FAR_BLOCK;
}

/* The last group is there for the bin at half the rate. */
static inline size_t range_groups(enum range range)
{
    return range_block(range) / GROUP_BINS + 1;
}

size_t range_partitions(enum range range, size_t length);

/* A transform of two blocks, out of place, that is safe on the audio thread. */
fftwf_plan range_plan(enum range range, int direction);

struct partitions {
    float head[HEAD_TAPS * EARS];
    size_t counts[RANGES];
    struct bin_group *spectra[RANGES]; /* by group, then by partition */
};

struct partitions *partitions_new(const struct response ears[EARS]);
void partitions_free(struct partitions *partitions);
