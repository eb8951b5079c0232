#include "daemon/files/profile.h"

#include <string.h>

#include "daemon/files/paths.h"
#include "daemon/files/response_file.h"

static const char *const FILE_NAMES[PATH_COUNT] = {"leak.wav", "driver.wav", "feedback.wav",
                                                   "open.wav"};

bool profile_read(const char *name, double rate_hz, struct fit *fit, struct report *report)
{
    *fit = (struct fit){0};
    if (strcasecmp(name, PROFILE_BUILT_IN) == 0) {
        *fit = fit_of_liveeq_model(rate_hz);
        return true;
    }
    struct path folder = path_in_config(path_format("headsets/%s", name).text);
    if (strchr(name, '/') || !path_exists(folder.text))
        folder = path_format("%s", name);
    if (!path_is_folder(folder.text))
        return report_add(report, "%s: a profile is a folder with leak.wav and driver.wav", name);

    bool good = true;
    for (enum acoustic_path path = 0; path < PATH_COUNT; path++) {
        const struct path file = path_format("%s/%s", folder.text, FILE_NAMES[path]);
        if (path == PATH_LEAK || path == PATH_DRIVER || path_exists(file.text))
            good = response_file_read(file.text, rate_hz, fit->paths[path], report) && good;
    }
    if (!good)
        fit_clear(fit);
    return good;
}
