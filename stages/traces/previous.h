/* Agreement of automatic picks with those of the previous epoch. It needs no traces, so a replay
 * from stored picks gives the same result. */
#pragma once

#include "core/bundle.h"
#include "survey/survey.h"

/* Drops each pick whose change since `previous` (NULL for a baseline) is a lobe away from that of
 * the rays beside it, counts it in `dropped`, and adds to `carry` what the next epoch needs.
 * `picks` is normalised. Picks that were not made from traces are left alone. */
bool picks_agree_with_previous(survey *picks, const bundle *previous, bundle *carry, error *err);
