/* From relative permittivity to volumetric moisture: Topp, CRIM, or a site's calibration. */
#pragma once

#include "core/random.h"
#include "core/setting.h"

typedef enum { MODEL_TOPP, MODEL_CRIM, MODEL_CALIBRATION } petrophysics_model;

/* The [petrophysics] section. */
typedef struct {
    petrophysics_model model;
    double porosity, porosity_sd;
    double grain_eps, grain_eps_sd;
    double temperature_c, temperature_c_sd;
    double a, a_sd, b, b_sd, ab_correlation;
} petrophysics;

extern const setting_section petrophysics_settings;

/* Whether a key of that section bears on the model. */
bool petrophysics_uses(petrophysics_model model, const setting *key);

/* The model with each parameter fixed: a polynomial in the refractive index, sqrt(eps). */
typedef struct {
    double constant, index, eps, eps2, eps3;
} moisture_curve;

/* Draws each parameter that has an sd from `stream`, or takes its mean if that is NULL. */
moisture_curve petrophysics_curve(const petrophysics *soil, random_stream *stream);

/* Not clipped to 0 or the porosity: clipping would bias means and narrow intervals. */
static inline double moisture_at(const moisture_curve *curve, double index)
{
    double eps = index * index;
    return curve->constant + curve->index * index +
           eps * (curve->eps + eps * (curve->eps2 + eps * curve->eps3));
}

/* What the model reads in oven-dry and in saturated ground. */
double petrophysics_driest(const petrophysics *soil);
double petrophysics_wettest(const petrophysics *soil);
