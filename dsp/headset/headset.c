#include "dsp/headset/headset.h"

#include "dsp/core/units.h"
#include "dsp/spectrum/curve.h"

/* The paper's three steps, with each edge a third of an octave wide. */
static const struct curve_point LIVEEQ_LEAK[] = {{624, -10}, {786, -30}, {6682, -30}, {8418, -40}};

void fit_clear(struct fit *fit)
{
    for (size_t path = 0; path < PATH_COUNT; path++)
        for (size_t ear = 0; ear < EARS; ear++)
            response_free(&fit->paths[path][ear]);
}

struct fit fit_of_liveeq_model(double rate_hz)
{
    struct fit fit = {0};
    for (size_t ear = 0; ear < EARS; ear++) {
        fit.paths[PATH_LEAK][ear] =
            curve_response((struct curve){LIVEEQ_LEAK, COUNT_OF(LIVEEQ_LEAK)}, rate_hz);
        fit.paths[PATH_DRIVER][ear] = response_copy(&(float){1.0F}, 1);
    }
    return fit;
}
