/* The table's rows for the sources, which come from the table of effects. */
#pragma once

#include "daemon/settings/parameters.h"

/* Returns how many rows it has written. Call it once. */
size_t source_parameters_write(struct parameter *rows, size_t room);
