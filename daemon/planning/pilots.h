/* Chooses the number of pilot points by the continuous ranked probability score (CRPS) of picks
 * that the inversion has not seen: those of every fourth source. */
#pragma once

#include "planning/worth.h"

/* Prints a table of CSV. A site whose method has no pilot points is changed to `qmc`. */
bool pilots_print(const planning *work, FILE *stream, error *err);
