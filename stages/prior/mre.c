#include "prior/mre.h"

#include <math.h>

enum { MOST_STEPS = 60 };
static const double LEAST_INSIDE = 0.02; /* of the width: two bins */
static const double TAIL_SDS = 10;
static const double TOLERANCE = 1e-9;

/* exp(-beta x - gamma x^2), where x counts units from the wanted mean. */
typedef struct {
    double mean, unit, beta, gamma;
} multipliers;

static void tabulate(const multipliers *form, density *table, double moments[5])
{
    for (int edge = 0; edge < DENSITY_EDGES; edge++) {
        double x = (density_edge(table, edge) - form->mean) / form->unit;
        table->log_height[edge] = -x * (form->beta + form->gamma * x);
    }
    density_normalise(table);
    density_moments(table, form->mean, form->unit, moments);
}

static double inside(double lower, double upper, double mean)
{
    double gap = LEAST_INSIDE * (upper - lower);
    return fmin(fmax(mean, lower + gap), upper - gap);
}

/* Newton's method on the entropy's dual, which is convex: its Hessian is a covariance. */
static density fit_mean(double lower, double upper, multipliers *form, double moments[5])
{
    density table = {.lower = lower, .upper = upper};
    for (int step = 0; step < MOST_STEPS; step++) {
        tabulate(form, &table, moments);
        if (fabs(moments[1]) < TOLERANCE)
            break;
        form->beta += moments[1] / (moments[2] - moments[1] * moments[1]);
    }
    return table;
}

density mre_from_mean(double lower, double upper, double mean)
{
    multipliers form = {.mean = inside(lower, upper, mean), .unit = upper - lower};
    double moments[5];
    return fit_mean(lower, upper, &form, moments);
}

density mre_from_moments(double lower, double upper, double mean, double sd)
{
    mean = fmin(fmax(mean, lower), upper);
    lower = fmax(lower, mean - TAIL_SDS * sd);
    upper = fmin(upper, mean + TAIL_SDS * sd);
    multipliers form = {.mean = inside(lower, upper, mean), .unit = sd};
    double m[5];
    density table = fit_mean(lower, upper, &form, m);
    if (m[2] <= 1)
        return table;
    /* From the widest form the variance falls convexly in gamma, so no step overshoots. */
    for (int step = 0; step < MOST_STEPS && fabs(m[2] - 1) > TOLERANCE; step++) {
        double change = (m[2] - 1) / (m[4] - m[2] * m[2] - m[3] * m[3] / m[2]);
        form.gamma += change;
        form.beta -= change * m[3] / m[2];
        table = fit_mean(lower, upper, &form, m);
    }
    return table;
}
