/* Answers `hearthru ctl`. Control thread. */
#pragma once

#include "daemon/control/hub.h"

struct ctl_server;

struct ctl_server *ctl_server_new(struct hub *hub, struct report *report);
void ctl_server_free(struct ctl_server *server);
