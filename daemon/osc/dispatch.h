/* What OSC addresses mean, coming and going. Control thread. */
#pragma once

#include "daemon/control/hub.h"
#include "daemon/osc/endpoint.h"
#include "daemon/osc/packet.h"

/* Applies all of a packet as one change, or none of it. A refusal is also sent to the sender. */
bool dispatch_packet(struct hub *hub, struct endpoint *endpoint, const union address *sender,
                     const struct packet *packet, struct report *report);

/* Tells every controller what has changed. */
void dispatch_feedback(const struct hub *hub, struct endpoint *endpoint,
                       const struct layers *layers_before, const struct settings *before);
