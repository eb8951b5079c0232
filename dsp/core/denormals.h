/* A filter's tail decays into denormal numbers, which many processors compute slowly. These make
 * the calling thread treat them as zero, and put its mode back. Audio thread. */
#pragma once

#include <stdint.h>

#if defined(__SSE2__)
#include <xmmintrin.h>

#define FLUSH_BITS 0x8040U /* MXCSR: flush-to-zero and denormals-are-zero */
#define READ_FLOAT_MODE(mode) ((mode) = _mm_getcsr())
#define WRITE_FLOAT_MODE(mode) _mm_setcsr((unsigned)(mode))
#elif defined(__aarch64__)
#define FLUSH_BITS (1U << 24) /* FPCR.FZ */
#define READ_FLOAT_MODE(mode) __asm__ volatile("mrs %0, fpcr" : "=r"(mode))
#define WRITE_FLOAT_MODE(mode) __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory")
#elif defined(__ARM_FP)
#define FLUSH_BITS (1U << 24) /* FPSCR.FZ */
#define READ_FLOAT_MODE(mode) __asm__ volatile("vmrs %0, fpscr" : "=r"(mode))
#define WRITE_FLOAT_MODE(mode) __asm__ volatile("vmsr fpscr, %0" : : "r"(mode) : "memory")
#else
#define FLUSH_BITS 0U
#define READ_FLOAT_MODE(mode) ((mode) = 0)
#define WRITE_FLOAT_MODE(mode) ((void)(mode))
#endif

static inline uintptr_t denormals_flush(void)
{
    uintptr_t mode = 0;
    READ_FLOAT_MODE(mode);
    WRITE_FLOAT_MODE(mode | FLUSH_BITS);
    return mode;
}

static inline void denormals_restore(uintptr_t mode)
{
    WRITE_FLOAT_MODE(mode);
}
