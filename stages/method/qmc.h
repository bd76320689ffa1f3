/* Pilot points under MRE priors, weighted on Sobol points: Hou, Terry and Hubbard (2013). */
#pragma once

#include "method/method.h"

extern const method qmc_method;
