/* Stands in for the three FFTW calls that the convolver makes, so that it can be built for ARM with
 * only a cross compiler. */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

struct fftwf_plan_s {
    int size;
    double complex turns[];
};

// NOLINTBEGIN(readability-non-const-parameter): FFTW sets the types
fftwf_plan fftwf_plan_dft_1d(int n, fftwf_complex *in, fftwf_complex *out, int sign, unsigned flags)
{
    (void)in, (void)out, (void)flags;
    fftwf_plan plan = malloc(sizeof *plan + (size_t)n * sizeof *plan->turns);
    plan->size = n;
    for (int i = 0; i < n; i++)
        plan->turns[i] = cexp(sign * 2.0 * M_PI * I * i / n);
    return plan;
}

void fftwf_execute_dft(fftwf_plan p, fftwf_complex *in, fftwf_complex *out)
{
    for (int k = 0; k < p->size; k++) {
        double complex sum = 0.0;
        for (int n = 0; n < p->size; n++)
            sum += in[n] * p->turns[k * n % p->size];
        out[k] = (float complex)sum;
    }
}
// NOLINTEND(readability-non-const-parameter)

void fftwf_destroy_plan(fftwf_plan p)
{
    free(p);
}
