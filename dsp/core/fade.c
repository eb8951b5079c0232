#include "dsp/core/fade.h"

void fade_start(struct fade *fade, size_t length_frames)
{
    fade->done_frames = 0;
    fade->length_frames = length_frames;
}

void fade_advance(struct fade *fade, size_t frames)
{
    const double step = 1.0 / (double)fade->length_frames;
    for (size_t n = 0; n <= frames; n++)
        fade->share[n] = smooth_step((double)(fade->done_frames + n) * step);
    fade->done_frames += frames;
}

void fade_gain(const struct fade *fade, double from, double to, stereo *sound, size_t frames)
{
    if (!fade && to == 1.0)
        return;
    for (size_t n = 0; n < frames; n++)
        sound[n] *= fade_between(fade, n, from, to);
}
