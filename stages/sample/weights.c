#include "sample/weights.h"

#include "core/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

double weights_from_logs(const double *log_weight, size_t count, double *weight)
{
    double peak = -INFINITY;
    for (size_t i = 0; i < count; i++)
        peak = fmax(peak, log_weight[i]);
    if (!isfinite(peak))
        return 0;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        weight[i] = isfinite(log_weight[i]) ? exp(log_weight[i] - peak) : 0;
        total += weight[i];
    }
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        weight[i] /= total;
        squares += weight[i] * weight[i];
    }
    return 1 / squares;
}

void weights_resample(const double *weight, size_t count, uint64_t seed, size_t draws,
                      size_t *chosen)
{
    random_stream stream = random_start(seed, 0);
    double offset = random_uniform(&stream);
    while (count > 1 && weight[count - 1] == 0)
        count--;
    size_t at = 0;
    double reached = weight[0];
    for (size_t draw = 0; draw < draws; draw++) {
        while (at + 1 < count && reached < ((double)draw + offset) / (double)draws)
            reached += weight[++at];
        chosen[draw] = at;
    }
    gsl_rng generator = random_gsl(&stream);
    gsl_ran_shuffle(&generator, chosen, draws, sizeof *chosen);
}

void weights_kernel_pdf(const float *values, const double *weight, size_t count, double lower,
                        double upper, distribution *summary)
{
    double width = (upper - lower) / PDF_BINS;
    /* A narrower kernel could fall between the bins' centres. */
    double kernel_sd = fmax(summary->sd, width / 4);
    double mass[PDF_BINS] = {0};
    double total = 0;
    for (size_t i = 0; i < count; i++)
        for (int bin = 0; weight[i] > 0 && bin < PDF_BINS; bin++) {
            double score = (lower + (bin + 0.5) * width - values[i]) / kernel_sd;
            double term = weight[i] * exp(-0.5 * score * score);
            mass[bin] += term;
            total += term;
        }
    summary->density.lower = lower;
    summary->density.upper = upper;
    for (int bin = 0; bin < PDF_BINS; bin++)
        summary->density.mass[bin] = (float)(mass[bin] / total);
}
