#include "pipeline/layout.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

/* Antennas this far into a cell do not call for it, so that 4.002 m is still 16 cells of 0.25. */
static const double SLACK_CELLS = 0.05;
static const double SURFACE_TOLERANCE_M = 1e-3;
static const double SPACING_TOLERANCE_M = 0.05;
static const double SPACING_TOLERANCE = 0.02;
/* With less than this share of its picks inside, a survey is of some other place. */
static const double LEAST_SHARE_INSIDE = 0.1;

static double spacing_of(const pick *ray)
{
    return fabs(ray->rx_x_m - ray->tx_x_m);
}

static void widen(double range[2], double value)
{
    range[0] = fmin(range[0], value);
    range[1] = fmax(range[1], value);
}

/* One axis of a layout, in doubles until it is known to be within the limit. */
typedef struct {
    double start_m, count;
    double before, total; /* the domain's cells before the first, and in all */
} axis;

static double cells_to_cover(double length_m, double cell_m)
{
    return fmax(ceil(length_m / cell_m - SLACK_CELLS), 0);
}

static axis lay_axis(const double antennas_m[2], const double *wanted_m, double cell_m)
{
    const double *range = wanted_m && !isnan(wanted_m[0]) ? wanted_m : antennas_m;
    axis laid = {.start_m = range[0],
                 .count = fmax(cells_to_cover(range[1] - range[0], cell_m), 1),
                 .before = cells_to_cover(range[0] - antennas_m[0], cell_m)};
    laid.total = laid.before + fmax(laid.count, cells_to_cover(antennas_m[1] - range[0], cell_m));
    return laid;
}

static bool lay_cells(const site_config *site, const char *name, const double x_m[2],
                      const double depth_m[2], panel_layout *layout, error *err)
{
    const panel_extent *extent = site_extent(site, name);
    double cell_m = site->cell_m;
    axis across = lay_axis(x_m, extent ? extent->x_m : NULL, cell_m);
    axis down = lay_axis(depth_m, extent ? extent->depth_m : NULL, cell_m);
    if (!(across.total * down.total <= PANEL_MOST_CELLS))
        return FAIL(err, ERROR_INPUT,
                    "the panel is %g by %g m, which is %.0f cells of %g m, and the limit is %d: "
                    "check the positions, or raise [grid] cell_m",
                    across.total * cell_m, down.total * cell_m, across.total * down.total, cell_m,
                    PANEL_MOST_CELLS);
    layout->cells = (panel){across.start_m,    down.start_m,    cell_m,
                            (int)across.count, (int)down.count, site->air};
    layout->domain = (panel){across.start_m - across.before * cell_m,
                             down.start_m - down.before * cell_m,
                             cell_m,
                             (int)across.total,
                             (int)down.total,
                             site->air};
    return true;
}

bool layout_from_baseline(const site_config *site, const survey *picks, panel_layout *layout,
                          error *err)
{
    double x_m[2] = {INFINITY, -INFINITY};
    double depth_m[2] = {INFINITY, -INFINITY};
    *layout = (panel_layout){.spacing_m = {INFINITY, -INFINITY}};
    for (const pick *ray = picks->picks; ray < picks->picks + picks->count; ray++) {
        widen(x_m, ray->tx_x_m);
        widen(x_m, ray->rx_x_m);
        widen(depth_m, ray->tx_depth_m);
        widen(depth_m, ray->rx_depth_m);
        widen(layout->spacing_m, spacing_of(ray));
    }
    if (layout->spacing_m[1] == 0)
        return FAIL(err, ERROR_INPUT, "every ray is vertical, so the antennas span no panel");
    if (site->air && depth_m[1] <= 0)
        return FAIL(err, ERROR_INPUT,
                    "no antenna is below depth 0: if that is not the surface, set [grid] air = no");
    if (site->air)
        depth_m[0] = fmax(depth_m[0], 0);
    return lay_cells(site, picks->panel_name, x_m, depth_m, layout, err);
}

static bool check_spacing(const panel_layout *layout, const survey *picks, error *err)
{
    double *spacings = calloc(picks->count, sizeof *spacings);
    if (!spacings)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < picks->count; i++)
        spacings[i] = spacing_of(&picks->picks[i]);
    double found_m = gsl_stats_median(spacings, 1, picks->count);
    free(spacings);
    double known_m = fmin(fmax(found_m, layout->spacing_m[0]), layout->spacing_m[1]);
    if (fabs(found_m - known_m) <= fmax(SPACING_TOLERANCE_M, SPACING_TOLERANCE * known_m))
        return true;
    return FAIL(err, ERROR_INPUT,
                "its holes are %.2f m apart, but those of panel %s are %.2f m apart: a survey of "
                "another pair of holes needs a panel of its own",
                found_m, picks->panel_name, known_m);
}

