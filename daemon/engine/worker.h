/* The thread that designs tunings and offers them to the engine, so that the control thread never
 * waits for a design. The newest request wins. Call these on the control thread. */
#pragma once

#include "daemon/base/report.h"
#include "daemon/engine/engine.h"

struct worker;

struct worker *worker_new(struct engine *engine, struct report *report);
void worker_free(struct worker *worker);

void worker_request(struct worker *worker, const struct settings *settings, struct stream stream);

/* Once this returns, nothing that was requested so far reaches the engine. */
void worker_cancel(struct worker *worker);

/* From the last finished design. */
struct tuning_notes worker_notes(struct worker *worker);
