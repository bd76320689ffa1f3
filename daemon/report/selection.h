/* Which leaves go on the page: every summary, and as many details as there is room for. */
#pragma once

#include "archive/catalogue.h"
#include "report/shelf.h"

typedef struct {
    const char *path;
    const json_t *summary;
    const json_t *detail; /* or NULL */
} selected_epoch;

typedef struct {
    const char *name;
    selected_epoch *epochs; /* those that could be read; the last has its detail */
    size_t count;
} selected_panel;

/* It borrows from the catalogue and the shelf. Free `heap` after a failure too. */
typedef struct {
    selected_panel *panels; /* those with an epoch */
    size_t panel_count;
    size_t unreadable; /* archives */
    error first_unreadable;
    arena heap;
} selection;

/* `bytes` is the room for all leaves. Summaries may overrun half of it, and each panel's first and
 * last detail the rest. */
bool selection_make(const catalogue *list, size_t bytes, shelf *leaves, const progress *watcher,
                    selection *chosen, error *err);