static bool is_near(const panel *domain, double x_m, double depth_m)
{
    box area = panel_box(domain);
    if (domain->air && depth_m < -SURFACE_TOLERANCE_M)
        return false;
    return x_m >= area.left_m - LAYOUT_NEAR_M && x_m <= area.right_m + LAYOUT_NEAR_M &&
           depth_m >= area.top_m - LAYOUT_NEAR_M && depth_m <= area.bottom_m + LAYOUT_NEAR_M;
}

bool layout_admit(const panel_layout *layout, survey *picks, notes *warnings, error *err)
{
    if (!check_spacing(layout, picks, err))
        return false;
    size_t inside = 0;
    for (const pick *ray = picks->picks; ray < picks->picks + picks->count; ray++)
        if (is_near(&layout->domain, ray->tx_x_m, ray->tx_depth_m) &&
            is_near(&layout->domain, ray->rx_x_m, ray->rx_depth_m))
            picks->picks[inside++] = *ray;
    size_t outside = picks->count - inside;
    if (outside == 0)
        return true;
    box area = panel_box(&layout->domain);
    error_set(err, ERROR_INPUT,
              "%zu of %zu picks have an antenna outside the ground of panel %s (x %.10g to %.10g "
              "m, depth %g to %g m), which x_m and depth_m in [panel %s] can widen",
              outside, picks->count, picks->panel_name, area.left_m, area.right_m, area.top_m,
              area.bottom_m, picks->panel_name);
    if ((double)inside < LEAST_SHARE_INSIDE * (double)picks->count)
        return false;
    notes_add(warnings, "%s", err->message);
    *err = (error){0};
    picks->count = inside;
    picks->dropped += outside;
    return true;
}

/* The share of `wanted` that is left between `low` and `high`, which it narrows. */
static double clip(const double wanted[2], double *low, double *high)
{
    if (isnan(wanted[0]))
        return 1;
    *low = fmax(*low, wanted[0]);
    *high = fmin(*high, wanted[1]);
    return fmax(*high - *low, 0) / (wanted[1] - wanted[0]);
}

bool layout_place_zone(const panel_layout *layout, const zone_options *zone, box *area,
                       notes *warnings)
{
    const double nearly_all = 0.95;
    const double sliver = 1e-6;
    box whole = *area = panel_box(&layout->domain);
    box shown = panel_box(&layout->cells);
    if (isnan(zone->x_m[0]))
        *area = (box){shown.left_m, shown.right_m, area->top_m, area->bottom_m};
    if (isnan(zone->depth_m[0]))
        *area = (box){area->left_m, area->right_m, shown.top_m, shown.bottom_m};
    double share = clip(zone->x_m, &area->left_m, &area->right_m) *
                   clip(zone->depth_m, &area->top_m, &area->bottom_m);
    if (!(share > sliver)) {
        notes_add(
            warnings,
            "zone %s lies outside the panel (x %.10g to %.10g m, depth %g to %g m), so it has "
            "no results and no alerts",
            zone->name, whole.left_m, whole.right_m, whole.top_m, whole.bottom_m);
        return false;
    }
    if (share < nearly_all)
        notes_add(warnings, "zone %s stands for the %.0f %% of it that lies in the panel",
                  zone->name, 100 * share);
    return true;
}

/* Narrows `part`, a range of the way from `from` to `to`, to where it is within the bounds. */
static void cut_ray(double from, double to, double low, double high, double part[2])
{
    if (from == to) {
        if (from < low || from > high)
            part[1] = -INFINITY;
        return;
    }
    double at_low = (low - from) / (to - from);
    double at_high = (high - from) / (to - from);
    part[0] = fmax(part[0], fmin(at_low, at_high));
    part[1] = fmin(part[1], fmax(at_low, at_high));
}

double layout_ray_length_m(box area, const survey *picks, const bool *kept)
{
    double length_m = 0;
    for (size_t i = 0; i < picks->count; i++) {
        const pick *ray = &picks->picks[i];
        double part[2] = {0, 1};
        cut_ray(ray->tx_x_m, ray->rx_x_m, area.left_m, area.right_m, part);
        cut_ray(ray->tx_depth_m, ray->rx_depth_m, area.top_m, area.bottom_m, part);
        if (kept[i])
            length_m += fmax(part[1] - part[0], 0) * pick_distance_m(ray);
    }
    return length_m;
}
