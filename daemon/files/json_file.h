/* Files that only the daemon writes: a JSON object with a format version. Not on the audio thread.
 */
#pragma once

#include <jansson.h>

#include "daemon/base/report.h"

/* Takes ownership of the object. Only this user can read the file. */
bool json_file_save(const char *path, int version, json_t *object, struct report *report);

/* Release it with json_decref(). */
json_t *json_file_read(const char *path, int version, struct report *report);
