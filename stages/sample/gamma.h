/* Draws of a gamma density that is cut off above. */
#pragma once

#include "core/random.h"

/* `shape` is above 1. */
double gamma_below(double shape, double rate, double most, random_stream *stream);
