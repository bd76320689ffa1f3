/* The catalogue of an output folder, from its epochs.csv and alerts.csv. */
#include "archive/archive.h"
#include "archive/catalogue.h"
#include "files/csv.h"
#include "survey/date.h"
#include "survey/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SITE, PANEL, ACQUIRED_AT, ALERT, ZONE, STATE, PROBABILITY, MESSAGE, MOST_FIELDS };

typedef struct {
    const char *fields[MOST_FIELDS];
    int64_t acquired_at;
} row;

static void cut_row(char **at, row *found)
{
    for (size_t i = 0; i < MOST_FIELDS; i++)
        found->fields[i] = "";
    const char *spare;
    for (size_t i = 0; csv_cut_field(at, i < MOST_FIELDS ? &found->fields[i] : &spare); i++)
        continue;
}

/* The rows below the header. A last one with no line end is still being written. */
static row *read_table(const char *folder, const char *name, arena *heap, size_t *count, error *err)
{
    char path[PATH_MAX];
    char *bytes = NULL;
    size_t size;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    if (!file_load(path, &bytes, &size, err)) {
        error_prefix(err, "%s is not the output of vadose invert: %s", folder, name);
        return NULL;
    }
    size_t lines = 0;
    for (size_t i = 0; i < size; i++)
        lines += bytes[i] == '\n';
    char *at = arena_text(heap, bytes);
    free(bytes);
    row *rows = ARENA_NEW(heap, row, lines + 1);
    if (heap->failed) {
        error_set(err, ERROR_SYSTEM, "out of memory");
        return NULL;
    }
    cut_row(&at, rows);
    for (*count = 0; strchr(at, '\n'); ++*count) {
        row *next = &rows[*count];
        cut_row(&at, next);
        if (!date_parse(next->fields[ACQUIRED_AT], NULL, DATE_AUTO, &next->acquired_at, err)) {
            error_prefix(err, "%s, row %zu", path, *count + 1);
            return NULL;
        }
    }
    return rows;
}

static int by_panel_and_time(const void *left, const void *right)
{
    const row *one = left;
    const row *other = right;
    int order = strcmp(one->fields[PANEL], other->fields[PANEL]);
    return order
               ? order
               : (one->acquired_at > other->acquired_at) - (one->acquired_at < other->acquired_at);
}

static void take_epochs(const char *folder, row *rows, size_t count, catalogue *found)
{
    qsort(rows, count, sizeof *rows, by_panel_and_time);
    catalogue_epoch *epochs = ARENA_NEW(&found->heap, catalogue_epoch, count);
    found->panels = ARENA_NEW(&found->heap, catalogue_panel, count);
    for (size_t i = 0; !found->heap.failed && i < count; i++) {
        const char *panel_name = rows[i].fields[PANEL];
        if (i == 0 || strcmp(panel_name, rows[i - 1].fields[PANEL]) != 0)
            found->panels[found->panel_count++] = (catalogue_panel){panel_name, &epochs[i], 0};
        char name[ARCHIVE_NAME_SIZE];
        char path[PATH_MAX];
        archive_name(panel_name, rows[i].acquired_at, name);
        snprintf(path, sizeof path, "%s/%s", folder, name);
        epochs[i] = (catalogue_epoch){arena_text(&found->heap, path), rows[i].acquired_at};
        found->panels[found->panel_count - 1].count++;
    }
}

static void take_alerts(const row *rows, size_t count, catalogue *found)
{
    found->alerts = ARENA_NEW(&found->heap, catalogue_alert, count);
    for (size_t i = 0; found->alerts && i < count; i++) {
        const char *const *fields = rows[i].fields;
        found->alerts[found->alert_count++] = (catalogue_alert){
            fields[PANEL],
            rows[i].acquired_at,
            {fields[ALERT], *fields[ZONE] ? fields[ZONE] : NULL,
             strcmp(fields[STATE], "firing") == 0,
             *fields[PROBABILITY] ? strtod(fields[PROBABILITY], NULL) : NAN, fields[MESSAGE]}};
    }
}

bool catalogue_of_folder(const char *folder, catalogue *found, error *err)
{
    *found = (catalogue){0};
    size_t epoch_count = 0;
    size_t alert_count = 0;
    row *epochs = read_table(folder, "epochs.csv", &found->heap, &epoch_count, err);
    const row *alerts =
        epochs ? read_table(folder, "alerts.csv", &found->heap, &alert_count, err) : NULL;
    if (!alerts)
        return false;
    if (epoch_count == 0)
        return FAIL(err, ERROR_INPUT, "%s holds no epoch", folder);
    found->site_name = epochs->fields[SITE];
    take_epochs(folder, epochs, epoch_count, found);
    take_alerts(alerts, alert_count, found);
    return !found->heap.failed || FAIL_MEMORY(err);
}
