/* Owns the settings in force. The daemon's other parts know only the hub, not one another: each
 * tries a change on a copy of the layers, commits it, and all hear of it. Control thread. */
#pragma once

#include <jansson.h>

#include "daemon/control/cue_player.h"
#include "daemon/settings/layers.h"

enum { HUB_MAX_MEMBERS = 16 };

/* Any function may be NULL. None may commit. */
struct hub_member {
    void *context;
    void (*changed)(void *context, const struct layers *layers_before,
                    const struct settings *before);
    void (*describe)(void *context, json_t *status);
    void (*reset_compensation)(void *context);
};

struct hub {
    const char *name;
    sd_event *loop;
    struct layers layers;
    struct settings settings;
    struct cue_player *cues;
    struct hub_member members[HUB_MAX_MEMBERS];
    size_t member_count;
};

void hub_join(struct hub *hub, struct hub_member member);
void hub_commit(struct hub *hub, const struct layers *draft);
void hub_reset_compensation(struct hub *hub);

/* What `hearthru ctl status` shows. Release it with json_decref(). */
json_t *hub_status(struct hub *hub);

/* For members: any bytes as a JSON string, and a report's lines among the status's problems. */
json_t *status_text(const char *text);
void status_add_problems(json_t *status, const struct report *report);

/* Worth knowing, though nothing is broken. */
void status_add_note(json_t *status, const char *note);
