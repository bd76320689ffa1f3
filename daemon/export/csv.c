/* The tables of `vadose invert`, made again from the archives. */
#include "files/csv.h"
#include "export/formats.h"
#include "files/output.h"
#include "pipeline/csv_tables.h"

typedef struct {
    FILE *stream;
    const char *site_name;
    result_table_id table;
} writer;

static void put_place(FILE *stream, const panel_frame *frame, double x_m, double depth_m)
{
    double point_m[3];
    frame_to_site(frame, x_m, depth_m, point_m);
    for (int i = 0; i < 3; i++) {
        fputc(',', stream);
        csv_put_number(stream, frame->mapped ? point_m[i] : NAN);
    }
}

static void put_rows(const writer *to, const char *panel_name, const panel_frame *frame,
                     const epoch *result)
{
    const result_table *table = &result_tables[to->table];
    const csv_row_key key = {to->site_name, panel_name, result->picks.acquired_at};
    for (size_t row = 0; row < table->count_rows(result); row++) {
        result_value values[RESULT_MOST_COLUMNS];
        table->fill_row(result, row, values);
        csv_table_put_row(to->stream, table, &key, values);
        if (to->table == TABLE_CELLS)
            put_place(to->stream, frame, values[0].number, values[1].number);
        fputc('\n', to->stream);
    }
}

/* Dresses the archive as the epoch that the tables are filled from. */
static bool put_epoch(const writer *to, const panel_frame *frame, stored_epoch *stored, error *err)
{
    const method named = {.name = stored->method_name};
    const site_config site = {.method = &named};
    epoch result = {
        .site = &site,
        .picks = {.count = stored->picks_read, .acquired_at = stored->acquired_at},
        .cells = stored->cells,
        .inversion = {.figures = stored->figures,
                      .parameters = stored->parameters,
                      .parameter_count = stored->parameter_count},
        .moisture = {.cells = stored->cell_moisture,
                     .zones = ARENA_NEW(&stored->heap, zone_moisture, stored->zone_count)},
        .zone_names = ARENA_NEW(&stored->heap, const char *, stored->zone_count),
        .zone_count = stored->zone_count,
        .seconds = NAN,
    };
    if (stored->heap.failed)
        return FAIL_MEMORY(err);
    notes_add(&result.warnings, "%s", stored->warnings);
    for (size_t i = 0; i < stored->zone_count; i++) {
        result.zone_names[i] = stored->zones[i].name;
        result.moisture.zones[i].summary = stored->zones[i].summary;
    }
    put_rows(to, stored->panel_name, frame, &result);
    return true;
}

static bool put_panel(const writer *to, const catalogue_panel *of, const panel_frame *frame,
                      error *err)
{
    static const unsigned parts[TABLE_COUNT] = {[TABLE_CELLS] = STORED_CELLS,
                                                [TABLE_ZONES] = STORED_ZONES,
                                                [TABLE_PARAMETERS] = STORED_PARAMETERS};
    bool done = true;
    for (size_t i = 0; done && i < of->count; i++) {
        stored_epoch stored;
        done = stored_read(of->epochs[i].path, parts[to->table], &stored, err) &&
               put_epoch(to, frame, &stored, err);
        stored_free(&stored);
    }
    return done;
}

static void put_alerts(const writer *to, const catalogue *list)
{
    for (catalogue_alert *each = list->alerts; each < list->alerts + list->alert_count; each++) {
        const epoch result = {
            .picks.acquired_at = each->acquired_at, .alerts = &each->change, .alert_count = 1};
        put_rows(to, each->panel_name, &(panel_frame){0}, &result);
    }
}

bool export_csv(const selection *chosen, result_table_id table, const char *path, error *err)
{
    const catalogue *list = &chosen->list;
    output_file file;
    if (!output_file_open(&file, path, err))
        return false;
    const writer to = {file.stream, list->site_name, table};
    bool done = true;
    csv_table_put_names(file.stream, &result_tables[table]);
    fputs(table == TABLE_CELLS ? ",east_m,north_m,elevation_m\n" : "\n", file.stream);
    if (table == TABLE_ALERTS)
        put_alerts(&to, list);
    for (size_t i = 0; done && table != TABLE_ALERTS && i < list->panel_count; i++)
        done = put_panel(&to, &list->panels[i], &chosen->frames[i], err);
    return output_file_close(&file, done, err);
}
