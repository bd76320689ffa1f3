/* Whether an epoch is sound, and which alerts it fires or resolves. */
#pragma once

#include "pipeline/carry.h"
#include "pipeline/epoch.h"

/* Fills the epoch's alerts, adds to its warnings, and brings `history` up to date. */
bool verdict_reach(epoch *result, panel_history *history, error *err);
