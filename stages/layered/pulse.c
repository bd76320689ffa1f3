#include "layered/pulse.h"

#include <math.h>

const char *const pulse_names[] = {"auto",           "gaussian", "gaussiandot",
                                   "gaussiandotdot", "ricker",   NULL};

static int derivatives(pulse source)
{
    return source.shape == PULSE_RICKER ? 2 : (int)source.shape - PULSE_GAUSSIAN;
}

/* The pulse is exp(-rate t^2), or a derivative of that. */
static double rate_of(pulse source)
{
    double root = M_PI * source.frequency_ghz;
    return (derivatives(source) < 2 ? 2 : 1) * root * root;
}

static double unit_peak(pulse source, double rate)
{
    if (derivatives(source) < 2)
        return derivatives(source) ? sqrt(M_E / (2 * rate)) : 1;
    return (source.shape == PULSE_RICKER ? -1 : 1) / (2 * rate);
}

double pulse_lead_ns(pulse source)
{
    return M_PI * sqrt(2 / rate_of(source));
}

double pulse_current(pulse source, double time_ns)
{
    double rate = rate_of(source);
    double slope = -2 * rate * time_ns;
    const double factors[] = {1, slope, slope * slope - 2 * rate};
    return unit_peak(source, rate) * factors[derivatives(source)] * exp(-rate * time_ns * time_ns);
}

/* The exponent is a quadratic in s, so each term follows from the last by two products. */
void pulse_spectrum(pulse source, double centre_ns, const double complex *s, size_t count,
                    double complex *spectrum)
{
    double rate = rate_of(source);
    double complex step = count > 1 ? s[1] - s[0] : 0;
    double complex term =
        unit_peak(source, rate) * sqrt(M_PI / rate) * cexp(s[0] * (s[0] / (4 * rate) - centre_ns));
    double complex ratio = cexp(step * ((2 * s[0] + step) / (4 * rate) - centre_ns));
    double complex bend = cexp(step * step / (2 * rate));
    for (size_t i = 0; i < count; i++) {
        spectrum[i] = term;
        for (int k = 0; k < derivatives(source); k++)
            spectrum[i] *= s[i];
        term *= ratio;
        ratio *= bend;
    }
}

/* The sd of the Gaussian's spectrum. */
static double bandwidth_ghz(pulse source)
{
    return sqrt(rate_of(source) / 2) / M_PI;
}

double pulse_dominant_ghz(pulse source)
{
    return sqrt(derivatives(source) + 1.0) * bandwidth_ghz(source);
}

double pulse_highest_ghz(pulse source)
{
    const double faded_sds = 4;
    return pulse_dominant_ghz(source) + faded_sds * bandwidth_ghz(source);
}
