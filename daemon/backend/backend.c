#include "daemon/backend/backend.h"

#include <string.h>

const struct backend_type *backend_find(const char *name, struct report *report)
{
    if (strcasecmp(name, "auto") == 0 || strcasecmp(name, "jack") == 0)
        return &jack_backend;
    if (strcasecmp(name, "pipewire") == 0)
        report_add(report, "this build speaks JACK only; on PipeWire, use pw-jack hearthru run");
    else
        report_add(report, "--backend is \"%s\"; the choices are auto, jack, pipewire", name);
    return NULL;
}

bool client_name_check(const char *name, struct report *report)
{
    return (name[0] && strlen(name) <= CLIENT_NAME_MAX_BYTES && !strpbrk(name, "/:")) ||
           report_add(report, "--name is \"%s\"; it takes 1 to %d bytes with no slash or colon",
                      name, CLIENT_NAME_MAX_BYTES);
}
