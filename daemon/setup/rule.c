#include "daemon/setup/rule.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "daemon/base/text.h"
#include "daemon/files/atomic_file.h"

enum { RULE_BYTES = 4096 };

#define REASON                                                                                     \
    "Written by hearthru setup. A USB device keeps the buffering that it was opened with."

/* Any number after the name is allowed for, and nothing that would need quoting is left. */
static struct path node_pattern(const char *port)
{
    struct path pattern = path_format("%.*s*", (int)(strrchr(port, ':') - port), port);
    for (char *letter = pattern.text; letter[1]; letter++)
        if (!isalnum((unsigned char)*letter) && !strchr("._-", *letter))
            *letter = '_';
    return pattern;
}

bool rule_write(const struct sound_device *capture, const struct sound_device *playback,
                int period_frames, struct report *report)
{
    struct path in = node_pattern(capture->ports[OUTPUT][LEFT]);
    struct path out = node_pattern(playback->ports[INPUT][LEFT]);
    /* A shared name stops PipeWire resampling between the two, which is right only on one device.
     */
    const bool shares_clock = capture == playback;
    const bool takes_lua = path_is_folder("/usr/share/wireplumber/main.lua.d"); /* before 0.5 */
    char text[RULE_BYTES];
    if (takes_lua)
        text_format(text, sizeof text,
                    "-- " REASON "\ntable.insert(alsa_monitor.rules, {\n  matches = {\n"
                    "    { { \"node.name\", \"matches\", \"%s\" } },\n    { { \"node.name\", "
                    "\"matches\", \"%s\" } },\n  },\n"
                    "  apply_properties = {\n    [\"api.alsa.period-size\"] = %d,\n    "
                    "[\"api.alsa.headroom\"] = 0,\n%s  },\n})\n",
                    in.text, out.text, period_frames,
                    shares_clock ? "    [\"clock.name\"] = \"hearthru.headset\",\n" : "");
    else /* where it is a regular expression, with .* at the end */
        text_format(text, sizeof text,
                    "# " REASON "\nmonitor.alsa.rules = [ {\n  matches = [\n"
                    "    { node.name = \"~%.*s.*\" }\n    { node.name = \"~%.*s.*\" }\n  ]\n"
                    "  actions = { update-props = {\n    api.alsa.period-size = %d\n    "
                    "api.alsa.headroom = 0\n%s  } }\n} ]\n",
                    (int)strlen(in.text) - 1, in.text, (int)strlen(out.text) - 1, out.text,
                    period_frames, shares_clock ? "    clock.name = \"hearthru.headset\"\n" : "");

    const struct path path = path_format(
        "%s/wireplumber/%s", path_folder(path_folder(path_in_config("x").text).text).text,
        takes_lua ? "main.lua.d/51-hearthru.lua" : "wireplumber.conf.d/51-hearthru.conf");
    if (!path_make_folders(path_folder(path.text).text, report) ||
        !atomic_file_back_up(path.text, report) || !atomic_file_save(path.text, text, report))
        return false;
    printf("Wrote %s.\nIt takes effect after: systemctl --user restart wireplumber\n"
           "That changes the round trip, so measure the latency afterwards.\n",
           path.text);
    return true;
}
