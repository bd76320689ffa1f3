#include "pipeline/tables.h"
#include "report/json.h"
#include "report/leaf.h"

#include <stdlib.h>

/* The page tells its reader of each of these limits. */
enum {
    CELL_BINS = 25,
    MOST_SERIES = 32,
    MOST_CHAINS = 8,
    MOST_SERIES_POINTS = 400,
};

static size_t least_of(size_t one, size_t other)
{
    return one < other ? one : other;
}

static json_t *cell_distributions(const distribution *first, size_t count)
{
    const size_t stride = sizeof(moisture);
    return json_pack("{so so so so so so so}", "mean", json_packed(&first->mean, stride, count),
                     "sd", json_packed(&first->sd, stride, count), "p05",
                     json_packed(&first->p05, stride, count), "p95",
                     json_packed(&first->p95, stride, count), "lower",
                     json_packed(&first->density.lower, stride, count), "upper",
                     json_packed(&first->density.upper, stride, count), "mass",
                     json_densities(&first->density, stride, count, CELL_BINS));
}

static json_t *sirt_moisture(const stored_epoch *found, const petrophysics *soil)
{
    if (!found->sirt_ns_m)
        return json_null();
    const panel *cells = &found->cells;
    const moisture_curve curve = petrophysics_curve(soil, NULL);
    double *theta = calloc(panel_cells(cells), sizeof *theta);
    if (!theta)
        return NULL;
    for (int i = 0; i < cells->columns * cells->rows; i++) {
        double x_m = cell_centre_m(cells->left_m, cells->cell_m, i / cells->rows);
        double depth_m = cell_centre_m(cells->top_m, cells->cell_m, i % cells->rows);
        double slowness = grid_value(&found->sirt_nodes, found->sirt_ns_m, x_m, depth_m);
        theta[i] = moisture_at(&curve, LIGHT_M_PER_NS * slowness);
    }
    json_t *packed = json_packed(theta, sizeof *theta, panel_cells(cells));
    free(theta);
    return packed;
}

static json_t *rays(const stored_epoch *found)
{
    size_t count = found->pick_count;
    if (count == 0)
        return json_null();
    double *residual_ns = calloc(count, sizeof *residual_ns);
    if (!residual_ns)
        return NULL;
    json_t *outliers = json_array();
    for (size_t i = 0; i < count; i++) {
        residual_ns[i] = found->picks[i].time_ns - found->predicted_ns[i];
        if (!found->kept[i])
            outliers = json_push(outliers, json_integer((json_int_t)i));
    }
    const pick *first = found->picks;
    json_t *packed =
        json_pack("{so so so so so so}", "txX", json_packed(&first->tx_x_m, sizeof *first, count),
                  "txDepth", json_packed(&first->tx_depth_m, sizeof *first, count), "rxX",
                  json_packed(&first->rx_x_m, sizeof *first, count), "rxDepth",
                  json_packed(&first->rx_depth_m, sizeof *first, count), "residual",
                  json_packed(residual_ns, sizeof *residual_ns, count), "outliers", outliers);
    free(residual_ns);
    return packed;
}

static json_t *parameters(const stored_epoch *found)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < found->parameter_count; i++) {
        const parameter *each = &found->parameters[i];
        const pdf *density = &each->value.density;
        rows = json_push(rows,
                         json_pack("{so ss so so so so so}", "name", json_text(each->name), "stage",
                                   parameter_stage_name(each->stage), "mean",
                                   json_figure(each->value.mean), "sd", json_figure(each->value.sd),
                                   "lower", json_figure(density->lower), "upper",
                                   json_figure(density->upper), "mass",
                                   json_densities(density, 0, 1, PDF_BINS)));
    }
    return rows;
}

static json_t *chains(const stored_epoch *found)
{
    if (found->series_count == 0 || found->chains * found->draws == 0)
        return json_null();
    size_t shown = least_of(found->chains, MOST_CHAINS);
    size_t most_draws = MOST_SERIES_POINTS / shown;
    size_t every = (found->draws + most_draws - 1) / most_draws;
    json_t *series = json_array();
    for (size_t i = 0; i < least_of(found->series_count, MOST_SERIES); i++) {
        const stored_series *each = &found->series[i];
        float kept[MOST_SERIES_POINTS];
        size_t count = 0;
        for (size_t chain = 0; chain < shown; chain++)
            for (size_t draw = 0; draw < found->draws; draw += every)
                kept[count++] = each->draws[chain * found->draws + draw];
        series = json_push(series, json_pack("{so so so}", "name", json_text(each->name), "zone",
                                             json_text(each->zone), "draws",
                                             json_packed_floats(kept, count)));
    }
    return json_pack("{sI sI sI sI sI so}", "count", (json_int_t)found->chains, "shown",
                     (json_int_t)shown, "draws", (json_int_t)found->draws, "every",
                     (json_int_t)every, "seriesCount", (json_int_t)found->series_count, "series",
                     series);
}

static json_t *layers(const stored_layers *found)
{
    if (found->count == 0)
        return json_null();
    json_t *names = json_array();
    for (size_t i = 0; i < found->count; i++)
        names = json_push(names, json_text(found->names[i]));
    const size_t stride = sizeof(double);
    return json_pack("{so so so so so}", "names", names, "top",
                     json_packed(found->top_m, stride, found->count), "bottom",
                     json_packed(found->bottom_m, stride, found->count), "p05",
                     json_packed(found->bottom_p05_m, stride, found->count), "p95",
                     json_packed(found->bottom_p95_m, stride, found->count));
}

static json_t *waveform(const stored_waveform *found)
{
    size_t count = found->count;
    if (count == 0)
        return json_null();
    return json_pack("{so so so so so so so}", "time", json_packed_floats(found->time_ns, count),
                     "observed", json_packed_floats(found->observed, count), "fit",
                     json_packed_floats(found->fit_mean, count), "p05",
                     json_packed_floats(found->fit_p05, count), "p95",
                     json_packed_floats(found->fit_p95, count), "observedEnvelope",
                     json_packed_floats(found->observed_envelope, count), "fitEnvelope",
                     json_packed_floats(found->fit_envelope, count));
}

static json_t *inversion_figures(const stored_epoch *found)
{
    const diagnostics *figures = &found->figures;
    return json_pack("{so so so so so}", "method", json_text(found->method_name), "noise",
                     json_figure(figures->noise_ns), "ess", json_figure(figures->ess), "rhat",
                     json_figure(figures->rhat), "warnings", json_text(found->warnings));
}

json_t *leaf_detail(const stored_epoch *found, const site_config *settings)
{
    const panel *cells = &found->cells;
    size_t count = panel_cells(cells);
    return json_pack("{s{sf sf sf si si} so so so so so so so so so so}", "grid", "left",
                     cells->left_m, "top", cells->top_m, "cell", cells->cell_m, "columns",
                     cells->columns, "rows", cells->rows, "zones", leaf_zones(found, settings),
                     "figures", inversion_figures(found), "theta",
                     cell_distributions(&found->cell_moisture->theta, count), "change",
                     cell_distributions(&found->cell_moisture->change, count), "sirt",
                     sirt_moisture(found, &settings->soil), "rays", rays(found), "parameters",
                     parameters(found), "chains", chains(found), "layers", layers(&found->layers),
                     "waveform", waveform(&found->waveform));
}
