/* The method of surface stations, after Aziz et al.: one trace, and flat layers. */
#pragma once

#include "method/method.h"

extern const method waveform_method;
