/* The callback's time as a share of a 32-frame period at 48 kHz. */
#include <stdio.h>

#include "daemon/base/log.h"
#include "daemon/design/designer.h"
#include "daemon/engine/engine.h"
#include "daemon/files/startup.h"
#include "dsp/core/units.h"
#include "dsp/signal/noise.h"
#include "tests/bench/timing.h"

enum { RATE_HZ = 48000, PERIOD = 32, PERIODS = 90000, PERIODS_TO_A_FADE = 15 };

#define ALL_OF_LIVEEQ                                                                              \
    "liveeq.enabled=1", "liveeq.band1.gain=3", "liveeq.band2.gain=3", "liveeq.band3.gain=3",       \
        "liveeq.band4.gain=3", "liveeq.band5.gain=3", "liveeq.band6.gain=3",                       \
        "liveeq.band7.gain=3", "liveeq.band8.gain=3"

#define MATCHED                                                                                    \
    "hearthrough.mode=matched", "hearthrough.length=85.33", "headset.profile=liveeq",              \
        "headset.latency=5"

#define FOUR_SOURCES                                                                               \
    "source1.effect=telephone", "source2.effect=reverb", "source3.effect=barberpole",              \
        "source4.effect=flanger", "source1.spatial=1", "source2.spatial=1", "source3.spatial=1",   \
        "source4.spatial=1"

struct scenario {
    const char *label;
    bool falls_silent, keeps_swapping, has_sources;
    const char *assignments[32];
};

static const struct scenario SCENARIOS[] = {
    {"parametric", .assignments = {"hearthrough.mode=parametric"}},
    {"all of LiveEQ", .assignments = {ALL_OF_LIVEEQ}},
    {"all of LiveEQ, silence after loud sound", .falls_silent = true,
     .assignments = {ALL_OF_LIVEEQ}},
    {"all of LiveEQ, always fading", .keeps_swapping = true, .assignments = {ALL_OF_LIVEEQ}},
    {"matched, 4096 taps", .assignments = {MATCHED}},
    {"matched, and four tagged and placed sources", .has_sources = true,
     .assignments = {MATCHED, FOUR_SOURCES}},
};

static struct designer *designer;

static struct tuning *design(const struct scenario *scenario)
{
    static struct layers layers;
    static struct report report;
    layers = (struct layers){0};
    for (const char *const *assignment = scenario->assignments; *assignment; assignment++) {
        if (!local_assign(&layers, *assignment, &report)) {
            log_report(&report);
            exit(EXIT_FAILURE);
        }
    }
    struct settings settings;
    layers_resolve(&layers, &settings);
    return designer_tune_fully(designer, &settings,
                               (struct stream){.rate_hz = RATE_HZ, .open = true}, &report);
}

static struct timing measure(const struct scenario *scenario)
{
    static double times_s[PERIODS];
    float samples[PORT_COUNT][PERIOD];
    float *buffers[PORT_COUNT];
    struct engine *engine = engine_new();
    engine_start(engine, design(scenario));
    uint64_t count = 0;
    for (size_t period = 0; period < PERIODS; period++) {
        const double level = !scenario->falls_silent ? 0.05 : period < 100 ? 1.0 : 0.0;
        for (size_t port = 0; port < PORT_COUNT; port++) {
            buffers[port] = samples[port];
            for (size_t n = 0; n < PERIOD; n++)
                samples[port][n] = port < PORT_FIRST_SOURCE || scenario->has_sources
                                       ? (float)(level * noise_at(count++))
                                       : 0.0F;
        }
        if (scenario->keeps_swapping && period % PERIODS_TO_A_FADE == 0)
            engine_offer(engine, design(scenario));
        const double start_s = clock_now_s();
        engine_process(engine, buffers, PERIOD);
        times_s[period] = clock_now_s() - start_s;
    }
    engine_free(engine);
    return timing_of(times_s, PERIODS);
}

int main(void)
{
    designer = designer_new();
    const double percent_s = 0.01 * PERIOD / RATE_HZ;
    printf("%-48s %8s %8s\n", "Share of a 32-frame period at 48 kHz", "mean", "99th");
    for (size_t i = 0; i < COUNT_OF(SCENARIOS); i++) {
        const struct timing timing = measure(&SCENARIOS[i]);
        printf("%-48s %6.3f %% %6.3f %%\n", SCENARIOS[i].label, timing.mean_s / percent_s,
               timing.p99_s / percent_s);
    }
    return EXIT_SUCCESS;
}
