#include "archive/resume.h"
#include "cli/command.h"
#include "cli/options.h"
#include "cli/results.h"
#include "log/log.h"
#include "log/meter.h"
#include "pipeline/campaign.h"
#include "survey/date.h"
#include "survey/files.h"

#include <stdlib.h>

typedef struct {
    site_config site;
    const char *folder;
    campaign surveys;
    bundle *carries; /* for each panel; empty before its baseline */
    results_folder results;
    pool *threads;
} inversion;

static void log_epoch(const char *path, const epoch *result)
{
    char date[DATE_TEXT_SIZE], fit[EPOCH_FIT_SIZE];
    log_info("%s: panel %s at %s: %s, %.1f s", path, result->picks.panel_name,
             date_format(result->picks.acquired_at, date), epoch_describe_fit(result, fit),
             result->seconds);
    if (result->warnings.text[0])
        log_warning("%s: %s", path, result->warnings.text);
    for (const alert_change *each = result->alerts; each < result->alerts + result->alert_count;
         each++)
        log_info("alert %s is %s: %s", each->alert, alert_state(each), each->message);
}

typedef struct {
    meter gauge;
    const results_folder *results;
} lookout;

/* An epoch may take hours, and is given up if the last could not be saved. */
static bool report_progress(void *context, const char *step, double fraction)
{
    lookout *from = context;
    meter_show(&from->gauge, step, fraction);
    return !from->results->failed;
}

/* A survey that is at fault is counted, and stops nothing. */
static bool invert_survey(inversion *work, const campaign_entry *entry, error *err)
{
    bundle *carry = &work->carries[entry->panel];
    progress watcher = {report_progress,
                        &(lookout){{.title = file_name(entry->path)}, &work->results}};
    resume_file chains;
    resume_start(&chains, &work->site, &entry->picks, work->folder, true);
    state_keeper keeper = resume_keeper(&chains);
    const epoch_input input = {&work->site,   &entry->picks, carry->first ? carry : NULL,
                               work->threads, &watcher,      &keeper};
    if (entry->picks.assumptions.text[0])
        log_info("%s: %s", entry->path, entry->picks.assumptions.text);
    epoch result;
    bool inverted = epoch_run(&input, &result, err);
    if (!results_await(&work->results, err)) {
        log_bar_clear();
        epoch_free(&result);
        return false;
    }
    if (!inverted) {
        log_bar_clear();
        error_prefix(err, "%s", entry->path);
        if (!epoch_blames_survey(err))
            return false;
        campaign_reject(&work->surveys, err);
        return true;
    }
    log_epoch(entry->path, &result);
    bundle_free(carry);
    *carry = result.carry;
    result.carry = (bundle){0};
    results_add(&work->results, &result,
                work->surveys.count - (size_t)(entry - work->surveys.entries) - 1);
    return true;
}

/* Only at the very end: a restart goes through every epoch again, and each then ends at once. */
static void remove_checkpoints(const inversion *work)
{
    for (size_t i = 0; i < work->surveys.count; i++) {
        resume_file chains;
        resume_start(&chains, &work->site, &work->surveys.entries[i].picks, work->folder, true);
        resume_remove(&chains);
    }
}

static bool invert_files(inversion *work, const command_operands *files, error *err)
{
    campaign *surveys = &work->surveys;
    if (work->site.warnings.text[0])
        log_warning("%s: %s", work->site.path, work->site.warnings.text);
    if (!campaign_read(&work->site, files->words, (size_t)files->count, surveys, err))
        return false;
    if (surveys->count == 0)
        return FAIL(err, ERROR_INPUT, "there is no survey to invert");
    work->carries = calloc(surveys->panel_count, sizeof *work->carries);
    if (!work->carries)
        return FAIL_MEMORY(err);
    work->threads = pool_new((int)work->site.threads, err);
    if (!work->threads || !results_open(&work->results, work->folder, work->threads, err))
        return false;
    for (size_t i = 0; i < surveys->count; i++)
        if (!invert_survey(work, &surveys->entries[i], err))
            return false;
    if (!results_await(&work->results, err))
        return false;
    remove_checkpoints(work);
    if (!results_report(&work->results, surveys, err))
        return false;
    return surveys->failures == 0 ||
           FAIL(err, ERROR_INPUT, "%zu %s rejected; the results of any others are in %s",
                surveys->failures, surveys->failures == 1 ? "survey was" : "surveys were",
                work->folder);
}

static void inversion_free(inversion *work)
{
    results_close(&work->results);
    for (size_t i = 0; work->carries && i < work->surveys.panel_count; i++)
        bundle_free(&work->carries[i]);
    free(work->carries);
    if (work->threads)
        pool_free(work->threads);
    campaign_free(&work->surveys);
    site_free(&work->site);
}

static bool run(int argc, char **argv, error *err)
{
    inversion work = {0};
    const char *config = NULL;
    const char *method_name = NULL;
    long seed = LONG_MIN;
    long threads = -1;
    const command_option options[] = {
        OPTION_CONFIG(&config),
        {"output", 'o', .text = &work.folder},
        {"method", .text = &method_name},
        {"seed", .integer = &seed},
        {"threads", .integer = &threads, .most = SITE_MOST_THREADS},
        {0},
    };
    command_operands files = {.least = 1, .most = INT_MAX};
    if (!options_parse(argc, argv, options, &files, err))
        return false;
    if (!work.folder)
        return FAIL(err, ERROR_SETTINGS, "name a folder for the results with -o");
    if (!site_load(config, SITE_OPTIONAL, &work.site, err))
        return false;
    work.site.seed = seed == LONG_MIN ? work.site.seed : seed;
    work.site.threads = threads < 0 ? work.site.threads : threads;
    bool done = (!method_name || site_choose_method(&work.site, method_name, err)) &&
                invert_files(&work, &files, err);
    inversion_free(&work);
    return done;
}

const command cmd_invert = {
    "invert",
    "invert surveys as epochs in time order, with no database",
    "[-c CONF] [--method M] [--seed N] [--threads N] -o DIR FILE...",
    "Inverts the files as epochs in time order; each panel's first is its baseline. DIR gets\n"
    "epochs.csv, cells.csv, zones.csv, parameters.csv, alerts.csv, one HDF5 file per epoch, and\n"
    "the page report.html. A bad file is reported and left out, and the exit status is then 1.\n"
    "No alert is sent.\n"
    "\n"
    "  -c, --config CONF  the settings (default: ./site.conf, if there is one)\n"
    "  -o, --output DIR   the folder for the results\n"
    "      --method M     in place of [inversion] method: field, field-mcmc, qmc, mcmc,\n"
    "                     dream or dct\n"
    "      --seed N       in place of [inversion] seed\n"
    "      --threads N    in place of [inversion] threads; the results do not depend on it\n",
    run,
};
