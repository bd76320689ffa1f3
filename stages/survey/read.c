#include "survey/read.h"

#include "survey/files.h"
#include "survey/formats.h"
#include "survey/panels.h"
#include "survey/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool begins_with(const char *bytes, size_t size, const char *start)
{
    return size >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

static bool read_text(const char *name, char *text, const read_options *options, ray_set *rays,
                      error *err)
{
    if (sgt_recognise(text) || (*text && file_ends_with(name, ".sgt")))
        return sgt_read(text, rays, err);
    if (geoeas_recognise(text))
        return geoeas_read(text, options, rays, err);
    return text_table_read(text, options, rays, err);
}

/* A format is known by its content, since names are often wrong. */
static bool read_bytes(const char *name, const char *bytes, size_t size,
                       const read_options *options, ray_set *rays, error *err)
{
    if (begins_with(bytes, size, "PK\3\4"))
        return workbook_read(bytes, size, options, rays, err);
    char *text = text_decode(bytes, size, options->input.encoding, &rays->assumptions, err);
    bool ok = text && read_text(name, text, options, rays, err);
    free(text);
    return ok;
}

static bool read_file(const char *path, const read_options *options, ray_set *rays, error *err)
{
    char *bytes;
    size_t size;
    if (!file_load(path, &bytes, &size, err))
        return false;
    bool ok = begins_with(bytes, size, "\x89HDF\r\n")
                  ? archived_read(path, rays, err)
                  : read_bytes(file_name(path), bytes, size, options, rays, err);
    free(bytes);
    return ok;
}

/* The trace moves to the survey. */
static bool take_trace(ray_set *rays, const read_options *options, survey_list *found, error *err)
{
    if (options->pairs_only)
        return FAIL(err, ERROR_INPUT, "it holds a surface station's trace, not antenna pairs");
    if (!surface_trace_check(&rays->trace, err))
        return false;
    found->items = calloc(1, sizeof *found->items);
    if (!found->items)
        return FAIL_MEMORY(err);
    found->items[found->count++] = (survey){
        .assumptions = rays->assumptions, .warnings = rays->warnings, .trace = rays->trace};
    rays->trace = (surface_trace){0};
    const char *named = rays->heading.panel_name;
    const station_settings *station = read_options_station(options, named);
    if (station)
        named = station->name;
    return heading_set_panel(found->items->panel_name, *named ? named : read_options_panel(options),
                             err);
}

static bool make_surveys(const char *name, ray_set *rays, const read_options *options,
                         survey_list *found, error *err)
{
    if (rays->trace.samples
            ? !take_trace(rays, options, found, err)
            : !rays_settle(rays, options, err) || !panels_split(rays, options, found, err))
        return false;
    for (size_t i = 0; i < found->count; i++)
        if (!heading_date(&rays->heading, name, options, &found->items[i], err) &&
            !options->pairs_only)
            return false;
    return true;
}

static bool finish(bool ok, const char *name, ray_set *rays, const read_options *options,
                   survey_list *found, error *err)
{
    *found = (survey_list){0};
    ok = ok && make_surveys(name, rays, options, found, err);
    arena_free(&rays->heap);
    free(rays->trace.amplitudes);
    if (!ok) {
        survey_list_free(found);
        error_prefix(err, "%s", name);
    }
    return ok;
}

static void date_by_modification(const char *path, survey_list *found)
{
    struct stat status;
    for (survey *each = found->items; each < found->items + found->count; each++)
        if (!each->dated && stat(path, &status) == 0) {
            each->acquired_at = status.st_mtime;
            notes_add(&each->warnings,
                      "the survey is dated by the file's modification time: put its date in the "
                      "file's name, as 2025-03-03T0900");
        }
}

bool survey_parse(const char *name, const char *bytes, size_t size, const read_options *options,
                  survey_list *found, error *err)
{
    ray_set rays = {0};
    bool ok = read_bytes(name, bytes, size, options, &rays, err);
    return finish(ok, name, &rays, options, found, err);
}

bool survey_from_traces(const char *path, const trace_set *traces, const read_options *options,
                        survey_list *found, error *err)
{
    ray_set rays = {0};
    if (!finish(picked_read(traces, options, &rays, err), file_name(path), &rays, options, found,
                err))
        return false;
    date_by_modification(path, found);
    return true;
}

static bool read_raw(const char *path, const read_options *options, survey_list *found, error *err)
{
    trace_set traces = {0};
    bool ok = traces_read(path, read_options_traces(options), &traces, err);
    if (ok)
        ok = survey_from_traces(path, &traces, options, found, err);
    else if (strncmp(err->message, file_name(path), strlen(file_name(path))) != 0)
        error_prefix(err, "%s", file_name(path));
    traces_free(&traces);
    return ok;
}

bool survey_read(const char *path, const read_options *options, survey_list *found, error *err)
{
    *found = (survey_list){0};
    if (traces_named(path) && !read_options_station(options, ""))
        return read_raw(path, options, found, err);
    ray_set rays = {0};
    bool ok =
        traces_named(path) ? stacked_read(path, &rays, err) : read_file(path, options, &rays, err);
    if (!finish(ok, file_name(path), &rays, options, found, err))
        return false;
    date_by_modification(path, found);
    return true;
}

void survey_list_free(survey_list *found)
{
    for (size_t i = 0; i < found->count; i++)
        survey_free(&found->items[i]);
    free(found->items);
    *found = (survey_list){0};
}
