/* Keeps the memory of a link that goes away until the audio thread is done with it.
 *
 * PipeWire 0.3.65 waits for that thread before it takes the link from the port's mixer, and then
 * unmaps the link's buffers. A period that begins in between reads them. 1.4 is safe. */
#pragma once

#include "daemon/backend/pipewire_core.h"

struct unlink_guard {
    struct pipewire_core *core;
    struct pw_data_loop *audio_loop;
    struct spa_hook core_listener, node_listener;
};

/* Call it before the one filter connects. The guard must outlive the connection. */
void unlink_guard_start(struct unlink_guard *guard, struct pipewire_core *core);
