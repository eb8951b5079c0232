#include "daemon/design/loaded_files.h"

#include <string.h>
#include <sys/stat.h>

#include "daemon/base/text.h"

static uint64_t stamp_of(const struct path_list *list)
{
    uint64_t stamp = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct stat status = {0};
        stat(list->paths[i], &status);
        const uint64_t facts[] = {status.st_ino, (uint64_t)status.st_size,
                                  (uint64_t)status.st_ctim.tv_sec,
                                  (uint64_t)status.st_ctim.tv_nsec};
        for (size_t fact = 0; fact < sizeof facts / sizeof *facts; fact++)
            stamp = (stamp ^ facts[fact]) * 0x100000001B3U; /* the FNV prime */
    }
    return stamp;
}

bool loaded_files_are_stale(struct loaded_files *files, const char *name, double rate_hz,
                            bool look_at_files)
{
    if (strcmp(files->name, name) == 0 && files->rate_hz == rate_hz &&
        (!look_at_files || files->stamp == stamp_of(&files->paths)))
        return false;
    text_format(files->name, sizeof files->name, "%s", name);
    files->rate_hz = rate_hz;
    path_list_free(&files->paths);
    files->problem = (struct report){0};
    return true;
}

void loaded_files_stamp(struct loaded_files *files)
{
    files->stamp = stamp_of(&files->paths);
}
