/* Other programs that play into a device. Hold the thread loop's lock. */
#pragma once

#include "daemon/backend/backend.h"

struct pipewire;

/* As `watch_players` in struct backend_type. */
void players_watch(struct pipewire *pipewire, const char *peer, size_t port,
                   struct players *players);
