/* The one way in for every format: from a path to the surveys that it holds. */
#pragma once

#include "survey/options.h"

/* Starts as {0}. */
typedef struct {
    survey *items; /* one for each panel, in the order of their names */
    size_t count;
} survey_list;

/* Each survey comes back with a panel name (from the file, else the options' subfolder, else
 * "main") and a time (from the file, else its name, else its modification time: then `dated` is
 * false and there is a warning). Picks keep the file's order. Any file of a raw survey reads the
 * whole of it. A message begins with the file's name. A fault of the file, or a setting that it
 * lacks, is ERROR_INPUT. */
bool survey_read(const char *path, const read_options *options, survey_list *found, error *err);
void survey_list_free(survey_list *found);

/* The same for a table, a workbook or an .sgt file that lies in memory under this name. */
bool survey_parse(const char *name, const char *bytes, size_t size, const read_options *options,
                  survey_list *found, error *err);

/* The same for traces that have been read from `path`. */
bool survey_from_traces(const char *path, const trace_set *traces, const read_options *options,
                        survey_list *found, error *err);
