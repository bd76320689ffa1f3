/* The memory function: what a parameter's last posterior says of its next value. */
#pragma once

#include "prior/density.h"

/* As published: the last density, cut to its mean +- 2 sd and to the limits. It can only narrow. */
density memory_as_published(const distribution *last, double least, double most);

/* The MRE density with the last mean, and the last sd widened by a change of the given size. */
density memory_widened(double mean, double sd, double change, double least, double most);
