#include "dsp/convolve/convolver.h"

#include <stdalign.h>
#include <stdbool.h>
#include <string.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"

/* A far block is computed in steps, one as each near block begins: the forward transform, then
 * shares of the products, then the inverse transform. */
enum { STEPS = FAR_BLOCK / NEAR_BLOCK, PRODUCT_STEPS = STEPS - 2 };
enum { NEAR_GROUPS = NEAR_BLOCK / GROUP_BINS + 1, FAR_GROUPS = FAR_BLOCK / GROUP_BINS + 1 };

/* The input's past for one range of partitions. It serves any filter. */
struct delay_line {
    struct history history;
    size_t filled; /* blocks since the reset; older slots hold nothing */
    fftwf_plan forward, inverse;
};

/* One filter's results. Of each transform's two blocks, the second is the output. */
struct voice {
    alignas(64) float near[2 * NEAR_BLOCK * EARS];
    float far[2][2 * FAR_BLOCK * EARS]; /* playing and being computed, in turn */
    struct bin_group far_sums[FAR_GROUPS];
    size_t summed_groups;
    const struct partitions *filter;
};

struct convolver {
    alignas(64) float input[2 * FAR_BLOCK * EARS]; /* the last far block, then this one */
    float packed[(2 * FAR_BLOCK + 8) * EARS];
    float output[NEAR_BLOCK * EARS];
    struct bin_group near_sums[NEAR_GROUPS];
    struct voice voices[2];
    struct voice *current, *outgoing;
    struct delay_line lines[RANGES];
    const struct kernels *kernels;
    bool is_changing; /* false in a fade that keeps the filter */
    size_t position;  /* in the far block */
    size_t playing;   /* which of a voice's far results */
};

static void remember(struct convolver *convolver, enum range range, float *two_blocks)
{
    struct delay_line *line = &convolver->lines[range];
    struct history *history = &line->history;
    if (!history->groups)
        return;
    history->newest = (history->newest - 1) & history->mask;
    line->filled = smaller(line->filled + 1, history->mask + 1);
    fftwf_execute_dft(line->forward, (float complex *)two_blocks,
                      (float complex *)convolver->packed);
    convolver->kernels->split(convolver->packed, range_block(range),
                              history->groups + history->newest, history->stride);
}

/* Sums the products for some groups of bins, as things stood `age` blocks ago. */
static void multiply(const struct convolver *convolver, enum range range, size_t age,
                     const struct partitions *filter, struct bin_group *sums, size_t from,
                     size_t to)
{
    const struct delay_line *line = &convolver->lines[range];
    struct history history = line->history;
    history.newest += age;
    const size_t count = smaller(filter->counts[range], larger(line->filled, age) - age);
    convolver->kernels->accumulate(&history, filter->spectra[range], filter->counts[range], count,
                                   sums, from, to);
}

static void to_sound(struct convolver *convolver, enum range range, const struct bin_group *sums,
                     float *two_blocks)
{
    convolver->kernels->merge(sums, range_block(range), convolver->packed);
    fftwf_execute_dft(convolver->lines[range].inverse, (float complex *)convolver->packed,
                      (float complex *)two_blocks);
}

static void compute_near(struct convolver *convolver, struct voice *voice)
{
    if (!voice->filter->counts[NEAR])
        return;
    multiply(convolver, NEAR, 0, voice->filter, convolver->near_sums, 0, NEAR_GROUPS);
    to_sound(convolver, NEAR, convolver->near_sums, voice->near);
}

/* The products are shared among the steps that are left, which are fewer for a new voice. */
static void compute_far_step(struct convolver *convolver, struct voice *voice, size_t step)
{
    if (!voice->filter->counts[FAR] || step == 0)
        return;
    const size_t from = voice->summed_groups;
    voice->summed_groups +=
        (FAR_GROUPS - from) / (1 + PRODUCT_STEPS - smaller(step, PRODUCT_STEPS));
    multiply(convolver, FAR, 0, voice->filter, voice->far_sums, from, voice->summed_groups);
    if (step < STEPS - 1)
        return;
    to_sound(convolver, FAR, voice->far_sums, voice->far[!convolver->playing]);
    voice->summed_groups = 0;
}

/* Gives a voice the results that it would have by now. */
static void catch_up(struct convolver *convolver, struct voice *voice)
{
    memset(voice->near, 0, sizeof voice->near);
    compute_near(convolver, voice);
    if (!voice->filter->counts[FAR]) {
        memset(voice->far, 0, sizeof voice->far);
        return;
    }
    multiply(convolver, FAR, 1, voice->filter, voice->far_sums, 0, FAR_GROUPS);
    to_sound(convolver, FAR, voice->far_sums, voice->far[convolver->playing]);
    voice->summed_groups = 0;
    if (convolver->position / NEAR_BLOCK == STEPS - 1)
        compute_far_step(convolver, voice, STEPS - 1);
}

