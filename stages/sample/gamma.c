#include "sample/gamma.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdbool.h>

/* When nearly all of the density lies beyond `most`, its tangent there gives the proposals. */
double gamma_below(double shape, double rate, double most, random_stream *stream)
{
    gsl_rng generator = random_gsl(stream);
    bool squeezed = rate * most < fmax(shape - 1 - sqrt(shape), (shape - 1) / 2);
    double slope = (shape - 1) / most - rate;
    for (;;) {
        double value = squeezed ? most + log(random_uniform(stream)) / slope
                                : gsl_ran_gamma(&generator, shape, 1 / rate);
        if (value > 0 && value <= most &&
            (!squeezed ||
             log(random_uniform(stream)) < (shape - 1) * (log(value / most) - (value / most - 1))))
            return value;
    }
}
