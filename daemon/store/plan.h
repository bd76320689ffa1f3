/* The epochs that a panel's surveys and settings call for, beside those that are stored. */
#pragma once

#include "config/site.h"
#include "store/store.h"

typedef struct {
    int64_t survey_id;
    const char *path;
    int64_t acquired_at;
    const char *previous_key, *key; /* hex */
    int64_t epoch_id;               /* 0 if it is not stored */
    bool live, has_checkpoint;
} planned_epoch;

/* Starts as {0}. */
typedef struct {
    int64_t panel_id;
    int64_t changes; /* the panel's count when the plan was made */
    char fingerprint[FINGERPRINT_SIZE];
    planned_epoch *epochs; /* in time order */
    size_t count;
    size_t stored; /* how many, from the first, are stored */
    size_t live_count;
    int64_t last_live_at;
    PGresult *rows;
} plan;

/* Within a transaction, by the holder of the panel's lock. Free `wanted` after a failure too. */
bool plan_load(store *db, int64_t panel_id, plan *wanted, error *err);
void plan_free(plan *wanted);

/* Shows readers the stored part of the plan, unless it is a replay that has yet to catch up with
 * what they see. In the transaction that loaded it. */
bool plan_publish(store *db, const plan *wanted, error *err);

/* The epoch to compute next: the first that is missing or, if no checkpoint lies just before that,
 * the one after the last checkpoint. `count` when all are stored. */
size_t plan_next(const plan *wanted);
