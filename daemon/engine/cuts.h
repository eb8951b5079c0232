/* The way down: a mute, or a fader that is lowered, takes effect while its tuning is still being
 * designed. A cut only ever makes the sound quieter, and ends as that tuning fades in. */
#pragma once

#include <stdatomic.h>

#include "daemon/settings/settings.h"
#include "dsp/core/fade.h"

enum fader { FADER_ROOM, FADER_SEND, FADER_FIRST_SOURCE, FADERS = FADER_FIRST_SOURCE + SOURCES };

struct faders {
    float gains[FADERS];
};

struct faders faders_of(const struct settings *settings);

/* A fader's gain in the tunings, and the one that is heard, at both ends of a fade. */
struct cut {
    double tuned_from, tuned_to, heard_from, heard_to;
};

struct cuts {
    _Atomic float wanted[FADERS];
    atomic_bool mute_is_wanted;
    /* The audio thread's. The mute has its own fade, so that it waits for no other. */
    struct cut each[FADERS];
    struct fade mute_fade;
    size_t mute_frames;
    bool is_muted;
};

/* Any thread. NULL asks for no cuts at all, as on files. */
void cuts_ask(struct cuts *cuts, const struct settings *settings);

/* Only while nothing runs them. */
void cuts_start(struct cuts *cuts, const struct faders *tuned, size_t mute_frames);

/* The rest on the audio thread. Call this between fades, with the tuning that the next would lead
 * to. True if a gain is to change, which takes such a fade. */
bool cuts_aim(struct cuts *cuts, const struct faders *tuned);

static inline bool cut_is_idle(const struct cut *cut)
{
    return cut->heard_from == cut->tuned_from && cut->heard_to == cut->tuned_to;
}

void cut_apply(const struct cut *cut, const struct fade *fade, stereo *sound, size_t frames);
void cuts_mute(struct cuts *cuts, stereo *sound, size_t frames);
