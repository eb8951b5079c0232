#include "daemon/control/keeper.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/files/atomic_file.h"
#include "daemon/files/state_file.h"
#include "dsp/core/memory.h"

/* A moving fader costs two saves a second, and a full disk one try in a while. */
enum { SAVE_MS = 500, RETRY_MS = 10000 };

struct keeper {
    struct hub *hub;
    sd_event_source *timer;
    bool is_due;
    char *saved;
    struct report problem;
};

static void save(struct keeper *keeper)
{
    const struct path path = state_file_path(keeper->hub->name);
    char *text = state_file_text(&keeper->hub->layers);
    struct report report = {0};
    keeper->is_due = strcmp(text, keeper->saved) != 0 &&
                     !(path_make_folders(path_folder(path.text).text, &report) &&
                       atomic_file_save(path.text, text, &report));
    log_if_new(&keeper->problem, &report);
    if (keeper->is_due) {
        free(text);
        loop_set_timer(keeper->timer, RETRY_MS);
    } else {
        free(keeper->saved);
        keeper->saved = text;
    }
}

static int on_timer(sd_event_source *source, uint64_t time_us, void *keeper)
{
    (void)source, (void)time_us;
    save(keeper);
    return 0;
}

static void save_soon(struct keeper *keeper)
{
    if (!keeper->is_due)
        loop_set_timer(keeper->timer, SAVE_MS);
    keeper->is_due = true;
}

static void on_change(void *keeper, const struct layers *layers_before,
                      const struct settings *before)
{
    (void)layers_before, (void)before;
    save_soon(keeper);
}

static void describe(void *context, json_t *status)
{
    status_add_problems(status, &((const struct keeper *)context)->problem);
}

struct keeper *keeper_new(struct hub *hub)
{
    struct keeper *keeper = allocate(1, sizeof *keeper);
    keeper->hub = hub;
    keeper->timer = loop_add_timer(hub->loop, on_timer, keeper);
    keeper->saved = allocate(1, 1);
    hub_join(hub, (struct hub_member){keeper, .changed = on_change, .describe = describe});
    save_soon(keeper);
    return keeper;
}

void keeper_free(struct keeper *keeper)
{
    if (!keeper)
        return;
    if (keeper->is_due)
        save(keeper);
    loop_remove(&keeper->timer);
    free(keeper->saved);
    free(keeper);
}
