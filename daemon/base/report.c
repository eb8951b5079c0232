#include "daemon/base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "daemon/base/text.h"

enum { LINE_BYTES = 1024, OVERFLOW_NOTE_BYTES = 64 };

bool report_add(struct report *report, const char *format, ...)
{
    if (!report)
        return false;
    char line[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line);

    char *end = report->text + report->length;
    const size_t room = sizeof report->text - report->length;
    if (report->listed == report->count++ && strlen(line) + OVERFLOW_NOTE_BYTES < room) {
        report->length += (size_t)snprintf(end, room, "%s%s", report->listed ? "\n" : "", line);
        report->listed++;
    } else {
        snprintf(end, room, "\nand %zu more", report->count - report->listed);
    }
    return false;
}

static bool add_lines(struct report *report, const char *prefix, const char *text)
{
    for (const char *line = text; *line; line = text_next_line(line))
        report_add(report, "%s%.*s", prefix, text_line_length(line), line);
    return false;
}

bool report_add_lines(struct report *report, const char *text)
{
    return add_lines(report, "", text);
}

bool report_add_from(struct report *report, const struct report *inner, const char *format, ...)
{
    char prefix[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);

    return add_lines(report, prefix, inner->text);
}
