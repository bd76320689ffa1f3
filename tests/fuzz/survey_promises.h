/* What must hold of any outcome of reading a survey. */
#pragma once

#include "survey/read.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(promise)                                                                           \
    ((promise) ? (void)0 : (fprintf(stderr, "broken: %s\n", #promise), abort()))

static inline void require_sound(const survey *picks, bool pairs_only)
{
    const double rounding_m = 1e-3;
    error err;
    REQUIRE(*picks->panel_name && picks->count <= SURVEY_MOST_PICKS);
    REQUIRE((picks->count > 0) != (picks->trace.samples > 0));
    REQUIRE(picks->count > 0 || (!pairs_only && surface_trace_check(&picks->trace, &err)));
    for (const pick *p = picks->picks; p < picks->picks + picks->count; p++) {
        REQUIRE(isfinite(pick_distance_m(p)) && isfinite(p->time_ns));
        REQUIRE(isfinite(p->sd_ns) && p->sd_ns >= 0);
        REQUIRE(pairs_only || p->time_ns > 0);
        REQUIRE(pairs_only || pick_distance_m(p) < 0.3 * p->time_ns + rounding_m);
    }
}

static inline void parse_and_require(const char *name, const void *bytes, size_t size,
                                     const read_options *options)
{
    survey_list found;
    error err = {0};
    if (!survey_parse(name, bytes, size, options, &found, &err)) {
        REQUIRE(err.kind == ERROR_INPUT && *err.message && found.count == 0);
        return;
    }
    REQUIRE(found.count > 0);
    for (size_t i = 0; i < found.count; i++)
        require_sound(&found.items[i], options->pairs_only);
    survey_list_free(&found);
}
