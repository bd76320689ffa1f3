#include "sample/box_normal.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

static const double OUT_OF_REACH = 8; /* sds */
static const double FAR_TAIL = 30;    /* sds; beyond it the normal's mass underflows */

/* Moves a standard normal score to the same quantile between the bounds. Returns its log density.
 */
static double truncate_score(double low, double high, double *score)
{
    if (low < -OUT_OF_REACH && high > OUT_OF_REACH && fabs(*score) < OUT_OF_REACH)
        return -0.5 * *score * *score;
    /* The lower tail has the finer numbers, so a box above the mean is mirrored. */
    double side = low > 0 ? -1 : 1;
    double from = fmin(side * low, side * high);
    double to = fmax(side * low, side * high);
    double slide = fmax(-FAR_TAIL - to, 0);
    double below = gsl_cdf_ugaussian_P(from + slide);
    double mass = gsl_cdf_ugaussian_P(to + slide) - below;
    double share = below + mass * gsl_cdf_ugaussian_P(side * *score);
    /* A share that rounds to 1 would leap to the bound, with a density that traps a chain there. */
    double drawn = share < 0.5 ? gsl_cdf_ugaussian_Pinv(share)
                               : gsl_cdf_ugaussian_Qinv(gsl_cdf_ugaussian_Q(to + slide) +
                                                        mass * gsl_cdf_ugaussian_Q(side * *score));
    drawn = fmin(fmax(drawn, from + slide), to + slide);
    *score = side * (drawn - slide);
    return -0.5 * drawn * drawn - log(mass);
}

double box_normal_draw(const box_normal *proposal, const double *scores, double *point)
{
    size_t size = proposal->size;
    double log_density = 0;
    for (size_t i = 0; i < size; i++)
        point[i] = proposal->mean[i];
    for (size_t i = 0; i < size; i++) {
        double sd = proposal->factor[i * size + i];
        double score = scores[i];
        log_density += truncate_score((proposal->lower[i] - point[i]) / sd,
                                      (proposal->upper[i] - point[i]) / sd, &score) -
                       log(sd);
        for (size_t later = i; later < size; later++)
            point[later] += proposal->factor[later * size + i] * score;
    }
    return log_density;
}
