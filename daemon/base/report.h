/* Mistakes, collected for whoever asked: a terminal, the log or a controller. Not on the audio
 * thread. A function that takes a report returns false or NULL after adding to it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum { REPORT_BYTES = 32768 };

/* Start from all zeros. */
struct report {
    size_t count;
    size_t listed; /* fewer than `count` once the text is full */
    size_t length;
    char text[REPORT_BYTES]; /* a line for each, with no final newline */
};

/* Adds a line, and returns false so that a failing function can end with it. The report may be
 * NULL, where nobody wants the reason. */
bool report_add(struct report *report, const char *format, ...) PRINTF_LIKE(2);

/* Adds each line of the text. Returns false. */
bool report_add_lines(struct report *report, const char *text);

/* Adds each line of `inner` behind a prefix that says where the mistake is. Returns false. */
bool report_add_from(struct report *report, const struct report *inner, const char *format, ...)
    PRINTF_LIKE(3);
