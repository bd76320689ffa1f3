#include "memory/function.h"

#include "prior/mre.h"

#include <float.h>
#include <math.h>

static const double PUBLISHED_SDS = 2;
static const double LEAST_SD = 1e-3; /* one sample with all the weight leaves an sd of 0 */

/* Linear between the centres of the bins. */
static double mass_at(const pdf *last, double value)
{
    double position = PDF_BINS * (value - last->lower) / (last->upper - last->lower) - 0.5;
    position = fmin(fmax(position, 0), PDF_BINS - 1);
    int bin = (int)fmin(position, PDF_BINS - 2);
    return last->mass[bin] + (position - bin) * (last->mass[bin + 1] - last->mass[bin]);
}

density memory_as_published(const distribution *last, double least, double most)
{
    double reach = PUBLISHED_SDS * fmax(last->sd, LEAST_SD);
    double centre = fmin(fmax(last->mean, least), most);
    density table = {.lower = fmax(centre - reach, least), .upper = fmin(centre + reach, most)};
    for (int edge = 0; edge < DENSITY_EDGES; edge++)
        table.log_height[edge] =
            log(fmax(mass_at(&last->density, density_edge(&table, edge)), FLT_MIN));
    density_normalise(&table);
    return table;
}

density memory_widened(double mean, double sd, double change, double least, double most)
{
    return mre_from_moments(least, most, mean, fmax(hypot(sd, change), LEAST_SD));
}
