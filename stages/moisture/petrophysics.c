#include "moisture/petrophysics.h"

#include <math.h>

#define KEY(field) #field, SETTING_NUMBER, offsetof(petrophysics, field)

const setting_section petrophysics_settings = {
    "petrophysics",
    (const setting[]){
        {"model", SETTING_CHOICE, offsetof(petrophysics, model), "topp",
         "How permittivity becomes moisture",
         .choices = (const char *const[]){"topp", "crim", "calibration", NULL}},
        {KEY(porosity), "0.35", "CRIM: the share of pores", .least = 0.01, .most = 0.95},
        {KEY(porosity_sd), "0", "Its sd", .most = 0.3},
        {KEY(grain_eps), "5", "CRIM: the permittivity of the grains", .least = 1, .most = 30},
        {KEY(grain_eps_sd), "0", "Its sd", .most = 10},
        {KEY(temperature_c), "15", "CRIM: the temperature of the water", .most = 100},
        {KEY(temperature_c_sd), "0", "Its sd", .most = 30},
        {KEY(a), NULL, "Calibration: theta = a * sqrt(eps) + b", .least = 0.001, .most = 1},
        {KEY(a_sd), "0", "Its sd", .most = 1},
        {KEY(b), NULL, "Calibration: the intercept", .least = -2, .most = 1},
        {KEY(b_sd), "0", "Its sd", .most = 1},
        {KEY(ab_correlation), "0", "The correlation of the errors of a and b", .least = -1,
         .most = 1},
        {0},
    },
};

bool petrophysics_uses(petrophysics_model model, const setting *key)
{
    if (key->offset == offsetof(petrophysics, model))
        return true;
    return model == (key->offset >= offsetof(petrophysics, a) ? MODEL_CALIBRATION : MODEL_CRIM);
}

/* Topp, Davis and Annan (1980). */
static const moisture_curve TOPP = {-0.053, 0, 0.0292, -5.5e-4, 4.3e-6};

/* Malmberg and Maryott (1956). */
static double water_eps(double celsius)
{
    return 87.740 + celsius * (-0.40008 + celsius * (9.398e-4 - celsius * 1.410e-6));
}

static double draw(double mean, double sd, random_stream *stream)
{
    return stream ? mean + sd * random_normal(stream) : mean;
}

/* The index of the soil is the mean of those of grains, water and air, by volume. */
static moisture_curve crim(const petrophysics *soil, random_stream *stream)
{
    double porosity = fmin(fmax(draw(soil->porosity, soil->porosity_sd, stream), 0), 1);
    double grain_eps = fmax(draw(soil->grain_eps, soil->grain_eps_sd, stream), 1);
    double celsius = draw(soil->temperature_c, soil->temperature_c_sd, stream);
    double dry_index = (1 - porosity) * sqrt(grain_eps) + porosity;
    double slope = 1 / (sqrt(water_eps(celsius)) - 1);
    return (moisture_curve){.constant = -dry_index * slope, .index = slope};
}

moisture_curve petrophysics_curve(const petrophysics *soil, random_stream *stream)
{
    if (soil->model == MODEL_TOPP)
        return TOPP;
    if (soil->model == MODEL_CRIM)
        return crim(soil, stream);
    double shared = draw(0, 1, stream), correlation = soil->ab_correlation;
    double b = draw(soil->b + correlation * soil->b_sd * shared,
                    sqrt(1 - correlation * correlation) * soil->b_sd, stream);
    return (moisture_curve){.constant = b, .index = soil->a + soil->a_sd * shared};
}

double petrophysics_driest(const petrophysics *soil)
{
    const double topp_in_dry_sand = 0.04;
    const double dry_sand_eps = 2.7;
    if (soil->model == MODEL_TOPP)
        return topp_in_dry_sand;
    if (soil->model == MODEL_CRIM)
        return 0;
    return fmax(soil->a * sqrt(dry_sand_eps) + soil->b, 0);
}

double petrophysics_wettest(const petrophysics *soil)
{
    const double most_porous_mineral_soil = 0.6;
    return soil->model == MODEL_CRIM ? soil->porosity : most_porous_mineral_soil;
}
