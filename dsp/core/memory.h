/* Allocation, never on the audio thread. */
#pragma once

#include <stddef.h>

/* Zeroed, aligned for any vector unit, with every page touched. Release it with free().
 * All sizes are bounded by the input limits, so running out ends the program. */
void *allocate(size_t count, size_t item_size) __attribute__((returns_nonnull));
