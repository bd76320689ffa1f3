/* The agreement and the calibration, as lines of site.conf. */
#include "compare/comparison.h"
#include "figure/axes.h"

/* With a greater share of the prior's sd left, the slope is more the prior's than the readings'. */
static const double VAGUE_SLOPE = 0.5;

static void print_matches(const comparison *work, FILE *out)
{
    size_t epochs = 0;
    for (const match *one = work->matches; one < work->matches + work->count; one++)
        epochs +=
            one == work->matches || one[-1].epoch != one->epoch || one[-1].panel != one->panel;
    fprintf(out, "; readings = %zu\n", work->readings);
    for (int i = 0; i < LEFT_REASONS; i++)
        if (work->left_out[i])
            fprintf(out, ";   left out: %zu %s\n", work->left_out[i], LEFT_REASON_TEXTS[i]);
    fprintf(out, "; compared = %zu, in %zu epoch%s, each within %g hours\n", work->count, epochs,
            epochs == 1 ? "" : "s", work->options.hours);
    if (work->boxed)
        fprintf(out, "; support_m = %g each way%s\n", work->options.support_m,
                work->unplaced ? "; the panel's whole width for readings with no x or borehole"
                               : "");
}

static void print_agreement(const comparison *work, FILE *out)
{
    double bias = 0, square = 0, covered = 0, stated = 0, count = (double)work->count;
    for (const match *one = work->matches; one < work->matches + work->count; one++) {
        bias += (one->mean - one->theta) / count;
        square += pow(one->mean - one->theta, 2) / count;
        covered += one->covered;
        stated += one->sd;
    }
    fprintf(out, "; bias = %.4f m3/m3, radar less probe\n; rms = %.4f m3/m3\n", bias, sqrt(square));
    fprintf(out, "; coverage = %.2f of the readings lie in their 90 %% intervals, %s\n",
            covered / count,
            stated > 0 ? "with the probe's error" : "which leave out the probe's error");
}

static void print_calibration(const comparison *work, FILE *out)
{
    const calibration *fit = &work->fit;
    span eps = SPAN_EMPTY;
    double square = 0;
    for (const match *one = work->matches; one < work->matches + work->count; one++) {
        span_include(&eps, one->index * one->index);
        square += pow(fit->a * one->index + fit->b - one->theta, 2) / (double)work->count;
    }
    fprintf(out, ";\n; theta = a sqrt(eps) + b, from %zu readings with eps from %.1f to %.1f\n",
            work->fitted, eps.from, eps.to);
    fprintf(out, "; calibrated_rms = %.4f m3/m3\n", sqrt(square));
    fprintf(out, "; sd beyond the radar's: %.4f a reading, %.4f a place, %.4f an epoch\n",
            fit->reading_sd, fit->place_sd, fit->epoch_sd);
    if (fit->a_sd > VAGUE_SLOPE * CALIBRATION_SLOPE_SD)
        fprintf(out,
                "; warning: these readings hardly fix the slope, which leans on its prior of %g "
                "+- %g.\n; Add readings of wetter or drier ground.\n",
                CALIBRATION_SLOPE, CALIBRATION_SLOPE_SD);
    if (fit->a < 2 * fit->a_sd || fabs(fit->a - CALIBRATION_SLOPE) > 2.5 * CALIBRATION_SLOPE_SD) {
        fprintf(out,
                "; warning: a = %.3f +- %.3f is no slope to rely on, so no calibration is given.\n"
                "; Check the readings' depths, dates and place.\n",
                fit->a, fit->a_sd);
        return;
    }
    fprintf(out,
            "[petrophysics]\nmodel = calibration\na = %.5f\na_sd = %.6f\nb = %.5f\nb_sd = %.6f\n"
            "ab_correlation = %.6f\n",
            fit->a, fit->a_sd, fit->b, fit->b_sd, fit->correlation);
}

void comparison_print(const comparison *work, FILE *out)
{
    print_matches(work, out);
    print_agreement(work, out);
    if (work->fitted)
        print_calibration(work, out);
    else
        fputs("; warning: a calibration needs three readings or more.\n", out);
}
