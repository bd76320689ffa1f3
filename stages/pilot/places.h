/* Where the pilot points lie: on the nodes nearest to a regular lattice, or to the places listed.
 * Points that come to the same node become one. */
#pragma once

#include "pilot/problem.h"

bool pilots_place(pilot_problem *task, error *err);
