#include "daemon/files/cfg_file.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/text.h"
#include "daemon/files/cfg_scan.h"
#include "daemon/files/text_file.h"
#include "dsp/core/memory.h"

/* No valid file has this many keys, and each further one would cost a search for its nearest. */
enum { KEY_BYTES = 128, MAX_ENTRIES = 1000, QUOTED_BYTES = 100 };

struct seen_key {
    char key[KEY_BYTES];
    int line;
};

struct walk {
    const char *path;
    cfg_visitor *visit;
    void *context;
    struct report *report;
    size_t count;
    struct seen_key seen[MAX_ENTRIES];
};

static bool visit_once(struct walk *walk, const struct cfg_entry *entry, struct report *report)
{
    if (walk->count >= MAX_ENTRIES)
        return walk->count++ == MAX_ENTRIES &&
               report_add(report, "the file has more than %d keys", MAX_ENTRIES);
    for (size_t i = 0; i < walk->count; i++)
        if (strcasecmp(walk->seen[i].key, entry->key) == 0)
            return report_add(report, "%s is already set on line %d; remove one of the two",
                              entry->key, walk->seen[i].line);
    struct seen_key *seen = &walk->seen[walk->count++];
    text_format(seen->key, sizeof seen->key, "%s", entry->key);
    seen->line = entry->line;
    return walk->visit(walk->context, entry, report);
}

static bool visit_entry(struct walk *walk, const char *key, const config_setting_t *value)
{
    const struct cfg_entry entry = {key, walk->path, (int)config_setting_source_line(value), value};
    struct report inner = {0};
    return visit_once(walk, &entry, &inner) ||
           report_add_from(walk->report, &inner, "%s:%d: ", walk->path, entry.line);
}

// NOLINTNEXTLINE(misc-no-recursion): CFG_MAX_DEPTH bounds it
static bool walk_group(struct walk *walk, const config_setting_t *group, const char *prefix)
{
    bool all_good = true;
    for (int i = 0; i < config_setting_length(group); i++) {
        const config_setting_t *member = config_setting_get_elem(group, (unsigned)i);
        char key[KEY_BYTES];
        text_format(key, sizeof key, "%s%s%s", prefix, prefix[0] ? "." : "",
                    config_setting_name(member));
        text_replace(key, CFG_DOT, '.');
        if (config_setting_is_group(member) ? !walk_group(walk, member, key)
                                            : !visit_entry(walk, key, member))
            all_good = false;
    }
    return all_good;
}

static bool report_syntax(const config_t *config, const char *text, const char *path,
                          struct report *report)
{
    /* An error at the end of the file is blamed on a line after the last. */
    int line = 1;
    for (; line < config_error_line(config) && strchr(text, '\n')[1]; line++)
        text = strchr(text, '\n') + 1;
    text += strspn(text, " \t");
    const size_t length = strcspn(text, "\n");
    const char *cause = config_error_text(config);
    const char *remedy = strstr(cause, "duplicate")
                             ? "give each key and group once"
                             : "write key = value; or group: { key = value; }; with no units";
    return report_add(report, "%s:%d: %s at `%.*s`; %s", path, line, cause,
                      length < QUOTED_BYTES ? (int)length : QUOTED_BYTES, text, remedy);
}

bool cfg_file_read(const char *path, cfg_visitor *visit, void *context, struct report *report)
{
    char *text = text_file_read(path, report);
    char *scanned = text ? cfg_scan(text, path, report) : NULL;
    bool good = false;
    if (scanned) {
        config_t config;
        config_init(&config);
        if (config_read_string(&config, scanned)) {
            struct walk *walk = allocate(1, sizeof *walk);
            walk->path = path;
            walk->visit = visit;
            walk->context = context;
            walk->report = report;
            good = walk_group(walk, config_root_setting(&config), "");
            free(walk);
        } else {
            report_syntax(&config, text, path, report);
        }
        config_destroy(&config);
    }
    free(scanned);
    free(text);
    return good;
}
