/* headset.recheck: finds the round trip anew with a soft chirp, each time the stream opens or
 * changes its period. Control thread. */
#pragma once

#include "daemon/control/hub.h"
#include "daemon/engine/engine.h"

struct recheck;

/* It calls back when it has a result. */
struct recheck *recheck_new(struct hub *hub, struct engine *engine, void (*done)(void *context),
                            void *context);
void recheck_free(struct recheck *recheck);

/* Forgets the result. A chirp that is playing is dropped if the engine is at rest, and else runs
 * out unheeded. */
void recheck_forget(struct recheck *recheck, bool engine_is_at_rest);

/* The stream with what is known of its round trip. It starts a check if one is due. */
struct stream recheck_apply(struct recheck *recheck, struct stream stream);
