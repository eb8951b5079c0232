#include "dsp/convolve/partitions.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"

static size_t first_tap(enum range range)
{
    return range == NEAR ? HEAD_TAPS : FAR_FIRST_TAP;
}

size_t range_partitions(enum range range, size_t length)
{
    const size_t end = range == NEAR ? smaller(length, FAR_FIRST_TAP) : length;
    return end > first_tap(range) ? (end - first_tap(range) - 1) / range_block(range) + 1 : 0;
}

fftwf_plan range_plan(enum range range, int direction)
{
    const size_t size = 2 * range_block(range);
    float complex *in = allocate(2 * size, sizeof *in);
    /* A buffered plan would allocate as it runs. */
    fftwf_plan plan =
        fftwf_plan_dft_1d((int)size, in, in + size, direction, FFTW_ESTIMATE | FFTW_NO_BUFFERING);
    free(in);
    return plan;
}

static void interleave(const struct response ears[EARS], size_t from, size_t frames, float gain,
                       float *samples)
{
    for (size_t n = 0; n < frames; n++)
        for (size_t ear = 0; ear < EARS; ear++)
            samples[n * EARS + ear] =
                from + n < ears[ear].length ? gain * ears[ear].taps[from + n] : 0.0F;
}

static struct bin_group *transform(const struct response ears[EARS], enum range range, size_t count)
{
    const size_t block = range_block(range);
    struct bin_group *spectra = allocate_locked(range_groups(range) * count, sizeof *spectra);
    float complex *samples = allocate(2 * block, sizeof *samples);
    float complex *packed = allocate(2 * block + 1, sizeof *packed);
    fftwf_plan plan = range_plan(range, FFTW_FORWARD);
    /* Takes out the transforms' gain, and the factor of two from splitting each side. */
    const float gain = 1.0F / (float)(2 * block * 4);
    for (size_t i = 0; i < count; i++) {
        interleave(ears, first_tap(range) + i * block, block, gain, (float *)samples);
        fftwf_execute_dft(plan, samples, packed);
        kernels_fastest()->split((float *)packed, block, spectra + i, count);
    }
    fftwf_destroy_plan(plan);
    free(samples);
    free(packed);
    return spectra;
}

struct partitions *partitions_new(const struct response ears[EARS])
{
    struct partitions *partitions = allocate_locked(1, sizeof *partitions);
    interleave(ears, 0, HEAD_TAPS, 1.0F, partitions->head);
    for (enum range range = NEAR; range < RANGES; range++) {
        partitions->counts[range] =
            range_partitions(range, larger(ears[LEFT].length, ears[RIGHT].length));
        if (partitions->counts[range])
            partitions->spectra[range] = transform(ears, range, partitions->counts[range]);
    }
    return partitions;
}

void partitions_free(struct partitions *partitions)
{
    if (!partitions)
        return;
    free_locked(partitions->spectra[NEAR]);
    free_locked(partitions->spectra[FAR]);
    free_locked(partitions);
}
