#include "daemon/files/json_file.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/files/atomic_file.h"
#include "daemon/files/text_file.h"

enum { DIGITS = 10 };

static bool write_whole(const char *path, const char *text, struct report *report)
{
    struct atomic_file file;
    if (!path_make_folders(path_folder(path).text, report) ||
        !atomic_file_begin(&file, path, report))
        return false;
    if (file.temporary.text[0])
        fchmod(file.fd, S_IRUSR | S_IWUSR);
    return atomic_file_finish(&file, text, strlen(text), report);
}

bool json_file_save(const char *path, int version, json_t *object, struct report *report)
{
    json_t *root = json_pack("{s:i}", "version", version);
    json_object_update_new(root, object);
    char *text = json_dumps(root, JSON_INDENT(1) | JSON_REAL_PRECISION(DIGITS));
    const bool good = write_whole(path, text, report);
    free(text);
    json_decref(root);
    return good;
}

json_t *json_file_read(const char *path, int version, struct report *report)
{
    char *text = text_file_read(path, report);
    if (!text)
        return NULL;
    json_error_t error;
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    free(text);
    if (!root)
        report_add(report, "%s:%d: %s", path, error.line, error.text);
    else if (json_integer_value(json_object_get(root, "version")) != version)
        report_add(report, "%s: it is from another version of hearthru", path);
    else
        return root;
    json_decref(root);
    return NULL;
}
