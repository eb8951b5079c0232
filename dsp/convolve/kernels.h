/* The convolver's inner loops, once for each kind of processor. Audio thread.
 *
 * Sound is interleaved floats, so a frame is also a complex number, left + j right, and one complex
 * transform serves both ears. */
#pragma once

#include "dsp/core/stereo.h"

enum { HEAD_TAPS = 32, GROUP_BINS = 4 };

/* Four bins of both ears' spectra, in one cache line. */
struct bin_group {
    float real[GROUP_BINS * EARS], imaginary[GROUP_BINS * EARS];
};

/* The spectra of past blocks: a ring for each group of bins, with the newest at `newest` and older
 * ones after it. */
struct history {
    struct bin_group *groups;
    size_t stride, mask, newest;
};

struct kernels {
    const char *name;

    void (*narrow)(const stereo *sound, float *samples, size_t frames);
    void (*widen)(const float *samples, stereo *sound, size_t frames);

    /* out = near + far + taps * input, for at least the frames in [from, to) of a block of
     * HEAD_TAPS. A frame's result does not depend on the range. */
    void (*head)(const float *taps, const float *input, const float *near, const float *far,
                 float *out, size_t from, size_t to);

    /* Parts the transform of 2 * block frames into twice each ear's spectrum. It needs room for one
     * more bin. */
    void (*split)(float *packed, size_t block, struct bin_group *groups, size_t stride);

    /* The reverse, without the factor. */
    void (*merge)(const struct bin_group *groups, size_t block, float *packed);

    /* For each group in [from, to), sums history times filter over `count` partitions. */
    void (*accumulate)(const struct history *history, const struct bin_group *filter,
                       size_t filter_stride, size_t count, struct bin_group *sums, size_t from,
                       size_t to);
};

/* Each is NULL where this processor cannot run it. */
const struct kernels *kernels_avx2(void);
const struct kernels *kernels_neon(void);
const struct kernels *kernels_plain(void);

static inline const struct kernels *kernels_fastest(void)
{
    const struct kernels *const choices[] = {kernels_avx2(), kernels_neon()};
    for (size_t i = 0; i < sizeof choices / sizeof(void *); i++)
        if (choices[i])
            return choices[i];
    return kernels_plain();
}
