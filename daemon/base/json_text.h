/* JSON values as people read them. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* With no quotes or brackets, and an array's members parted by spaces. No newline. */
void json_print_bare(FILE *file, const json_t *value);
