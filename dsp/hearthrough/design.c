#include "dsp/hearthrough/design.h"

#include <stdlib.h>

#include "dsp/core/memory.h"
#include "dsp/core/units.h"
#include "dsp/hearthrough/allpass.h"
#include "dsp/hearthrough/magnitude.h"
#include "dsp/hearthrough/matched.h"

/* The first filter gets a number of steps that shrinks with their price, in bins times fits. */
enum { QUICK_BINS = 40000 };

struct design {
    struct fft *fft;
    size_t ear_count; /* 1 where both are alike */
    struct plant *plants[EARS];
    struct matcher *matchers[EARS];
    struct response filters[EARS];
    double own_level;
};

double design_default_length_ms(double round_trip_ms)
{
    return clamp(40.0 + 9.0 * round_trip_ms, 64.0, 150.0);
}

static void design_ear(struct design *design, enum ear ear, enum design_method method)
{
    struct plant *plant = design->plants[ear];
    double level = 0.0;
    if (method == METHOD_MAGNITUDE_AT_LEAK_LEVEL) {
        level = allpass_highest_level(plant);
        plant_aim_flat(plant, level);
    }
    if (method == METHOD_MATCHED)
        design->matchers[ear] = matcher_new(plant);
    else if (method == METHOD_ALLPASS)
        design->filters[ear] = allpass_design(plant, &level);
    else
        design->filters[ear] = magnitude_design(plant);
    design->own_level += level / (double)design->ear_count;
}

struct design *design_new(const struct design_brief *brief, enum design_method method,
                          struct design *old)
{
    struct design *design = allocate(1, sizeof *design);
    design->fft = plant_new_fft(brief);
    design_free(old); /* no sooner, or FFTW would make its tables again */
    design->ear_count = headset_ears_are_alike(brief->headset) ? 1 : EARS;
    const double driver_delay_frames = plant_driver_delay_frames(brief->headset);
    for (enum ear ear = LEFT; ear < design->ear_count; ear++) {
        design->plants[ear] = plant_new(brief, ear, driver_delay_frames, design->fft);
        design_ear(design, ear, method);
    }
    for (size_t steps = QUICK_BINS / (design->fft->bins * brief->headset->fit_count); steps;
         steps--)
        design_refine(design);
    return design;
}

void design_free(struct design *design)
{
    if (!design)
        return;
    for (size_t ear = 0; ear < EARS; ear++) {
        matcher_free(design->matchers[ear]);
        plant_free(design->plants[ear]);
        response_free(&design->filters[ear]);
    }
    fft_free(design->fft);
    free(design);
}

bool design_refine(struct design *design)
{
    bool worked = false;
    for (size_t ear = 0; ear < EARS; ear++)
        worked |= design->matchers[ear] && matcher_improve(design->matchers[ear]);
    return worked;
}

struct partitions *design_partitions(struct design *design)
{
    for (size_t ear = 0; ear < EARS; ear++) {
        if (design->matchers[ear]) {
            response_free(&design->filters[ear]);
            design->filters[ear] = matcher_filter(design->matchers[ear]);
        }
    }
    return partitions_new(
        (struct response[]){design->filters[LEFT], design->filters[design->ear_count - 1]});
}

double design_own_level(const struct design *design)
{
    return design->own_level;
}

double design_excess(const struct design *design, const struct equaliser *after)
{
    double excess = 1.0;
    for (size_t ear = 0; ear < design->ear_count; ear++)
        excess = fmax(excess, plant_excess(design->plants[ear], &design->filters[ear], after));
    return excess;
}
