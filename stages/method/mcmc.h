/* Bao et al. (2018): pilot points, sampled by many chains of adaptive Metropolis. */
#pragma once

#include "method/method.h"

extern const method mcmc_method;
