#include "daemon/base/json_text.h"

#include <math.h>

static void print_scalar(FILE *file, const json_t *value)
{
    const double number = json_number_value(value);
    const double steps = fabs(number) < 0.1 ? 1e4 : 1e3;
    if (json_is_number(value))
        fprintf(file, "%.7g", round(number * steps) / steps + 0.0);
    else
        fputs(json_is_string(value) ? json_string_value(value)
              : json_is_null(value) ? "unknown"
              : json_is_true(value) ? "true"
                                    : "false",
              file);
}

void json_print_bare(FILE *file, const json_t *value)
{
    if (!json_is_array(value))
        print_scalar(file, value);
    for (size_t i = 0; i < json_array_size(value); i++) {
        fputs(i ? " " : "", file);
        print_scalar(file, json_array_get(value, i));
    }
}
