#include "pipeline/carry.h"

#include <string.h>

/* The order of these is a stored format: a change needs a new name for the array. */
enum { LEFT, TOP, CELL, COLUMNS, ROWS, AIR, PANEL_VALUES };
enum { LEAST_SPACING, MOST_SPACING, BASELINE_AT, TIME_ZERO, BASELINE_POOR, POOR, STATE_VALUES };
enum { FINGERPRINT_WORDS = (FINGERPRINT_SIZE - 1) / sizeof(int) };

static void store_panel(const panel *cells, const char *name, bundle *carry)
{
    const double values[PANEL_VALUES] = {cells->left_m,  cells->top_m, cells->cell_m,
                                         cells->columns, cells->rows,  cells->air};
    bundle_add(carry, name, BUNDLE_DOUBLE, 1, PANEL_VALUES, values);
}

bool carry_store(const panel_history *history, bundle *carry, error *err)
{
    const double state[STATE_VALUES] = {
        history->layout.spacing_m[0],   history->layout.spacing_m[1], (double)history->baseline_at,
        history->baseline_time_zero_ns, history->baseline_poor,       history->poor};
    bundle_add(carry, "epoch.settings", BUNDLE_INT, 1, FINGERPRINT_WORDS, history->fingerprint);
    store_panel(&history->layout.cells, "epoch.cells", carry);
    store_panel(&history->layout.domain, "epoch.domain", carry);
    bundle_add(carry, "epoch.state", BUNDLE_DOUBLE, 1, STATE_VALUES, state);
    bundle_add(carry, "epoch.firing", BUNDLE_INT, 1, history->alert_count, history->firing);
    return !carry->heap.failed || FAIL_MEMORY(err);
}

static bool load_panel(const bundle *carry, const char *name, panel *cells, error *err)
{
    const double *values = bundle_get(carry, name, BUNDLE_DOUBLE, PANEL_VALUES, err);
    if (values)
        *cells = (panel){values[LEFT],         values[TOP],       values[CELL],
                         (int)values[COLUMNS], (int)values[ROWS], values[AIR] != 0};
    return values;
}

bool carry_load(const bundle *carry, panel_history *history, error *err)
{
    const void *settings = bundle_get(carry, "epoch.settings", BUNDLE_INT, FINGERPRINT_WORDS, err);
    const double *state = bundle_get(carry, "epoch.state", BUNDLE_DOUBLE, STATE_VALUES, err);
    const bundle_array *firing = bundle_find(carry, "epoch.firing", BUNDLE_INT);
    if (!settings || !state || !firing)
        return FAIL(err, ERROR_SETTINGS, "the memory is not that of an epoch");
    *history = (panel_history){.layout.spacing_m = {state[LEAST_SPACING], state[MOST_SPACING]},
                               .baseline_at = (int64_t)state[BASELINE_AT],
                               .baseline_time_zero_ns = state[TIME_ZERO],
                               .baseline_poor = state[BASELINE_POOR] != 0,
                               .poor = state[POOR] != 0,
                               .alert_count = firing->columns,
                               .firing = firing->data};
    memcpy(history->fingerprint, settings, FINGERPRINT_SIZE - 1);
    return load_panel(carry, "epoch.cells", &history->layout.cells, err) &&
           load_panel(carry, "epoch.domain", &history->layout.domain, err);
}
