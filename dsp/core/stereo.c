#include "dsp/core/stereo.h"

#include <stdint.h>
#include <string.h>

#include "dsp/core/units.h"

enum { FLOAT_MAGNITUDE_BITS = 0x7fffffff, FLOAT_INFINITY_BITS = 0x7f800000 };

/* Tests the bits, because a packager's -ffast-math would remove isnan(). */
static inline double clean(float sample)
{
    uint32_t bits;
    memcpy(&bits, &sample, sizeof bits);
    if ((bits & FLOAT_MAGNITUDE_BITS) > FLOAT_INFINITY_BITS)
        return 0.0;
    return clamp(sample, -INPUT_LIMIT, INPUT_LIMIT);
}

void stereo_load_clean(stereo *sound, const float *left, const float *right, size_t frames)
{
    for (size_t n = 0; n < frames; n++)
        sound[n] = (stereo){clean(left[n]), clean(right[n])};
}

bool stereo_is_silent(const float *left, const float *right, size_t frames)
{
    uint32_t any = 0;
    for (size_t n = 0; n < frames; n++) {
        uint32_t bits[EARS];
        memcpy(&bits[LEFT], &left[n], sizeof *bits);
        memcpy(&bits[RIGHT], &right[n], sizeof *bits);
        any |= bits[LEFT] | bits[RIGHT];
    }
    return !(any & FLOAT_MAGNITUDE_BITS);
}

void stereo_store(const stereo *sound, float *left, float *right, size_t frames)
{
    for (size_t n = 0; n < frames; n++) {
        left[n] = (float)sound[n][LEFT];
        right[n] = (float)sound[n][RIGHT];
    }
}
