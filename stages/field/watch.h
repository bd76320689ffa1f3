/* The figures whose chains must mix, as weighted sums of a draw's entries. They are, in order: the
 * mean slowness of each half of the panel and of each zone, that of each cell, and the first term
 * of each kind. */
#pragma once

#include "field/problem.h"
#include "sample/convergence.h"

typedef struct {
    sparse figures;
    size_t areas; /* the rows for halves and zones */
} watch;

typedef struct {
    mixing all, areas; /* the worst figures */
    size_t unmixed;    /* how many fall short of the goal */
} watch_report;

/* The caller frees `figures`, after a failure too. */
bool watch_init(watch *list, const problem *task, error *err);

/* `draws` is [turn][chain][size]. */
bool watch_measure(const watch *list, const float *draws, size_t turns, size_t chains, size_t size,
                   mixing goal, pool *threads, watch_report *report, error *err);
