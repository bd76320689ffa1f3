#include "pipeline/tables.h"

#include <string.h>

static const result_column EPOCH_COLUMNS[] = {
    {"method", COLUMN_TEXT},
    {"picks", COLUMN_INTEGER},
    {"picks_rejected", COLUMN_INTEGER},
    {"rms_ns", COLUMN_NUMBER},
    {"noise_ns", COLUMN_NUMBER},
    {"time_zero_ns", COLUMN_NUMBER},
    {"ess", COLUMN_NUMBER},
    {"rhat", COLUMN_NUMBER},
    {"converged", COLUMN_FLAG},
    {"forward_solves", COLUMN_INTEGER},
    {"seconds", COLUMN_NUMBER},
    {"warnings", COLUMN_TEXT},
    {0},
};

static size_t count_epochs(const epoch *result)
{
    (void)result;
    return 1;
}

static void fill_epoch(const epoch *result, size_t row, result_value *values)
{
    (void)row;
    const diagnostics *figures = &result->inversion.figures;
    const survey *picks = &result->picks;
    const result_value filled[] = {
        {.text = site_method(result->site, picks->panel_name, NULL)->name},
        {.integer = (int64_t)(picks->count + picks->dropped + picks->trace.samples)},
        {.integer = (int64_t)(figures->picks_rejected + picks->dropped)},
        {.number = figures->rms_ns},
        {.number = figures->noise_ns},
        {.number = figures->time_zero_ns},
        {.number = figures->ess},
        {.number = figures->rhat},
        {.flag = figures->converged},
        {.integer = figures->forward_solves},
        {.number = result->seconds},
        {.text = result->warnings.text[0] ? result->warnings.text : NULL},
    };
    memcpy(values, filled, sizeof filled);
}

// clang-format off
#define MOISTURE_COLUMNS                                                                           \
    {"theta_mean", COLUMN_NUMBER}, {"theta_sd", COLUMN_NUMBER},                                    \
    {"theta_p05", COLUMN_NUMBER}, {"theta_p50", COLUMN_NUMBER}, {"theta_p95", COLUMN_NUMBER},      \
    {"change_mean", COLUMN_NUMBER}, {"change_sd", COLUMN_NUMBER},                                  \
    {"change_p05", COLUMN_NUMBER}, {"change_p95", COLUMN_NUMBER},                                  \
    {"eps_pdf", COLUMN_PDF}, {"theta_pdf", COLUMN_PDF}, {"change_pdf", COLUMN_PDF}
// clang-format on

static void fill_moisture(const moisture *ground, result_value *values)
{
    const result_value filled[] = {
        {.number = ground->theta.mean},      {.number = ground->theta.sd},
        {.number = ground->theta.p05},       {.number = ground->theta.p50},
        {.number = ground->theta.p95},       {.number = ground->change.mean},
        {.number = ground->change.sd},       {.number = ground->change.p05},
        {.number = ground->change.p95},      {.density = &ground->eps.density},
        {.density = &ground->theta.density}, {.density = &ground->change.density},
    };
    memcpy(values, filled, sizeof filled);
}

static const result_column CELL_COLUMNS[] = {
    {"x_m", COLUMN_NUMBER},    {"depth_m", COLUMN_NUMBER}, {"eps_mean", COLUMN_NUMBER},
    {"eps_sd", COLUMN_NUMBER}, MOISTURE_COLUMNS,           {0},
};

static size_t count_cells(const epoch *result)
{
    return panel_cells(&result->cells);
}

static void fill_cell(const epoch *result, size_t row, result_value *values)
{
    const panel *cells = &result->cells;
    const moisture *ground = &result->moisture.cells[row];
    values[0].number = cell_centre_m(cells->left_m, cells->cell_m, (int)row / cells->rows);
    values[1].number = cell_centre_m(cells->top_m, cells->cell_m, (int)row % cells->rows);
    values[2].number = ground->eps.mean;
    values[3].number = ground->eps.sd;
    fill_moisture(ground, values + 4);
}

static const result_column ZONE_COLUMNS[] = {{"zone", COLUMN_TEXT}, MOISTURE_COLUMNS, {0}};

static size_t count_zones(const epoch *result)
{
    return result->zone_count;
}

static void fill_zone(const epoch *result, size_t row, result_value *values)
{
    values[0].text = result->zone_names[row];
    fill_moisture(&result->moisture.zones[row].summary, values + 1);
}

static const result_column PARAMETER_COLUMNS[] = {
    {"parameter", COLUMN_TEXT}, {"stage", COLUMN_TEXT},
    {"mean", COLUMN_NUMBER},    {"sd", COLUMN_NUMBER},
    {"lower", COLUMN_NUMBER},   {"upper", COLUMN_NUMBER},
    {"pdf", COLUMN_PDF},        {0},
};

const char *parameter_stage_name(parameter_stage stage)
{
    static const char *const stages[] = {
        [STAGE_PRIOR] = "prior", [STAGE_MEMORY] = "memory", [STAGE_POSTERIOR] = "posterior"};
    return stages[stage];
}

static size_t count_parameters(const epoch *result)
{
    return result->inversion.parameter_count;
}

static void fill_parameter(const epoch *result, size_t row, result_value *values)
{
    const parameter *one = &result->inversion.parameters[row];
    const result_value filled[] = {
        {.text = one->name},
        {.text = parameter_stage_name(one->stage)},
        {.number = one->value.mean},
        {.number = one->value.sd},
        {.number = one->value.density.lower},
        {.number = one->value.density.upper},
        {.density = &one->value.density},
    };
    memcpy(values, filled, sizeof filled);
}

static const result_column ALERT_COLUMNS[] = {
    {"alert", COLUMN_TEXT},         {"zone", COLUMN_TEXT},    {"state", COLUMN_TEXT},
    {"probability", COLUMN_NUMBER}, {"message", COLUMN_TEXT}, {0},
};

static size_t count_alerts(const epoch *result)
{
    return result->alert_count;
}

static void fill_alert(const epoch *result, size_t row, result_value *values)
{
    const alert_change *change = &result->alerts[row];
    values[0].text = change->alert;
    values[1].text = change->zone;
    values[2].text = alert_state(change);
    values[3].number = change->probability;
    values[4].text = change->message;
}

const result_table result_tables[TABLE_COUNT] = {
    [TABLE_EPOCHS] = {"epochs", "epochs.csv", EPOCH_COLUMNS, count_epochs, fill_epoch},
    [TABLE_CELLS] = {"moisture_history", "cells.csv", CELL_COLUMNS, count_cells, fill_cell},
    [TABLE_ZONES] = {"zone_history", "zones.csv", ZONE_COLUMNS, count_zones, fill_zone},
    [TABLE_PARAMETERS] = {"parameter_history", "parameters.csv", PARAMETER_COLUMNS,
                          count_parameters, fill_parameter},
    [TABLE_ALERTS] = {"alerts", "alerts.csv", ALERT_COLUMNS, count_alerts, fill_alert},
};
