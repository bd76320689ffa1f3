/* What an epoch found beside the ground: its figures, named parameters and warnings. */
#pragma once

#include "field/posterior.h"

/* `draws` is [count][entry of the posterior]. */
bool findings_publish(const problem *task, const posterior *law, const float *draws, size_t count,
                      error *err);
