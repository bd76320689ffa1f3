#include "cli/results.h"

#include "archive/archive.h"
#include "files/durable.h"

#include <limits.h>

/* The report has room for the details of the last epochs only, and about this many at least. */
enum { LIKELY_DETAILED = 16 };

bool results_open(results_folder *out, const char *folder, pool *threads, error *err)
{
    out->folder = folder;
    out->threads = threads;
    return durable_make_folder(folder, err) && csv_tables_open(folder, &out->tables, err);
}

/* A leaf that fails here fails again in the report, which tells of it. */
static void shelve(results_folder *out, const char *path)
{
    error ignored;
    shelf_leaf(&out->report.leaves, path, LEAF_SUMMARY, &ignored);
    if (out->to_come < LIKELY_DETAILED)
        shelf_leaf(&out->report.leaves, path, LEAF_DETAIL, &ignored);
}

static void save(void *context)
{
    results_folder *out = context;
    epoch *result = &out->saving;
    char name[ARCHIVE_NAME_SIZE];
    char path[PATH_MAX];
    archive_name(result->picks.panel_name, result->picks.acquired_at, name);
    snprintf(path, sizeof path, "%s/%s", out->folder, name);
    out->failed = !archive_write(path, result, &out->failure) ||
                  !csv_tables_add(&out->tables, result, &out->failure);
    epoch_free(result);
    if (out->failed)
        return;
    out->epochs++;
    shelve(out, path);
}

void results_add(results_folder *out, epoch *result, size_t to_come)
{
    out->saving = *result;
    out->to_come = to_come;
    *result = (epoch){0};
    pool_send(out->threads, save, out);
}

bool results_await(results_folder *out, error *err)
{
    pool_await(out->threads);
    if (out->failed)
        *err = out->failure;
    return !out->failed;
}

bool results_report(results_folder *out, const campaign *surveys, error *err)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", out->folder, REPORT_FILE);
    if (out->epochs == 0) {
        remove(path); /* it would show an earlier run */
        return true;
    }
    out->report.path = path;
    bool done = report_folder(&out->report, out->folder, surveys, err);
    out->report.path = NULL;
    return done;
}

void results_close(results_folder *out)
{
    pool_await(out->threads);
    csv_tables_close(&out->tables);
    report_writer_free(&out->report);
}
