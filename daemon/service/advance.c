#include "service/advance.h"

#include "archive/resume.h"
#include "log/log.h"
#include "log/meter.h"
#include "service/archives.h"
#include "store/checkpoint.h"
#include "store/copy.h"
#include "store/plan.h"
#include "store/surveys.h"
#include "survey/date.h"

#include <stdio.h>
#include <string.h>

/* The work on one epoch. */
typedef struct {
    child *self;
    const panel_claim *claim;
    const planned_epoch *wanted;
    size_t ordinal;
    char title[PANEL_NAME_SIZE + DATE_TEXT_SIZE + 48];
    char archive[LISTED_NAME_SIZE];
    bool set_aside;
    meter gauge;
    resume_file chains;
    epoch result;
} attempt;

static bool finish(child *self, const plan *history, error *err)
{
    store *db = &self->db;
    size_t dropped = 0;
    for (bool any = true; any; dropped += any) {
        if (!child_beat(self))
            return true;
        if (!store_any(db, SQL_DROP_ONE_STALE_EPOCH, VALUES(AS_INT(history->panel_id)), &any, err))
            return false;
    }
    return (dropped == 0 || store_run(db, SQL_VACUUM_RESULTS, NULL, err)) &&
           archives_remove_stale(db, self->site->state, history->panel_id, err) &&
           store_run(db, SQL_MARK_HANDLED,
                     VALUES(AS_INT(history->panel_id), AS_INT(history->changes)), err);
}

static bool show_progress(void *context, const char *step, double fraction)
{
    attempt *work = context;
    meter_show(&work->gauge, step, fraction);
    return child_beat(work->self);
}

static bool invert(attempt *work, const bundle *previous, pool *threads, error *err)
{
    child *self = work->self;
    survey picks = {.acquired_at = work->wanted->acquired_at};
    snprintf(picks.panel_name, PANEL_NAME_SIZE, "%s", work->claim->name);
    bool done = surveys_load(&self->db, work->wanted->survey_id, &picks, err);
    if (done) {
        const progress watcher = {show_progress, work};
        work->gauge = (meter){.title = work->title};
        resume_start(&work->chains, self->site, &picks, self->site->state, false);
        const state_keeper keeper = resume_keeper(&work->chains);
        const epoch_input input = {self->site, &picks, previous, threads, &watcher, &keeper};
        work->set_aside = !child_begin_job(self, work->wanted->key, err);
        done = !work->set_aside && epoch_run(&input, &work->result, err);
        log_bar_clear();
    }
    survey_free(&picks);
    return done;
}

static bool add_epoch(const attempt *work, int64_t *epoch_id, error *err)
{
    store *db = &work->self->db;
    const planned_epoch *wanted = work->wanted;
    return store_integer(db, SQL_ADD_EPOCH,
                         VALUES(AS_INT(wanted->survey_id), AS_TEXT(wanted->key),
                                AS_TEXT(wanted->previous_key), AS_INT(work->ordinal),
                                AS_TEXT(work->archive), AS_FLAG(work->result.sound)),
                         epoch_id, err) &&
           (*epoch_id || FAIL(err, ERROR_CANCELLED, "the survey has changed")) &&
           copy_results(db, *epoch_id, &work->result, err);
}

/* Surveys may have come or gone during the inversion, so the plan is made again. */
static bool commit(const attempt *work, error *err)
{
    store *db = &work->self->db;
    int64_t panel_id = work->claim->id, epoch_id = work->wanted->epoch_id;
    plan history = {0};
    const progress watcher = child_watcher(work->self);
    bool done = store_begin(db, err) && (epoch_id || add_epoch(work, &epoch_id, err)) &&
                checkpoint_save(db, panel_id, epoch_id, work->ordinal, &work->result.carry,
                                &watcher, err) &&
                plan_load(db, panel_id, &history, err) && plan_publish(db, &history, err);
    plan_free(&history);
    return store_end(db, done, err);
}

