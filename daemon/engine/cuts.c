#include "daemon/engine/cuts.h"

#include <string.h>

#include "dsp/core/units.h"

struct faders faders_of(const struct settings *settings)
{
    struct faders faders = {{[FADER_ROOM] = (float)db_to_gain(settings->hearthrough.gain_db),
                             [FADER_SEND] = (float)db_to_gain(settings->send_gain_db)}};
    for (size_t i = 0; i < SOURCES; i++)
        faders.gains[FADER_FIRST_SOURCE + i] = (float)db_to_gain(settings->sources[i].gain_db);
    return faders;
}

void cuts_ask(struct cuts *cuts, const struct settings *settings)
{
    struct faders wanted = settings ? faders_of(settings) : (struct faders){0};
    if (settings && settings->hearthrough.mode == MODE_OFF)
        wanted.gains[FADER_ROOM] = 0.0F;
    if (settings && settings->send_mute)
        wanted.gains[FADER_SEND] = 0.0F;
    for (size_t i = 0; i < FADERS; i++)
        atomic_store(&cuts->wanted[i], settings ? wanted.gains[i] : INFINITY);
    atomic_store(&cuts->mute_is_wanted, settings && settings->mute);
}

void cuts_start(struct cuts *cuts, const struct faders *tuned, size_t mute_frames)
{
    for (size_t i = 0; i < FADERS; i++)
        cuts->each[i] = (struct cut){.tuned_to = tuned->gains[i], .heard_to = tuned->gains[i]};
    fade_start(&cuts->mute_fade, 0);
    cuts->mute_frames = mute_frames;
    cuts->is_muted = atomic_load(&cuts->mute_is_wanted);
}

bool cuts_aim(struct cuts *cuts, const struct faders *tuned)
{
    bool moves = false;
    for (size_t i = 0; i < FADERS; i++) {
        struct cut *cut = &cuts->each[i];
        const float wanted = atomic_load_explicit(&cuts->wanted[i], memory_order_relaxed);
        *cut = (struct cut){cut->tuned_to, tuned->gains[i], cut->heard_to,
                            wanted < tuned->gains[i] ? wanted : tuned->gains[i]};
        moves |= cut->heard_from != cut->heard_to;
    }
    return moves;
}

void cut_apply(const struct cut *cut, const struct fade *fade, stereo *sound, size_t frames)
{
    if (cut_is_idle(cut))
        return;
    for (size_t n = 0; n < frames; n++)
        sound[n] *= fade_between(fade, n, cut->heard_from, cut->heard_to) /
                    fade_between(fade, n, cut->tuned_from, cut->tuned_to);
}

void cuts_mute(struct cuts *cuts, stereo *sound, size_t frames)
{
    struct fade *fade = &cuts->mute_fade;
    if (!fade_frames_left(fade) &&
        cuts->is_muted != atomic_load_explicit(&cuts->mute_is_wanted, memory_order_relaxed)) {
        cuts->is_muted = !cuts->is_muted;
        fade_start(fade, cuts->mute_frames);
    }
    const size_t fading = smaller(frames, fade_frames_left(fade));
    if (fading) {
        fade_advance(fade, fading);
        fade_gain(fade, cuts->is_muted, !cuts->is_muted, sound, fading);
    }
    if (cuts->is_muted)
        memset(sound + fading, 0, (frames - fading) * sizeof *sound);
}
