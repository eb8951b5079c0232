/* The kernels, written once. Each kernels_*.c first defines KERNELS_NAME, the attribute TARGET, the
 * type `vector` of LANE_FRAMES frames, and these operations on it:
 *
 *   load, store, load_stereo, store_stereo    from and to memory, at any alignment
 *   repeat_frame                              one frame into every lane
 *   add, subtract, multiply_add               lane by lane
 *   reverse_frames                            the last frame first
 *   times_j                                   each (left, right) becomes (-right, left) */
#pragma once

enum { LANES = LANE_FRAMES * EARS, MOST_SUMS = 8, TAPS_AT_ONCE = 4 };

static const float ZEROS[EARS];

TARGET static void narrow(const stereo *sound, float *samples, size_t frames)
{
    size_t n = 0;
    for (; n + LANE_FRAMES <= frames; n += LANE_FRAMES)
        store(samples + n * EARS, load_stereo(sound + n));
    for (; n < frames; n++) {
        samples[n * EARS + LEFT] = (float)sound[n][LEFT];
        samples[n * EARS + RIGHT] = (float)sound[n][RIGHT];
    }
}

TARGET static void widen(const float *samples, stereo *sound, size_t frames)
{
    size_t n = 0;
    for (; n + LANE_FRAMES <= frames; n += LANE_FRAMES)
        store_stereo(sound + n, load(samples + n * EARS));
    for (; n < frames; n++)
        sound[n] = (stereo){samples[n * EARS + LEFT], samples[n * EARS + RIGHT]};
}

/* Taps that lie a whole vector apart meet the same input vectors, so each is loaded once for
 * several of them. `count` is a constant after inlining, which keeps the sums in registers. */
TARGET static inline __attribute__((always_inline)) void
head_vectors(const float *taps, const float *input, const float *near, const float *far, float *out,
             const int count)
{
    vector sums[MOST_SUMS];
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < count; i++)
        sums[i] = add(load(near + i * LANES), load(far + i * LANES));

    for (ptrdiff_t base = 0; base < HEAD_TAPS; base += (ptrdiff_t)TAPS_AT_ONCE * LANE_FRAMES) {
        for (ptrdiff_t tap = base; tap < base + LANE_FRAMES; tap++) {
#pragma GCC unroll 11
            for (ptrdiff_t at = 1 - TAPS_AT_ONCE; at < count; at++) {
                const vector past = load(input + at * LANES - tap * EARS);
#pragma GCC unroll 4
                for (ptrdiff_t j = 0; j < TAPS_AT_ONCE; j++)
                    if (at + j >= 0 && at + j < count)
                        sums[at + j] = multiply_add(repeat_frame(taps + tap * EARS + j * LANES),
                                                    past, sums[at + j]);
            }
        }
    }
#pragma GCC unroll 8
    for (ptrdiff_t i = 0; i < count; i++)
        store(out + i * LANES, sums[i]);
}

TARGET static void head(const float *taps, const float *input, const float *near, const float *far,
                        float *out, size_t from, size_t to)
{
    const size_t end = (to + LANE_FRAMES - 1) / LANE_FRAMES;
    size_t at = from / LANE_FRAMES;
    for (size_t n = at * LANES; at + MOST_SUMS <= end; at += MOST_SUMS, n = at * LANES)
        head_vectors(taps, input + n, near + n, far + n, out + n, MOST_SUMS);
    for (size_t n = at * LANES; at + MOST_SUMS / 2 <= end; at += MOST_SUMS / 2, n = at * LANES)
        head_vectors(taps, input + n, near + n, far + n, out + n, MOST_SUMS / 2);
    for (size_t n = at * LANES; at < end; at++, n = at * LANES)
        head_vectors(taps, input + n, near + n, far + n, out + n, 1);
}

/* With z the bin and w its mirror image, z + w holds both ears' real parts, and j (z - w) their
 * imaginary parts with the sign turned. That sign is the same in every spectrum, so it cancels. */
TARGET static void split(float *packed, size_t block, struct bin_group *groups, size_t stride)
{
    float *mirror = packed + 2 * block * EARS;
    mirror[LEFT] = packed[LEFT];
    mirror[RIGHT] = packed[RIGHT];
    for (size_t bin = 0; bin < block + GROUP_BINS; bin += LANE_FRAMES) {
        const vector z = load(packed + bin * EARS);
        const vector w = reverse_frames(load(mirror - (bin + LANE_FRAMES - 1) * EARS));
        struct bin_group *group = &groups[bin / GROUP_BINS * stride];
        store(group->real + bin % GROUP_BINS * EARS, add(z, w));
        store(group->imaginary + bin % GROUP_BINS * EARS, times_j(subtract(z, w)));
    }
}

TARGET static void merge(const struct bin_group *groups, size_t block, float *packed)
{
    float *mirror = packed + 2 * block * EARS;
    for (size_t bin = 0; bin < block; bin += LANE_FRAMES) {
        const struct bin_group *group = &groups[bin / GROUP_BINS];
        const vector real = load(group->real + bin % GROUP_BINS * EARS);
        const vector turned = times_j(load(group->imaginary + bin % GROUP_BINS * EARS));
        store(packed + bin * EARS, subtract(real, turned));
        store(mirror - (bin + LANE_FRAMES - 1) * EARS, reverse_frames(add(real, turned)));
    }
    /* The bin at half the rate is its own mirror image, and real. */
    packed[block * EARS + LEFT] = groups[block / GROUP_BINS].real[LEFT];
    packed[block * EARS + RIGHT] = groups[block / GROUP_BINS].real[RIGHT];
}

TARGET static void accumulate(const struct history *history, const struct bin_group *filter,
                              size_t filter_stride, size_t count, struct bin_group *sums,
                              size_t from, size_t to)
{
    const size_t newest = history->newest;
    const size_t mask = history->mask;
    for (size_t group = from; group < to; group++) {
        const struct bin_group *ring = &history->groups[group * history->stride];
        const struct bin_group *partitions = &filter[group * filter_stride];
        for (size_t lane = 0; lane < (size_t)GROUP_BINS * EARS; lane += LANES) {
            /* Four sums, so that none waits for another. */
            vector real_real = repeat_frame(ZEROS);
            vector imaginary_imaginary = real_real;
            vector real_imaginary = real_real;
            vector imaginary_real = real_real;
#pragma GCC unroll 2
            for (size_t age = 0; age < count; age++) {
                const struct bin_group *past = &ring[(newest + age) & mask];
                const vector x_real = load(past->real + lane);
                const vector x_imaginary = load(past->imaginary + lane);
                const vector h_real = load(partitions[age].real + lane);
                const vector h_imaginary = load(partitions[age].imaginary + lane);
                real_real = multiply_add(x_real, h_real, real_real);
                imaginary_imaginary = multiply_add(x_imaginary, h_imaginary, imaginary_imaginary);
                real_imaginary = multiply_add(x_real, h_imaginary, real_imaginary);
                imaginary_real = multiply_add(x_imaginary, h_real, imaginary_real);
            }
            store(sums[group].real + lane, subtract(real_real, imaginary_imaginary));
            store(sums[group].imaginary + lane, add(real_imaginary, imaginary_real));
        }
    }
}

static const struct kernels KERNELS = {KERNELS_NAME, narrow, widen, head, split, merge, accumulate};
