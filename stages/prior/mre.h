/* Minimum relative entropy: the density that assumes least beyond its bounds and moments.
 * Equations 4 and 5 of Hou, Terry and Hubbard (2013). */
#pragma once

#include "prior/density.h"

/* The truncated exponential with this mean. A mean on or beyond a bound is moved just inside. */
density mre_from_mean(double lower, double upper, double mean);

/* The truncated normal that has this mean and sd after truncation. An sd that no such normal
 * reaches gives mre_from_mean(), the widest of them. Bounds far out in the tails are drawn in. */
density mre_from_moments(double lower, double upper, double mean, double sd);
