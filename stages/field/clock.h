/* A clock that jumps or runs away within a survey. It delays all the rays of a gather alike, while
 * a change in the ground delays steep rays more, so the picks can tell the two apart. */
#pragma once

#include "field/problem.h"

/* Takes the faults out of the prior and the model, so that they can be chosen afresh. */
bool clock_forget(problem *task, error *err);

/* Chooses the faults (a spike, a step or a ramp over the gathers of one hole) for which the picks
 * give strong evidence, and makes room for them in the prior of the gathers' time zeros and in the
 * model. Follows clock_forget and evidence_solve. */
bool clock_examine(problem *task, error *err);

/* Warns if a gather's time zero is far from the survey's. Follows posterior_form. Returns the
 * largest such departure, as an entry of the state. */
size_t clock_report(const problem *task);

/* The delay that the gathers' terms give every pick alike, which is time zero by another name. */
double clock_common_ns(const problem *task);
