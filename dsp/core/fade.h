/* The one curve along which every change of sound travels. Audio thread. */
#pragma once

#include "dsp/core/stereo.h"

/* From 0 to 1 with no jump in slope or curvature, so its splatter falls by 24 dB an octave. */
static inline double smooth_step(double progress)
{
    return progress * progress * progress * (10.0 + progress * (6.0 * progress - 15.0));
}

/* Stages take a pointer to this while a fade runs, and NULL otherwise. */
struct fade {
    size_t done_frames;
    size_t length_frames;
    /* The new sound's share at frame n of this chunk is share[n + 1]. */
    double share[CHUNK_FRAMES + 1];
};

void fade_start(struct fade *fade, size_t length_frames);

/* Fills `share` for the next chunk, which must not reach past the end of the fade. */
void fade_advance(struct fade *fade, size_t frames);

static inline size_t fade_frames_left(const struct fade *fade)
{
    return fade->length_frames - fade->done_frames;
}

/* The new sound's share at each frame of this chunk, or NULL with no fade. */
static inline const double *fade_shares(const struct fade *fade)
{
    return fade ? fade->share + 1 : NULL;
}

static inline double fade_between(const struct fade *fade, size_t frame, double from, double to)
{
    return fade ? from + (to - from) * fade->share[frame + 1] : to;
}

/* Scales the sound by a gain that moves with the fade. */
void fade_gain(const struct fade *fade, double from, double to, stereo *sound, size_t frames);
