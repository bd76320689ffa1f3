/* The report: one HTML page that holds its own style, script and data. docs/report.md describes
 * it, and page/ has all that runs in the browser. */
#pragma once

#include "archive/catalogue.h"
#include "pipeline/campaign.h"
#include "report/shelf.h"

#define REPORT_FILE "report.html"

enum { REPORT_MEGABYTES = 9 };

/* Starts as {0} but for `path`. It may write many times, and then reads only what is new. */
typedef struct {
    const char *path;
    double megabytes;        /* to aim at; 0 for the default */
    const progress *watcher; /* may be NULL */
    bool in_daemon;
    shelf leaves;
    /* Archives that cannot be read are left out, and the page says so. */
    size_t unreadable;
    error first_unreadable;
} report_writer;

/* Each replaces the file durably, or leaves it as it was. */
bool report_site(report_writer *writer, store *db, const site_config *site, error *err);

/* Of the output of `vadose invert`. `surveys` tells of any that it has left out. */
bool report_folder(report_writer *writer, const char *folder, const campaign *surveys, error *err);

void report_writer_free(report_writer *writer);
