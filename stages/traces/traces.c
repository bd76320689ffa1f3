#include "traces/traces.h"

#include "survey/files.h"
#include "survey/survey.h"
#include "survey/text.h"
#include "traces/air.h"
#include "traces/layout.h"
#include "traces/picker.h"

#include <math.h>
#include <stdlib.h>

static const trace_settings NO_SETTINGS = {
    .tx_positions_m = {NAN, NAN, NAN}, .rx_positions_m = {NAN, NAN, NAN}, .air_shot_m = NAN};

/* The limits on one file hold for the files of a survey together. */
static bool read_recordings(const trace_files *files, recording *runs, trace_set *set, error *err)
{
    size_t count = 0;
    for (size_t i = 0; i < files->recording_count; i++) {
        if (!recording_read(&files->recordings[i], &runs[i], &set->heap, err))
            return false;
        if (runs[i].samples != runs->samples || runs[i].step_ns != runs->step_ns)
            return FAIL(err, ERROR_INPUT, "%s is not sampled as %s is",
                        file_name(files->recordings[i].samples),
                        file_name(files->recordings->samples));
        count += runs[i].count;
        if (count > SURVEY_MOST_PICKS || count * (size_t)runs->samples > SURVEY_MOST_BYTES)
            return FAIL(err, ERROR_INPUT,
                        "the gathers together pass the limit of %d traces or %d MB",
                        SURVEY_MOST_PICKS, SURVEY_MOST_BYTES >> 20);
    }
    return true;
}

static bool place_by_table(const char *path, trace_set *set, error *err)
{
    char *text = text_load(path, NULL, NULL, err);
    bool ok = text && layout_from_table(text, set, err);
    free(text);
    if (!ok) {
        error_prefix(err, "%s", file_name(path));
        return false;
    }
    notes_add(&set->assumptions, "positions from %s, the fixed antenna taken as the transmitter",
              file_name(path));
    return true;
}

static bool load(const trace_files *files, const trace_settings *settings, trace_set *set,
                 error *err)
{
    static const char *const makers[] = {"MALÅ", "pulseEKKO", "GSSI"};
    if (files->missing.text[0])
        return FAIL(err, ERROR_INPUT, "the survey is not whole: %s", files->missing.text);
    size_t run_count = files->recording_count;
    recording *runs = ARENA_NEW(&set->heap, recording, run_count);
    if (!runs)
        return FAIL_MEMORY(err);
    if (!read_recordings(files, runs, set, err) || !recordings_join(runs, run_count, set, err))
        return false;
    notes_add(&set->assumptions, "%zu %s traces of %d samples, %.4g ns apart, the first at %.4g ns",
              set->count, makers[files->recordings->format], set->samples, set->step_ns,
              set->start_ns);
    if (run_count == 1 && files->recordings->table)
        return place_by_table(files->recordings->table, set, err);
    return layout_from_settings(settings, runs, run_count, set, err);
}

bool traces_read(const char *path, const trace_settings *settings, trace_set *set, error *err)
{
    if (!settings)
        settings = &NO_SETTINGS;
    trace_files files = {0};
    bool ok = trace_files_find(path, settings, &files, err) && load(&files, settings, set, err) &&
              picker_run(set, err) && air_correct(&files, settings->air_shot_m, set, err);
    trace_files_free(&files);
    return ok;
}

void traces_free(trace_set *set)
{
    arena_free(&set->heap);
    *set = (trace_set){0};
}
