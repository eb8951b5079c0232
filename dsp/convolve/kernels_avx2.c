/* For x86 with AVX2 and FMA: four frames at a time. */
#include "dsp/convolve/kernels.h"

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>
#include <string.h>

#define KERNELS_NAME "AVX2/FMA"
#define TARGET __attribute__((target("avx2,fma")))
#define LANE_FRAMES 4

typedef __m256 vector;

#define load _mm256_loadu_ps
#define store _mm256_storeu_ps
#define add _mm256_add_ps
#define subtract _mm256_sub_ps
#define multiply_add _mm256_fmadd_ps

TARGET static inline vector load_stereo(const stereo *sound)
{
    return _mm256_set_m128(_mm256_cvtpd_ps(_mm256_loadu_pd((const double *)(sound + 2))),
                           _mm256_cvtpd_ps(_mm256_loadu_pd((const double *)sound)));
}

TARGET static inline void store_stereo(stereo *sound, vector v)
{
    _mm256_storeu_pd((double *)sound, _mm256_cvtps_pd(_mm256_castps256_ps128(v)));
    _mm256_storeu_pd((double *)(sound + 2), _mm256_cvtps_pd(_mm256_extractf128_ps(v, 1)));
}

TARGET static inline vector repeat_frame(const float *frame)
{
    double both;
    memcpy(&both, frame, sizeof both);
    return _mm256_castpd_ps(_mm256_set1_pd(both));
}

TARGET static inline vector reverse_frames(vector v)
{
    return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(v), _MM_SHUFFLE(0, 1, 2, 3)));
}

TARGET static inline vector times_j(vector v)
{
    return _mm256_addsub_ps(_mm256_setzero_ps(), _mm256_permute_ps(v, _MM_SHUFFLE(2, 3, 0, 1)));
}

#include "dsp/convolve/kernels_body.h"

const struct kernels *kernels_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &KERNELS : NULL;
}
#else
const struct kernels *kernels_avx2(void)
{
    return NULL;
}
#endif
