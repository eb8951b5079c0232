/* zita-convolver, as the benchmark's peer: stereo, with no latency. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct zita;

struct zita *zita_new(float *const taps[2], size_t length, size_t period, size_t longest_partition);
void zita_free(struct zita *peer);
void zita_run(struct zita *peer, float *const ears[2]);

#ifdef __cplusplus
}
#endif
