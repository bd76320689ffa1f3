/* Linde and Vrugt (2013): cosine coefficients or a uniform grid, by MT-DREAM(ZS). */
#pragma once

#include "method/method.h"

extern const method dct_method;
