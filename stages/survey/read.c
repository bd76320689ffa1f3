#include "survey/read.h"

#include "survey/date.h"
#include "survey/files.h"
#include "survey/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool read_line(char *line, const read_options *options, survey *out, error *err)
{
    if (strncmp(line, "# acquired_at:", 14) == 0)
        return out->dated = date_parse(text_trim(line + 14), options->timezone,
                                       options->input.date_order, &out->acquired_at, err);
    if (strncmp(line, "# panel:", 8) == 0)
        snprintf(out->panel_name, PANEL_NAME_SIZE, "%s", text_trim(line + 8));
    double v[6] = {0};
    int count = 0;
    for (char *end; count < 6; count++, line = end + (*end == ',')) {
        v[count] = strtod(line, &end);
        if (end == line)
            break;
    }
    if (count < (options->pairs_only ? 4 : 5))
        return true;
    if (out->count == SURVEY_MOST_PICKS)
        return FAIL(err, ERROR_INPUT, "the limit is %d picks", SURVEY_MOST_PICKS);
    pick row = {v[0], v[1], v[2], v[3], v[4], v[5]};
    if (options->pairs_only || row.time_ns > pick_distance_m(&row) / LIGHT_M_PER_NS)
        out->picks[out->count++] = row;
    else
        out->dropped++;
    return true;
}

static bool read_file(const char *path, const read_options *options, survey *out, error *err)
{
    snprintf(out->panel_name, PANEL_NAME_SIZE, "%s", read_options_panel(options));
    if (!(out->picks = calloc(SURVEY_MOST_PICKS, sizeof *out->picks)))
        return FAIL_MEMORY(err);
    char *text = text_load(path, options->input.encoding, &out->assumptions, err), *rest = text;
    bool ok = text != NULL;
    for (char *line; ok && (line = text_next_line(&rest));)
        ok = read_line(line, options, out, err);
    free(text);
    if (ok && out->count == 0)
        return FAIL(err, ERROR_INPUT, "the file holds no picks");
    if (ok && !out->dated)
        ok = date_find(file_name(path), options->timezone, options->input.date_order, &out->dated,
                       &out->acquired_at, err);
    struct stat status;
    if (ok && !out->dated && stat(path, &status) == 0) {
        out->acquired_at = status.st_mtime;
        notes_add(&out->warnings, "the survey is dated by the file's modification time");
    }
    return ok;
}

bool survey_read(const char *path, const read_options *options, survey_list *found, error *err)
{
    *found = (survey_list){calloc(1, sizeof(survey)), 0};
    if (!found->items)
        return FAIL_MEMORY(err);
    found->count = 1;
    if (read_file(path, options, found->items, err))
        return true;
    survey_list_free(found);
    error_prefix(err, "%s", file_name(path));
    return false;
}

void survey_list_free(survey_list *found)
{
    for (size_t i = 0; i < found->count; i++)
        survey_free(&found->items[i]);
    free(found->items);
    *found = (survey_list){0};
}
