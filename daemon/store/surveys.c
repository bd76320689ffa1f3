#include "store/surveys.h"

#include "core/bundle.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PICK_VALUES = 6 };
_Static_assert(sizeof(pick) == PICK_VALUES * sizeof(double), "the stored form of a pick");

static bool encode(const survey *picks, unsigned char **bytes, size_t *size, error *err)
{
    bundle set = {0};
    const double dropped = (double)picks->dropped;
    if (picks->trace.samples) {
        surface_trace_pack(&picks->trace, &set);
    } else {
        bundle_add(&set, "picks", BUNDLE_DOUBLE, picks->count, PICK_VALUES, picks->picks);
        bundle_add(&set, "dropped", BUNDLE_DOUBLE, 1, 1, &dropped);
        bundle_add(&set, "period_ns", BUNDLE_DOUBLE, 1, 1, &picks->period_ns);
    }
    bool done = set.heap.failed ? FAIL_MEMORY(err) : bundle_encode(&set, bytes, size, err);
    bundle_free(&set);
    return done;
}

static bool unpack(const bundle *set, survey *picks, error *err)
{
    if (surface_trace_is_packed(set))
        return surface_trace_unpack(set, &picks->trace, err);
    const bundle_array *rows = bundle_find(set, "picks", BUNDLE_DOUBLE);
    const double *dropped = bundle_get(set, "dropped", BUNDLE_DOUBLE, 1, err);
    const double *period_ns = bundle_get(set, "period_ns", BUNDLE_DOUBLE, 1, err);
    if (!rows || rows->rows == 0 || rows->columns != PICK_VALUES || !dropped || !period_ns)
        return FAIL(err, ERROR_INPUT, "the stored picks are damaged");
    picks->picks = malloc(rows->rows * sizeof(pick));
    if (!picks->picks)
        return FAIL_MEMORY(err);
    memcpy(picks->picks, rows->data, rows->rows * sizeof(pick));
    picks->count = rows->rows;
    picks->dropped = (size_t)*dropped;
    picks->period_ns = *period_ns;
    return true;
}

/* 0 for a station. */
static double mean_spacing_m(const survey *picks)
{
    double sum = 0;
    for (size_t i = 0; i < picks->count; i++)
        sum += fabs(picks->picks[i].rx_x_m - picks->picks[i].tx_x_m);
    return sum / fmax((double)picks->count, 1);
}

bool surveys_record(store *db, const survey_origin *origin, const survey *picks, error *err)
{
    unsigned char *bytes = NULL;
    size_t size = 0;
    bool done = encode(picks, &bytes, &size, err) &&
                store_run(db, SQL_RECORD_SURVEY,
                          VALUES(AS_INT(db->site), AS_TEXT(origin->path), AS_TEXT(origin->sha256),
                                 AS_NUMBER(origin->modified_at), AS_TEXT(picks->panel_name),
                                 AS_INT(picks->acquired_at), AS_FLAG(picks->dated),
                                 AS_BYTES(bytes, size), AS_NUMBER(mean_spacing_m(picks)),
                                 AS_TEXT(picks->assumptions.text), AS_TEXT(picks->warnings.text)),
                          err);
    free(bytes);
    return done;
}

bool surveys_load(store *db, int64_t survey_id, survey *picks, error *err)
{
    enum { PICKS, ASSUMPTIONS, WARNINGS, DATED };
    PGresult *rows = store_query_binary(db, SQL_LOAD_SURVEY, VALUES(AS_INT(survey_id)), err);
    if (!rows)
        return false;
    bundle set = {0};
    bool done = PQntuples(rows) == 1 || FAIL(err, ERROR_CANCELLED, "the survey is gone");
    if (done) {
        snprintf(picks->assumptions.text, NOTES_SIZE, "%s", PQgetvalue(rows, 0, ASSUMPTIONS));
        snprintf(picks->warnings.text, NOTES_SIZE, "%s", PQgetvalue(rows, 0, WARNINGS));
        picks->dated = *PQgetvalue(rows, 0, DATED) != 0;
        done = bundle_decode((const unsigned char *)PQgetvalue(rows, 0, PICKS),
                             (size_t)PQgetlength(rows, 0, PICKS), &set, err) &&
               unpack(&set, picks, err);
    }
    bundle_free(&set);
    PQclear(rows);
    return done;
}
