#include "dsp/hearthrough/matched.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"
#include "dsp/hearthrough/cost.h"
#include "dsp/hearthrough/descent.h"
#include "dsp/hearthrough/schur.h"
#include "dsp/spectrum/smooth.h"

/* Schur's recursion needs the target above the leak. Wherever the leak is the goal, any more than
 * a hair makes the filter play a long train of echoes for nothing. */
#define LEAST_LIFT_DB 0.02
#define LIFT_GROWTH 3.0
enum { MOST_LIFTS = 8, MOST_STEPS = 250 };
/* In the variables of the descent, the curvature is about that of a decibel: 8.7 squared. */
#define FIRST_STEP 0.01

/* The descent moves a signal that becomes the filter by way of `shaping`, a minimum-phase filter
 * that evens out the cost's curvature across frequency. Steps then serve all octaves alike. */
struct matcher {
    const struct plant *plant;
    struct cost *cost;
    struct descent *descent; /* NULL if the leak is enough everywhere */
    size_t steps;
    float complex *shaping;
    float complex *spectrum;
    float *taps;
};

static void find_shaping(struct matcher *matcher)
{
    const struct plant *plant = matcher->plant;
    struct fft *fft = plant->fft;
    const float *goal = cost_goal(matcher->cost);
    float *level = fft_new_levels(fft);
    for (size_t k = 0; k < fft->bins; k++) {
        const float effect = plant->driver_level[k] / goal[k];
        const float restraint = 0.3F / fmaxf(plant->cap[k], 1e-4F);
        level[k] = cost_weights(matcher->cost)[k] * (effect * effect + restraint * restraint);
    }
    smooth_bins(level, fft->bins, 1.0 / 6);
    for (size_t k = 0; k < fft->bins; k++)
        level[k] = 1.0F / sqrtf(level[k] * (float)fft->size / 2);
    struct response shaping = fft_minimum_phase_response(fft, level, plant->taps);
    matcher->shaping = fft_spectrum_of(fft, &shaping);
    response_free(&shaping);
    free(level);
}

/* With `backward`, it is the transposed operation, which carries a gradient the other way. */
static void shape(const struct matcher *matcher, const float *from, float *to, bool backward)
{
    struct fft *fft = matcher->plant->fft;
    float complex *restrict spectrum = matcher->spectrum;
    const float complex *restrict shaping = matcher->shaping;
    const float sign = backward ? -1.0F : 1.0F;
    fft_forward(fft, from, matcher->plant->taps, spectrum);
    for (size_t k = 0; k < fft->bins; k++)
        spectrum[k] *= CMPLXF(crealf(shaping[k]), sign * cimagf(shaping[k]));
    fft_inverse(fft, spectrum, to, matcher->plant->taps);
}

static double cost_at(void *context, const float *point, float *gradient)
{
    const struct matcher *matcher = context;
    shape(matcher, point, matcher->taps, false);
    const double cost = cost_of_filter(matcher->cost, matcher->taps, gradient);
    shape(matcher, gradient, gradient, true);
    return cost;
}

/* Leaves goal * allpass in `spectrum`, where the allpass begins like leak / goal. */
static bool find_ideal_eardrum(const struct matcher *matcher, double lift_db)
{
    const struct plant *plant = matcher->plant;
    struct fft *fft = plant->fft;
    float *lifted = fft_new_levels(fft);
    const float lift = (float)db_to_gain(lift_db);
    for (size_t k = 0; k < fft->bins; k++)
        lifted[k] = fmaxf(cost_goal(matcher->cost)[k], lift * plant->leak_level[k]);
    float complex *goal = fft_minimum_phase(fft, lifted);
    for (size_t k = 0; k < fft->bins; k++)
        matcher->spectrum[k] = plant->mean_leak[k] / goal[k];
    struct response head = response_new(plant->head_frames);
    fft_inverse(fft, matcher->spectrum, head.taps, head.length);

    struct response allpass = response_new(head.length + plant->taps);
    const bool found = schur_continue(head.taps, head.length, 1.0, &allpass);
    response_fade_out(&allpass, plant->taps / 3);
    fft_forward(fft, allpass.taps, allpass.length, matcher->spectrum);
    for (size_t k = 0; k < fft->bins; k++)
        matcher->spectrum[k] *= goal[k];
    response_free(&head);
    response_free(&allpass);
    free(goal);
    free(lifted);
    return found;
}

/* The causal filter that comes nearest to that eardrum response, by Wiener and Hopf. */
static void find_start(const struct matcher *matcher, float *start)
{
    const struct plant *plant = matcher->plant;
    double lift_db = LEAST_LIFT_DB;
    for (int tries = 0; !find_ideal_eardrum(matcher, lift_db) && tries < MOST_LIFTS; tries++)
        lift_db *= LIFT_GROWTH;
    const float *goal = cost_goal(matcher->cost);
    for (size_t k = 0; k < plant->fft->bins; k++) {
        const float weight =
            cost_weights(matcher->cost)[k] * (float)plant->fft->size / 2 / (goal[k] * goal[k]);
        matcher->spectrum[k] = weight * (matcher->spectrum[k] - plant->mean_leak[k]) *
                               conjf(plant->mean_played[k] * matcher->shaping[k]);
    }
    fft_inverse(plant->fft, matcher->spectrum, start, plant->taps);
}

static bool leak_is_enough(const struct plant *plant)
{
    for (size_t k = 0; k < plant->fft->bins; k++)
        if (plant->target[k] > plant->leak_level[k])
            return false;
    return true;
}

struct matcher *matcher_new(const struct plant *plant)
{
    struct matcher *matcher = allocate(1, sizeof *matcher);
    matcher->plant = plant;
    if (leak_is_enough(plant))
        return matcher;
    matcher->cost = cost_new(plant);
    matcher->spectrum = fft_new_spectrum(plant->fft);
    matcher->taps = allocate(plant->taps, sizeof(float));
    find_shaping(matcher);
    float *start = allocate(plant->taps, sizeof(float));
    find_start(matcher, start);
    matcher->descent = descent_new(start, plant->taps, FIRST_STEP, cost_at, matcher);
    free(start);
    return matcher;
}

void matcher_free(struct matcher *matcher)
{
    if (!matcher)
        return;
    descent_free(matcher->descent);
    cost_free(matcher->cost);
    free(matcher->shaping);
    free(matcher->spectrum);
    free(matcher->taps);
    free(matcher);
}

bool matcher_improve(struct matcher *matcher)
{
    if (!matcher->descent || matcher->steps >= MOST_STEPS)
        return false;
    matcher->steps = descent_step(matcher->descent) ? matcher->steps + 1 : MOST_STEPS;
    return true;
}

struct response matcher_filter(const struct matcher *matcher)
{
    if (!matcher->descent)
        return response_new(1);
    struct response filter = response_new(matcher->plant->taps);
    shape(matcher, descent_point(matcher->descent), filter.taps, false);
    plant_enforce_cap(matcher->plant, &filter);
    return filter;
}
