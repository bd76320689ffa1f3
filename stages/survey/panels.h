/* Splits settled rays into their panels, and names those. */
#pragma once

#include "survey/rays.h"
#include "survey/read.h"

/* The surveys are not yet dated. Free the list after a failure too. */
bool panels_split(ray_set *rays, const read_options *options, survey_list *found, error *err);
