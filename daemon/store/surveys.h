/* Surveys as they are stored, so that a replay needs no original file. */
#pragma once

#include "store/store.h"
#include "survey/survey.h"

/* The file that a survey came from. */
typedef struct {
    const char *path;   /* within the inbox */
    const char *sha256; /* NULL if its bytes could not be had */
    double modified_at; /* seconds since 1970 */
} survey_origin;

bool surveys_record(store *db, const survey_origin *origin, const survey *picks, error *err);

/* Fills in all but the panel's name and the time. The caller frees `picks`, after a failure too. */
bool surveys_load(store *db, int64_t survey_id, survey *picks, error *err);
