#include "daemon/settings/readings.h"

#include <string.h>

#include "dsp/core/units.h"

#define SIXTEEN "ffffffffffffffff"

/* Names are public: add to them, but never change them. */
const struct reading readings[] = {
    {"exposure.level", "f", "dBA", "At the louder eardrum, over the last second"},
    {"exposure.level_l", "f", "dBA", "At the left eardrum"},
    {"exposure.level_r", "f", "dBA", "At the right eardrum"},
    {"exposure.leak", "f", "dBA", "The leak alone, at the louder eardrum"},
    {"exposure.outside", "f", "dBA", "At the louder outside microphone"},
    {"exposure.dose", "f", "%", "Share of the week's allowance that is used"},
    {"exposure.minutes_left", "f", "min", "Until the allowance is used at this level"},
    {"protect.cut", "f", "dB", "The limit's deepest cut in the last second"},
    {"protect.howl_cut", "f", "dB", "How far the howl guard has the hear-through down"},
    {"compensation.converged", "i", NULL, "Whether the compensation has settled"},
    {"compensation.hold", "s", NULL, "Why it is not adapting, or empty"},
    {"compensation.headroom", "f", "dB", "What the sources are turned down by, for its boosts"},
    {"compensation.delay", "f", "ms", "The delay that it found"},
    {"compensation.level_l", "f", "dB", "Its gain on the left ear"},
    {"compensation.level_r", "f", "dB", "Its gain on the right ear"},
    {"compensation.gains_l", SIXTEEN, "dB", "Its bands on the left"},
    {"compensation.gains_r", SIXTEEN, "dB", "Its bands on the right"},
    {"compensation.peaks_l", "", NULL, "Frequency and height of each resonance on the left"},
    {"compensation.peaks_r", "", NULL, "Frequency and height of each resonance on the right"},
};

_Static_assert(COUNT_OF(readings) <= MAX_READINGS, "raise MAX_READINGS");
const size_t reading_count = COUNT_OF(readings);

const struct reading *reading_find(const char *name)
{
    for (size_t i = 0; i < reading_count; i++)
        if (strcasecmp(name, readings[i].name) == 0)
            return &readings[i];
    return NULL;
}

json_t *readings_under(json_t *values, const char *prefix)
{
    json_t *part = json_object();
    for (void *at = json_object_iter(values); at; at = json_object_iter_next(values, at))
        if (strncmp(json_object_iter_key(at), prefix, strlen(prefix)) == 0)
            json_object_set(part, json_object_iter_key(at) + strlen(prefix),
                            json_object_iter_value(at));
    return part;
}
