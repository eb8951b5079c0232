/* For any processor: a frame at a time. */
#include "dsp/convolve/kernels.h"

#define KERNELS_NAME "plain C"
#define TARGET
#define LANE_FRAMES 1

typedef struct {
    float left, right;
} vector;

static inline vector load(const float *samples)
{
    return (vector){samples[LEFT], samples[RIGHT]};
}

static inline void store(float *samples, vector v)
{
    samples[LEFT] = v.left;
    samples[RIGHT] = v.right;
}

static inline vector load_stereo(const stereo *sound)
{
    return (vector){(float)sound[0][LEFT], (float)sound[0][RIGHT]};
}

static inline void store_stereo(stereo *sound, vector v)
{
    *sound = (stereo){v.left, v.right};
}

#define repeat_frame load
#define reverse_frames(v) (v)
#define add(a, b) ((vector){(a).left + (b).left, (a).right + (b).right})
#define subtract(a, b) ((vector){(a).left - (b).left, (a).right - (b).right})

static inline vector multiply_add(vector a, vector b, vector sum)
{
    return (vector){a.left * b.left + sum.left, a.right * b.right + sum.right};
}

static inline vector times_j(vector v)
{
    return (vector){-v.right, v.left};
}

#include "dsp/convolve/kernels_body.h"

const struct kernels *kernels_plain(void)
{
    return &KERNELS;
}
