/* The methods that infer slowness at every node, with the survey's errors: by a Gaussian about
 * the best curved rays, and by exact sampling that starts from it. */
#pragma once

#include "method/method.h"

extern const method field_method;
extern const method field_mcmc_method;
