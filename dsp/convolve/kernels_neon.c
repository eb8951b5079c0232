/* For 64-bit ARM, such as a Raspberry Pi: two frames at a time. */
#include "dsp/convolve/kernels.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define KERNELS_NAME "NEON"
#define TARGET
#define LANE_FRAMES 2

typedef float32x4_t vector;

#define load vld1q_f32
#define store vst1q_f32
#define add vaddq_f32
#define subtract vsubq_f32
#define multiply_add(a, b, sum) vfmaq_f32(sum, a, b)

static inline vector load_stereo(const stereo *sound)
{
    return vcombine_f32(vcvt_f32_f64((float64x2_t)sound[0]), vcvt_f32_f64((float64x2_t)sound[1]));
}

static inline void store_stereo(stereo *sound, vector v)
{
    sound[0] = (stereo)vcvt_f64_f32(vget_low_f32(v));
    sound[1] = (stereo)vcvt_high_f64_f32(v);
}

static inline vector repeat_frame(const float *frame)
{
    const float32x2_t both = vld1_f32(frame);
    return vcombine_f32(both, both);
}

static inline vector reverse_frames(vector v)
{
    return vextq_f32(v, v, 2);
}

static inline vector times_j(vector v)
{
    return vmulq_f32(vrev64q_f32(v), (vector){-1.0F, 1.0F, -1.0F, 1.0F});
}

#include "dsp/convolve/kernels_body.h"

const struct kernels *kernels_neon(void)
{
    return &KERNELS;
}
#else
const struct kernels *kernels_neon(void)
{
    return NULL;
}
#endif
