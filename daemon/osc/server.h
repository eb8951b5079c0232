/* Listens for OSC wherever osc.listen says, and moves when that changes. Control thread. */
#pragma once

#include "daemon/control/hub.h"

struct osc_server;

/* Never NULL: the sound matters more than the remote control. */
struct osc_server *osc_server_new(struct hub *hub);
void osc_server_free(struct osc_server *server);

/* True if it could not listen, which it has logged. */
bool osc_server_has_failed(const struct osc_server *server);
