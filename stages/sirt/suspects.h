/* Tells a wrong pick from its neighbours. Neighbours in the order of a normalised survey are
 * neighbours in the ground. */
#pragma once

#include "survey/survey.h"

/* Keeps all but the picks so wild that an image would bend to them. `apparent_ns_m` is each one's
 * time over its distance. */
void suspects_screen(const double *apparent_ns_m, size_t count, bool *kept);

/* Clears `kept` for picks that miss an image, unless their neighbours miss it likewise: a run of
 * picks that agree is more likely a bent ray or the air wave. `spare` has room for each pick. */
void suspects_judge(const survey *picks, const double *miss_ns, double *spare, bool *kept);
