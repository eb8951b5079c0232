#include "dsp/filter/biquad.h"

#include "dsp/core/units.h"
#include "dsp/filter/section.h"

double complex biquad_response(const struct biquad *biquad, double share_of_rate)
{
    const double complex delay = cexp(-2.0 * M_PI * I * share_of_rate);
    return (biquad->b0 + delay * (biquad->b1 + delay * biquad->b2)) /
           (1.0 + delay * (biquad->a1 + delay * biquad->a2));
}

static double complex bilinear(double complex root)
{
    return (1.0 + root) / (1.0 - root);
}

struct biquad biquad_band(double from_hz, double to_hz, double rate_hz)
{
    const double low_pole = creal(bilinear(-prewarp(from_hz, rate_hz)));
    const double high_pole = creal(bilinear(-prewarp(to_hz, rate_hz)));
    const double gain = (1.0 + low_pole) * (1.0 - high_pole) / 4.0;
    return (struct biquad){gain, 0.0, -gain, -low_pole - high_pole, low_pole * high_pole};
}

/* Each root of the low-pass becomes two of the band-pass, one on either side of its centre. */
static double complex to_band(double complex root, double low, double high, double side)
{
    const double complex half = root * (high - low) / 2.0;
    const double complex spread = csqrt(half * half - low * high);
    return bilinear(half + side * copysign(1.0, cimag(spread) * cimag(half)) * spread);
}

void biquad_chebyshev2_band(struct biquad *sections, size_t count, double stop_db, double from_hz,
                            double to_hz, double rate_hz)
{
    const double low = prewarp(from_hz, rate_hz);
    const double high = prewarp(to_hz, rate_hz);
    const double damping = asinh(sqrt(square(db_to_gain(stop_db)) - 1.0)) / (double)count;
    for (size_t i = 0; i < count; i++) {
        const double angle = M_PI * (double)(i | 1) / (double)(2 * count);
        const double side = i % 2 ? 1.0 : -1.0;
        const double complex zero = to_band(I / cos(angle), low, high, side);
        const double complex pole = to_band(
            1.0 / (-sinh(damping) * sin(angle) + I * cosh(damping) * cos(angle)), low, high, side);
        struct biquad *section = &sections[i];
        *section =
            (struct biquad){1.0, -2.0 * creal(zero), 1.0, -2.0 * creal(pole), square(cabs(pole))};
        const double gain = 1.0 / cabs(biquad_response(section, atan(sqrt(low * high)) / M_PI));
        section->b0 *= gain;
        section->b1 *= gain;
        section->b2 *= gain;
    }
}
