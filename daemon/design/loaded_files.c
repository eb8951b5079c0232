#include "daemon/design/loaded_files.h"

#include <string.h>

#include "daemon/base/text.h"

bool loaded_files_are_stale(struct loaded_files *files, const char *name, double rate_hz,
                            bool look_at_files)
{
    if (strcmp(files->name, name) == 0 && files->rate_hz == rate_hz &&
        (!look_at_files || files->stamp == path_list_stamp(&files->paths)))
        return false;
    text_format(files->name, sizeof files->name, "%s", name);
    files->rate_hz = rate_hz;
    path_list_free(&files->paths);
    files->problem = (struct report){0};
    return true;
}

void loaded_files_stamp(struct loaded_files *files)
{
    files->stamp = path_list_stamp(&files->paths);
}
