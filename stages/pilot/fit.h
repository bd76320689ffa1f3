/* Finds the rays about which the picks are linear, by Gauss and Newton's method. On the way it fits
 * the noise and the simulation's sill, finds outliers, and sizes the widened memory. */
#pragma once

#include "pilot/linear.h"

bool pilot_fit(pilot_linear *model, error *err);

/* A pilot point's start as a normal on the simulation's value there. */
void pilot_start_normal(const pilot_linear *model, size_t pilot, double *mean, double *sd);

/* The value of the simulation that gives a pilot point this permittivity. */
double pilot_value(const pilot_linear *model, size_t pilot, double eps);
