/* The current in the transmitter. Shapes and their frequencies are defined as gprMax has them. */
#pragma once

#include <complex.h>
#include <stddef.h>

typedef enum {
    PULSE_AUTO, /* not yet known; no function here takes it */
    PULSE_GAUSSIAN,
    PULSE_GAUSSIAN_DOT,
    PULSE_GAUSSIAN_DOT_DOT,
    PULSE_RICKER, /* the second derivative, upside down */
} pulse_shape;

/* In the order of the shapes; ends with NULL. */
extern const char *const pulse_names[];

/* It peaks at 1 A. */
typedef struct {
    pulse_shape shape;
    double frequency_ghz;
} pulse;

/* From where the pulse may be taken to begin, to its centre. */
double pulse_lead_ns(pulse source);

/* Time counts from the centre. */
double pulse_current(pulse source, double time_ns);

/* The Laplace transform of the pulse, when its centre is at `centre_ns`, for evenly spaced `s`. */
void pulse_spectrum(pulse source, double centre_ns, const double complex *s, size_t count,
                    double complex *spectrum);

/* Where the field that it radiates is strongest, roughly, and where that has faded to nothing. */
double pulse_dominant_ghz(pulse source);
double pulse_highest_ghz(pulse source);
