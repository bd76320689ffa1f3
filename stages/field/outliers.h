/* Which picks to believe. Skipped cycles and slips of the hand show as picks that the others, left
 * to predict them, contradict. */
#pragma once

#include "field/problem.h"

/* SIRT knows nothing of clocks, and rejects a whole gather whose time zero is off. This gives back
 * the picks of such a gather that agree with one another. Follows linearise. */
bool outliers_spare_gathers(problem *task, error *err);

/* Keeps or rejects every pick by its leave-one-out residual, and sets `changed` if the choice is
 * new. Follows evidence_solve. */
bool outliers_judge(problem *task, bool *changed, error *err);
