/* OSC packets and bundles. */
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    take_packet(bytes, size);
    return 0;
}