static bool reject(const attempt *work, const error *cause, error *err)
{
    store *db = &work->self->db;
    const planned_epoch *wanted = work->wanted;
    bool done =
        store_begin(db, err) &&
        store_run(db, SQL_REJECT_SURVEY,
                  VALUES(AS_INT(db->site), AS_INT(wanted->survey_id), AS_TEXT(cause->message),
                         AS_TEXT(wanted->previous_key), AS_FLAG(work->set_aside)),
                  err) &&
        store_run(db, SQL_QUEUE_WORK, VALUES(AS_INT(db->site)), err);
    if (!store_end(db, done, err))
        return false;
    log_warning("%s: rejected: %s", wanted->path, cause->message);
    return true;
}

static void log_epoch(const attempt *work)
{
    const epoch *result = &work->result;
    if (work->wanted->epoch_id) {
        log_info("%s: memory rebuilt in %.1f s", work->title, result->seconds);
        return;
    }
    char fit[EPOCH_FIT_SIZE];
    log_info("%s: inverted %s, in %.1f s", work->title, epoch_describe_fit(result, fit),
             result->seconds);
    if (*result->warnings.text)
        log_warning("%s: %s", work->title, result->warnings.text);
}

static bool compute(attempt *work, const bundle *previous, pool *threads, error *err)
{
    const char *state = work->self->site->state;
    archives_name(work->claim->name, work->wanted, work->archive);
    if (!archives_list(&work->self->db, state, work->claim->id, work->archive, err))
        return false;
    bool inverted = invert(work, previous, threads, err);
    bool done = inverted && (work->wanted->epoch_id ||
                             archives_write(state, work->archive, &work->result, err));
    child_end_job(work->self);
    if (!inverted) {
        const error cause = *err;
        return epoch_blames_survey(&cause) && reject(work, &cause, err);
    }
    done = done && commit(work, err);
    if (done) {
        resume_remove(&work->chains);
        log_epoch(work);
    }
    epoch_free(&work->result);
    return done && store_run(&work->self->db, SQL_VACUUM_CHECKPOINTS, NULL, err);
}

static bool compute_next(child *self, const panel_claim *claim, const plan *history, pool *threads,
                         error *err)
{
    size_t next = plan_next(history);
    attempt work = {self, claim, &history->epochs[next], .ordinal = next};
    char date[DATE_TEXT_SIZE];
    snprintf(work.title, sizeof work.title, "%s %s (%zu of %zu)", claim->name,
             date_format(work.wanted->acquired_at, date), next + 1, history->count);
    if (next == 0)
        return compute(&work, NULL, threads, err);

    int64_t previous_id = history->epochs[next - 1].epoch_id;
    bundle previous = {0};
    const progress watcher = child_watcher(self);
    bool loaded = checkpoint_load(&self->db, previous_id, &previous, &watcher, err);
    if (!loaded && err->kind == ERROR_INPUT) {
        log_warning("%s: %s; it will be rebuilt", work.title, err->message);
        return store_run(&self->db, SQL_DROP_CHECKPOINT, VALUES(AS_INT(previous_id)), err);
    }
    bool done = loaded && compute(&work, &previous, threads, err);
    bundle_free(&previous);
    return done;
}

bool advance_panel(child *self, const panel_claim *claim, pool *threads, error *err)
{
    store *db = &self->db;
    plan history = {0};
    bool done = store_begin(db, err) && plan_load(db, claim->id, &history, err) &&
                (strcmp(history.fingerprint, claim->fingerprint) == 0 ||
                 FAIL(err, ERROR_CANCELLED, "another daemon has changed the settings")) &&
                plan_publish(db, &history, err);
    done = store_end(db, done, err) &&
           (history.stored == history.count ? finish(self, &history, err)
                                            : compute_next(self, claim, &history, threads, err));
    plan_free(&history);
    return done || err->kind == ERROR_CANCELLED;
}
