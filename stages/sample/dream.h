/* Differential evolution from an archive of past states: DREAM(ZS) with snooker moves (ter Braak
 * and Vrugt 2008), and its multiple-try form (Laloy and Vrugt 2012). */
#pragma once

#include "sample/walkers.h"

void dream_step(walk_step *step);
