#include "daemon/engine/cues.h"

#include <string.h>

#include "dsp/core/fade.h"
#include "dsp/core/units.h"

static void add_cue(struct cue *cue, stereo *sound, size_t frames)
{
    const bool has_ended = atomic_load(&cue->has_ended);
    const bool is_stopping = atomic_load(&cue->is_stopping);
    stereo piece[CHUNK_FRAMES];
    const size_t got = ring_read(cue->ring, piece, frames);
    for (size_t n = 0; n < got; n++) {
        cue->faded_frames += is_stopping && cue->faded_frames < cue->fade_frames;
        sound[n] +=
            is_stopping
                ? piece[n] * smooth_step(1.0 - (double)cue->faded_frames / (double)cue->fade_frames)
                : piece[n];
    }
    if (got < frames ? has_ended || is_stopping : cue->faded_frames == cue->fade_frames)
        atomic_store(&cue->playing, false);
}

bool cues_add(struct cue cues[MAX_CUES], size_t source, uint64_t serial, bool has_sound,
              stereo *sound, size_t frames)
{
    for (struct cue *cue = cues; cue < cues + MAX_CUES; cue++) {
        if (!atomic_load(&cue->playing) || cue->source != source || serial < cue->after_serial)
            continue;
        if (!has_sound)
            memset(sound, 0, frames * sizeof *sound);
        has_sound = true;
        add_cue(cue, sound, frames);
    }
    return has_sound;
}
