#include "figure/shading.h"

#include "survey/date.h"

#include <stdio.h>

enum { KEY_STEPS = 128, TITLE_SIZE = 96 };

static const double USUAL_DROP = 0.01;

static const colour_scale SCALES[] = {[FIGURE_MOISTURE] = COLOUR_MOISTURE,
                                      [FIGURE_CHANGE] = COLOUR_CHANGE,
                                      [FIGURE_UNCERTAINTY] = COLOUR_UNCERTAINTY,
                                      [FIGURE_PROBABILITY] = COLOUR_PROBABILITY};

bool shading_start(const figure_options *options, const catalogue_panel *of, shading *shade,
                   error *err)
{
    *shade = (shading){options->kind, .rule = {.drop_by = options->drop_by,
                                               .theta_below = options->theta_below,
                                               .rise_by = NAN,
                                               .theta_above = NAN}};
    if (shade->kind != FIGURE_PROBABILITY || !isnan(options->drop_by) ||
        !isnan(options->theta_below))
        return true;
    stored_epoch first;
    site_config settings = {0};
    bool done =
        stored_read(of->epochs->path, 0, &first, err) && selection_settings(&first, &settings, err);
    shade->rule.drop_by = USUAL_DROP;
    if (settings.alert_count)
        shade->rule = *settings.alerts;
    shade->rule.name = shade->rule.zone = NULL;
    site_free(&settings);
    stored_free(&first);
    return done;
}

bool shading_is_of_change(const shading *shade)
{
    return shade->kind == FIGURE_CHANGE ||
           (shade->kind == FIGURE_PROBABILITY && alert_needs_baseline(&shade->rule));
}

static double crossed(const alert_rule *rule, const moisture *cell)
{
    if (!isnan(rule->drop_by))
        return pdf_below(&cell->change.density, -rule->drop_by);
    if (!isnan(rule->rise_by))
        return 1 - pdf_below(&cell->change.density, rule->rise_by);
    if (!isnan(rule->theta_below))
        return pdf_below(&cell->theta.density, rule->theta_below);
    return 1 - pdf_below(&cell->theta.density, rule->theta_above);
}

static bool fades(const shading *shade)
{
    return shade->kind == FIGURE_MOISTURE || shade->kind == FIGURE_CHANGE;
}

bool shading_read(const shading *shade, const char *path, shaded_cells *found, arena *heap,
                  error *err)
{
    bool chance = shade->kind == FIGURE_PROBABILITY;
    stored_epoch stored;
    if (!stored_read(path, chance ? STORED_CELL_PDFS : STORED_CELLS, &stored, err))
        return false;
    size_t count = panel_cells(&stored.cells);
    *found = (shaded_cells){ARENA_NEW(heap, float, count), ARENA_NEW(heap, float, count)};
    for (size_t i = 0; !heap->failed && i < count; i++) {
        const moisture *cell = &stored.cell_moisture[i];
        const distribution *shown = shade->kind == FIGURE_CHANGE ? &cell->change : &cell->theta;
        found->value[i] = (float)(chance         ? crossed(&shade->rule, cell)
                                  : fades(shade) ? shown->mean
                                                 : shown->sd);
        found->sd[i] = fades(shade) ? (float)shown->sd : 0;
    }
    stored_free(&stored);
    return !heap->failed || FAIL_MEMORY(err);
}

/* A range no wider than the noise would paint the noise in full colour. */
void shading_fit(shading *shade, const shaded_cells *epochs, size_t count, size_t cells)
{
    const double narrowest = 0.002;
    span range = SPAN_EMPTY;
    double usual_sd = 0;
    for (size_t i = 0; i < count * cells; i++) {
        double value = epochs[i / cells].value[i % cells];
        span_include(&range, value);
        if (shade->kind != FIGURE_MOISTURE)
            span_include(&range, shade->kind == FIGURE_CHANGE ? -value : 0);
        usual_sd += epochs[i / cells].sd[i % cells] / (double)(count * cells);
    }
    shade->range = shade->kind == FIGURE_PROBABILITY
                       ? (span){0, 1}
                       : span_rounded(range, fmax(SDS_IN_INTERVAL * usual_sd / COLOUR_DOUBT_BEGINS,
                                                  narrowest));
    double known_sd = COLOUR_DOUBT_BEGINS * (shade->range.to - shade->range.from) / SDS_IN_INTERVAL;
    for (size_t i = 0; i < count * cells; i++)
        shade->faded |= epochs[i / cells].sd[i % cells] > known_sd;
}

colour shading_colour(const shading *shade, const shaded_cells *epoch, size_t cell)
{
    double width = shade->range.to - shade->range.from;
    colour pure = colour_at(SCALES[shade->kind], (epoch->value[cell] - shade->range.from) / width);
    return colour_faded(pure, epoch->sd[cell], width);
}

static const char *name_quantity(const shading *shade, char title[TITLE_SIZE])
{
    const alert_rule *rule = &shade->rule;
    char date[DATE_TEXT_SIZE];
    if (shade->kind == FIGURE_CHANGE)
        snprintf(title, TITLE_SIZE, "Change since %.10s (" MOISTURE_SIGN ")",
                 date_format(shade->baseline_at, date));
    else if (shade->kind != FIGURE_PROBABILITY)
        snprintf(title, TITLE_SIZE, "%s (" MOISTURE_SIGN ")",
                 shade->kind == FIGURE_MOISTURE ? "Moisture" : "SD of moisture");
    else if (alert_needs_baseline(rule))
        snprintf(title, TITLE_SIZE, "P(%s > %g " MOISTURE_SIGN ")",
                 isnan(rule->drop_by) ? "rise" : "drop", fmax(rule->drop_by, rule->rise_by));
    else
        snprintf(title, TITLE_SIZE, "P(moisture %c %g " MOISTURE_SIGN ")",
                 isnan(rule->theta_below) ? '>' : '<', fmax(rule->theta_below, rule->theta_above));
    return title;
}

void shading_draw_key(cairo_t *pen, const shading *shade, rectangle area)
{
    area.width = FONT_PT;
    if (shade->faded) {
        double top = area.top + area.height - FONT_PT, text_x = area.left + 1.5 * FONT_PT;
        area.height -= 3 * FONT_PT;
        canvas_box(pen, (rectangle){area.left, top, FONT_PT, FONT_PT});
        canvas_colour(pen, COLOUR_UNKNOWN);
        cairo_fill_preserve(pen);
        canvas_colour(pen, INK);
        cairo_stroke(pen);
        canvas_text(pen, text_x, top, ALIGN_LEFT, INFINITY, "Poorly");
        canvas_text(pen, text_x, top + FONT_PT, ALIGN_LEFT, INFINITY, "known");
    }
    for (int i = 0; i < KEY_STEPS; i++) {
        canvas_colour(pen, colour_at(SCALES[shade->kind], (i + 0.5) / KEY_STEPS));
        cairo_rectangle(pen, area.left, area.top, area.width,
                        area.height * (KEY_STEPS - i) / KEY_STEPS);
        cairo_fill(pen);
    }
    char title[TITLE_SIZE];
    const plot bar = {area, .y = shade->range};
    plot_frame(pen, &bar);
    plot_axis(pen, &bar, EDGE_RIGHT, name_quantity(shade, title));
}
