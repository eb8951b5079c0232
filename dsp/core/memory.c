#include "dsp/core/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE_BYTES = 64 };

void *allocate(size_t count, size_t item_size)
{
    if (count > SIZE_MAX / 2 / item_size)
        abort();
    const size_t bytes = (count * item_size / CACHE_LINE_BYTES + 1) * CACHE_LINE_BYTES;
    void *memory = aligned_alloc(CACHE_LINE_BYTES, bytes);
    if (!memory)
        abort();
    return memset(memory, 0, bytes);
}
