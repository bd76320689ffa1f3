/* A row for each zone: its moisture and its change through time. */
#include "export/history.h"
#include "figure/axes.h"
#include "figure/figures.h"
#include "figure/marks.h"
#include "survey/date.h"

#include <string.h>

enum { THETA, CHANGE, COLUMNS, MOST_POINTS = 40 };

static const double LEFT = 5.6 * FONT_PT, RIGHT = 2.4 * FONT_PT, HEADER = 2 * FONT_PT;
static const double MOST_HEIGHT = 205 * PT_PER_MM;

typedef struct {
    cairo_t *pen;
    history all;
    site_config settings;
    const catalogue *list;
    const char *panel_name;
} drawing;

static const distribution *value_of(const stored_epoch *epoch, size_t zone, int column)
{
    const moisture *summary = &epoch->zones[zone].summary;
    return column == THETA ? &summary->theta : &summary->change;
}

/* NaN if the rule is not drawn in that column. */
static double threshold(const alert_rule *rule, int column)
{
    return column == THETA ? fmax(rule->theta_below, rule->theta_above)
                           : fmax(-rule->drop_by, rule->rise_by);
}

/* One range for all zones, so that they can be compared. */
static span range_of(const drawing *work, int column)
{
    const double margin = 0.04, narrowest = 0.005;
    span range = SPAN_EMPTY;
    for (const stored_epoch *one = work->all.epochs; one < work->all.epochs + work->all.count;
         one++)
        for (size_t zone = 0; zone < one->zone_count; zone++) {
            span_include(&range, value_of(one, zone, column)->p05);
            span_include(&range, value_of(one, zone, column)->p95);
        }
    for (size_t i = 0; i < work->settings.alert_count; i++)
        span_include(&range, threshold(&work->settings.alerts[i], column));
    double extra = margin * (range.to - range.from);
    return span_rounded((span){range.from - extra, range.to + extra}, narrowest);
}

static void draw_history(const drawing *work, const plot *on, size_t zone, int column)
{
    cairo_t *pen = work->pen;
    const stored_epoch *first = work->all.epochs, *end = first + work->all.count;
    for (const stored_epoch *one = first; one < end; one++)
        cairo_line_to(pen, plot_x(on, (double)one->acquired_at),
                      plot_y(on, value_of(one, zone, column)->p95));
    for (const stored_epoch *one = end; one-- > first;)
        cairo_line_to(pen, plot_x(on, (double)one->acquired_at),
                      plot_y(on, value_of(one, zone, column)->p05));
    mark_path(pen, MARK_BAND);
    for (const stored_epoch *one = first; one < end; one++)
        cairo_line_to(pen, plot_x(on, (double)one->acquired_at),
                      plot_y(on, value_of(one, zone, column)->mean));
    mark_path(pen, MARK_LINE);
    for (const stored_epoch *one = first; one < end; one++)
        if (!one->sound || work->all.count <= MOST_POINTS)
            mark_at(pen, one->sound ? MARK_POINT : MARK_HOLLOW,
                    plot_x(on, (double)one->acquired_at),
                    plot_y(on, value_of(one, zone, column)->mean));
}

static bool is_shown(const drawing *work, const catalogue_alert *alert)
{
    const history *all = &work->all;
    return alert->change.zone && alert->panel_name &&
           strcmp(alert->panel_name, work->panel_name) == 0 &&
           alert->acquired_at >= all->epochs->acquired_at &&
           alert->acquired_at <= all->epochs[all->count - 1].acquired_at;
}

static void draw_rule(const drawing *work, const plot *on, const alert_rule *rule, double level)
{
    const catalogue *list = work->list;
    cairo_move_to(work->pen, on->area.left, plot_y(on, level));
    cairo_rel_line_to(work->pen, on->area.width, 0);
    mark_path(work->pen, MARK_DASHES);
    for (const catalogue_alert *each = list->alerts; each < list->alerts + list->alert_count;
         each++)
        if (is_shown(work, each) && strcmp(each->change.alert, rule->name) == 0)
            mark_at(work->pen, each->change.firing ? MARK_DOWN : MARK_UP,
                    plot_x(on, (double)each->acquired_at), plot_y(on, level));
}

