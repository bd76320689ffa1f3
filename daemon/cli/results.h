/* The folder that `vadose invert` fills. One worker saves an epoch while the rest begin the next.
 */
#pragma once

#include "pipeline/csv_tables.h"
#include "report/report.h"

#include <stdatomic.h>

typedef struct {
    const char *folder;
    pool *threads;
    csv_tables tables;
    report_writer report;
    size_t epochs; /* that are saved */
    epoch saving;
    size_t to_come;
    atomic_bool failed; /* may be read at any time */
    error failure;
} results_folder;

/* Borrows its arguments. Close it after a failure too. */
bool results_open(results_folder *out, const char *folder, pool *threads, error *err);

/* Takes the epoch, and frees it once it is saved. At most `to_come` others will follow. Call
 * results_await() first. */
void results_add(results_folder *out, epoch *result, size_t to_come);

/* Waits for the last epoch to be saved. */
bool results_await(results_folder *out, error *err);

/* Follows results_await(). `surveys` tells of any that were left out. */
bool results_report(results_folder *out, const campaign *surveys, error *err);

void results_close(results_folder *out);
