#include "report/selection.h"

/* Of the details that fit, this share is spread over the campaign, and the rest are the latest. */
static const double SPREAD_SHARE = 0.9;

typedef struct {
    shelf *leaves;
    const progress *watcher;
    selection *chosen;
    size_t spent; /* bytes */
    error *err;
    bool failed;
} selector;

/* An archive that cannot be read is counted, and stops nothing. */
static const json_t *fetch(selector *state, const char *path, leaf_kind kind)
{
    error cause = {0};
    const json_t *leaf = NULL;
    if (!state->failed && progress_report(state->watcher, "report", 0, &cause))
        leaf = shelf_leaf(state->leaves, path, kind, &cause);
    if (leaf || state->failed)
        return leaf;
    if (cause.kind != ERROR_INPUT) {
        *state->err = cause;
        state->failed = true;
    } else if (state->chosen->unreadable++ == 0) {
        state->chosen->first_unreadable = cause;
    }
    return NULL;
}

static void add_summaries(selector *state, const catalogue_panel *listed, selected_panel *shown)
{
    for (size_t i = 0; i < listed->count; i++) {
        const char *path = listed->epochs[i].path;
        const json_t *summary = fetch(state, path, LEAF_SUMMARY);
        if (summary)
            shown->epochs[shown->count++] = (selected_epoch){path, summary, NULL};
        state->spent += json_string_length(summary);
    }
    for (; shown->count > 0; shown->count--) {
        selected_epoch *last = &shown->epochs[shown->count - 1];
        if ((last->detail = fetch(state, last->path, LEAF_DETAIL)))
            break;
    }
}

/* False once the limit is met. */
static bool add_detail(selector *state, selected_epoch *wanted, size_t limit)
{
    const json_t *detail = wanted->detail ? NULL : fetch(state, wanted->path, LEAF_DETAIL);
    if (!detail)
        return true;
    if (state->spent + json_string_length(detail) > limit)
        return false;
    state->spent += json_string_length(detail);
    wanted->detail = detail;
    return true;
}

/* The stride is a power of two, so that a new epoch leaves the choice of the older ones alone. */
static void add_details(selector *state, selected_panel *shown, size_t room)
{
    size_t limit = state->spent + room;
    size_t size = json_string_length(shown->epochs[shown->count - 1].detail);
    double fitting = (double)room / (double)size;
    size_t stride = 1;
    while ((double)shown->count > fitting && stride < shown->count &&
           (double)shown->count / (double)stride + 1 > SPREAD_SHARE * fitting)
        stride *= 2;
    state->spent += size;
    add_detail(state, shown->epochs, SIZE_MAX);
    for (size_t i = shown->count; i-- > 0;)
        if (i % stride == 0 && !add_detail(state, &shown->epochs[i], limit))
            return;
    for (size_t i = shown->count; stride > 1 && i-- > 0;)
        if (!add_detail(state, &shown->epochs[i], limit))
            return;
}

bool selection_make(const catalogue *list, size_t bytes, shelf *leaves, const progress *watcher,
                    selection *chosen, error *err)
{
    *chosen = (selection){0};
    selector state = {leaves, watcher, chosen, .err = err};
    chosen->panels = ARENA_NEW(&chosen->heap, selected_panel, list->panel_count);
    for (size_t i = 0; i < list->panel_count; i++) {
        selected_epoch *epochs = ARENA_NEW(&chosen->heap, selected_epoch, list->panels[i].count);
        if (chosen->heap.failed)
            return FAIL_MEMORY(err);
        selected_panel *shown = &chosen->panels[chosen->panel_count];
        *shown = (selected_panel){list->panels[i].name, epochs, 0};
        add_summaries(&state, &list->panels[i], shown);
        chosen->panel_count += shown->count > 0;
    }
    state.spent = state.spent < bytes / 2 ? state.spent : bytes / 2;
    for (size_t i = 0; i < chosen->panel_count; i++) {
        size_t left = state.spent < bytes ? bytes - state.spent : 0;
        add_details(&state, &chosen->panels[i], left / (chosen->panel_count - i));
    }
    return !state.failed;
}