static void begin_near_block(struct convolver *convolver)
{
    float *this_block = convolver->input + (size_t)FAR_BLOCK * EARS;
    remember(convolver, NEAR, this_block + convolver->position * EARS - 2L * NEAR_BLOCK * EARS);
    if (convolver->position == FAR_BLOCK) {
        remember(convolver, FAR, convolver->input);
        memcpy(convolver->input, this_block, sizeof convolver->input / 2);
        convolver->position = 0;
        convolver->playing = !convolver->playing;
    }
    for (size_t i = 0; i < COUNT_OF(convolver->voices); i++) {
        if (convolver->voices[i].filter) {
            compute_near(convolver, &convolver->voices[i]);
            compute_far_step(convolver, &convolver->voices[i], convolver->position / NEAR_BLOCK);
        }
    }
}

static void play(struct convolver *convolver, const struct voice *voice, stereo *sound,
                 size_t frames)
{
    if (!voice->filter) {
        memset(sound, 0, frames * sizeof *sound);
        return;
    }
    const size_t from = convolver->position % NEAR_BLOCK;
    const size_t block_at = (FAR_BLOCK + convolver->position - from) * EARS;
    convolver->kernels->head(
        voice->filter->head, convolver->input + block_at, voice->near + (size_t)NEAR_BLOCK * EARS,
        voice->far[convolver->playing] + block_at, convolver->output, from, from + frames);
    convolver->kernels->widen(convolver->output + from * EARS, sound, frames);
}

/* Within one near block. `share` is NULL, or the new filter's at each frame. */
static void run_piece(struct convolver *convolver, const double *share, stereo *sound,
                      size_t frames)
{
    /* Coming from silence there is no past, and a sudden start would click at every late tap. */
    const bool waking = share && !convolver->outgoing->filter;
    for (size_t n = 0; waking && n < frames; n++)
        sound[n] *= share[n];

    convolver->kernels->narrow(sound, convolver->input + (FAR_BLOCK + convolver->position) * EARS,
                               frames);
    play(convolver, convolver->current, sound, frames);
    if (share && !waking) {
        stereo outgoing[NEAR_BLOCK];
        play(convolver, convolver->outgoing, outgoing, frames);
        for (size_t n = 0; n < frames; n++)
            sound[n] = outgoing[n] + (sound[n] - outgoing[n]) * share[n];
    }
    convolver->position += frames;
    if (convolver->position % NEAR_BLOCK == 0)
        begin_near_block(convolver);
}

void convolver_run(struct convolver *convolver, const double *share, stereo *sound, size_t frames)
{
    if (!share || !convolver->is_changing) {
        convolver->outgoing->filter = NULL;
        share = NULL;
    }
    if (!convolver->current->filter && !convolver->outgoing->filter) {
        memset(sound, 0, frames * sizeof *sound);
        return;
    }
    for (size_t done = 0; done < frames;) {
        const size_t piece = smaller(frames - done, NEAR_BLOCK - convolver->position % NEAR_BLOCK);
        run_piece(convolver, share ? share + done : NULL, sound + done, piece);
        done += piece;
    }
}

void convolver_reset(struct convolver *convolver, const struct partitions *filter)
{
    convolver->current->filter = filter;
    convolver->outgoing->filter = NULL;
    if (!filter)
        return;
    memset(convolver->input, 0, sizeof convolver->input);
    memset(convolver->current->near, 0, sizeof convolver->current->near);
    memset(convolver->current->far, 0, sizeof convolver->current->far);
    convolver->lines[NEAR].filled = convolver->lines[FAR].filled = 0;
    convolver->position = convolver->current->summed_groups = 0;
}

void convolver_change(struct convolver *convolver, const struct partitions *filter)
{
    convolver->is_changing = filter != convolver->current->filter;
    if (!convolver->is_changing)
        return;
    if (!convolver->current->filter) {
        convolver_reset(convolver, filter);
        return;
    }
    struct voice *spare = convolver->outgoing;
    convolver->outgoing = convolver->current;
    convolver->current = spare;
    spare->filter = filter;
    if (filter)
        catch_up(convolver, spare);
}

struct convolver *convolver_new(size_t most_taps, const struct kernels *kernels)
{
    struct convolver *convolver = allocate_locked(1, sizeof *convolver);
    convolver->kernels = kernels;
    convolver->current = &convolver->voices[0];
    convolver->outgoing = &convolver->voices[1];
    for (enum range range = NEAR; range < RANGES; range++) {
        struct delay_line *line = &convolver->lines[range];
        line->forward = range_plan(range, FFTW_FORWARD);
        line->inverse = range_plan(range, FFTW_BACKWARD);
        /* Catching up looks one block further back. The odd stride spreads the rings over the
         * cache's sets. */
        const size_t slots = next_power_of_two(range_partitions(range, most_taps) + 1);
        line->history = (struct history){.stride = slots + 1, .mask = slots - 1};
        if (range == NEAR || slots > 1)
            line->history.groups =
                allocate_locked(range_groups(range) * (slots + 1), sizeof(struct bin_group));
    }
    return convolver;
}

void convolver_free(struct convolver *convolver)
{
    if (!convolver)
        return;
    for (enum range range = NEAR; range < RANGES; range++) {
        fftwf_destroy_plan(convolver->lines[range].forward);
        fftwf_destroy_plan(convolver->lines[range].inverse);
        free_locked(convolver->lines[range].history.groups);
    }
    free_locked(convolver);
}