static void draw_zone(const drawing *work, const plot *on, size_t zone, int column, size_t letter)
{
    const char *name = work->all.epochs->zones[zone].name;
    cairo_t *pen = work->pen;
    draw_history(work, on, zone, column);
    for (size_t i = 0; i < work->settings.alert_count; i++) {
        const alert_rule *rule = &work->settings.alerts[i];
        if (strcmp(rule->zone, name) == 0 && !isnan(threshold(rule, column)))
            draw_rule(work, on, rule, threshold(rule, column));
    }
    plot_frame(pen, on);
    plot_axis(pen, on, EDGE_LEFT, "");
    char title[PLOT_TITLE_SIZE];
    bool last = zone + 1 == work->all.epochs->zone_count;
    plot_axis(pen, on, EDGE_BOTTOM, last ? plot_date_title(on, title) : NULL);
    canvas_title(pen, on->area.left, on->area.top - 0.8 * FONT_PT, on->area.width, letter, name);
}

static double draw_legend(const drawing *work, double width)
{
    bool poor = false, fired = false, resolved = false;
    for (size_t i = 0; i < work->all.count; i++)
        poor |= !work->all.epochs[i].sound;
    for (size_t i = 0; i < work->list->alert_count; i++)
        if (is_shown(work, &work->list->alerts[i]))
            *(work->list->alerts[i].change.firing ? &fired : &resolved) = true;
    const legend_entry entries[] = {
        {MARK_LINE, "Mean"},
        {MARK_BAND, "90 % interval"},
        {MARK_HOLLOW, poor ? "Poor epoch" : NULL},
        {MARK_DASHES, work->settings.alert_count ? "Threshold" : NULL},
        {MARK_DOWN, fired ? "Alert fired" : NULL},
        {MARK_UP, resolved ? "Alert resolved" : NULL},
    };
    return mark_legend(work->pen, LEFT, width - LEFT, entries, sizeof entries / sizeof *entries);
}

static canvas_size draw(cairo_t *pen, double width, void *subject)
{
    drawing *work = subject;
    const double side_by_side = 120 * PT_PER_MM, margin = 0.03;
    size_t zones = work->all.epochs->zone_count;
    bool stacked = width < side_by_side;
    double height = fmin(MOST_HEIGHT / (double)zones / (1 + stacked) - HEADER, 12 * FONT_PT);
    height = fmax(height, 5 * FONT_PT);
    double pitch = (width - RIGHT) / (stacked ? 1 : COLUMNS);
    double block = (double)zones * (HEADER + height) + 3.4 * FONT_PT;
    span time = {(double)work->all.epochs->acquired_at,
                 (double)work->all.epochs[work->all.count - 1].acquired_at};
    double extra = time.to > time.from ? margin * (time.to - time.from) : DAY_S;
    work->pen = pen;
    double top = draw_legend(work, width);
    for (int column = 0; column < COLUMNS; column++) {
        plot on = {{LEFT + !stacked * column * pitch, top + stacked * column * block + HEADER,
                    pitch - LEFT, height},
                   {time.from - extra, time.to + extra},
                   range_of(work, column),
                   .dates = true};
        canvas_colour(pen, INK);
        canvas_upright_text(pen, on.area.left - LEFT + FONT_PT,
                            on.area.top + ((double)zones * (HEADER + height) - HEADER) / 2,
                            column == THETA ? "Moisture (" MOISTURE_SIGN ")"
                                            : "Change (" MOISTURE_SIGN ")");
        for (size_t zone = 0; zone < zones; zone++) {
            draw_zone(work, &on, zone, column,
                      stacked ? (size_t)column * zones + zone : COLUMNS * zone + (size_t)column);
            on.area.top += HEADER + height;
        }
    }
    return (canvas_size){width, top + (1 + stacked) * block};
}

bool figure_zones(const catalogue_panel *of, const catalogue *list, const canvas_file *file,
                  error *err)
{
    drawing work = {.list = list, .panel_name = of->name};
    bool done = history_read(of, STORED_ZONES, &work.all, err) &&
                (work.all.epochs->zone_count ||
                 FAIL(err, ERROR_SETTINGS, "panel %s has no zone", of->name)) &&
                selection_settings(work.all.epochs, &work.settings, err) &&
                canvas_save(file, draw, &work, err);
    site_free(&work.settings);
    history_free(&work.all);
    return done;
}
