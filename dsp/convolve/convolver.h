/* Convolves each ear with its own response, with no latency, on the calling thread alone. Any
 * number of frames may come at a time, and the result is the same to the bit. The partitioning
 * follows Gardner (1995), with the long transforms spread evenly over the short blocks. */
#pragma once

#include "dsp/convolve/partitions.h"

struct convolver;

/* These two not on the audio thread. It starts silent. Taps past `most_taps` may be left out. */
struct convolver *convolver_new(size_t most_taps, const struct kernels *kernels);
void convolver_free(struct convolver *convolver);

/* Forgets all sound. A NULL filter is silence, and costs nothing. */
void convolver_reset(struct convolver *convolver, const struct partitions *filter);

/* Call as a fade starts. The new filter sounds as if it had always been there, and the old one must
 * outlive the fade. */
void convolver_change(struct convolver *convolver, const struct partitions *filter);

/* In place. `share` is NULL, or the new filter's at each frame. */
void convolver_run(struct convolver *convolver, const double *share, stereo *sound, size_t frames);
