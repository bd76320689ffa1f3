/* A panel's sections side by side, in true aspect; for a surface station, depth against time. */
#include "figure/shading.h"
#include "survey/date.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { TITLE_SIZE = 64 };

static const double MOST_HEIGHT = 200 * PT_PER_MM, MOST_SECTION_HEIGHT = 110 * PT_PER_MM;
static const double LEFT = 4.6 * FONT_PT, BOTTOM = 3.4 * FONT_PT, GAP = 1.3 * FONT_PT;
static const double LINE = 1.25 * FONT_PT;

typedef struct {
    cairo_t *pen;
    const panel_frame *frame;
    shading shade;
    stored_epoch *epochs; /* with their zones and picks */
    shaded_cells *cells;
    size_t count;
    arena heap;
} drawing;

typedef struct {
    size_t columns, rows;
    double scale;         /* points to a metre */
    double pitch, header; /* from one section to the next, and above each */
    double width, height; /* of a section */
} arrangement;

static rectangle place(const plot *on, box area)
{
    double left = plot_x(on, area.left_m), top = plot_y(on, area.top_m);
    return (rectangle){left, top, plot_x(on, area.right_m) - left, plot_y(on, area.bottom_m) - top};
}

/* Each cell reaches under those drawn after it, or viewers would show seams between them. */
static void draw_column(const drawing *work, const plot *on, size_t epoch, int column, double left,
                        double right)
{
    const panel *cells = &work->epochs[epoch].cells;
    right = fmin(right + 1, on->area.left + on->area.width);
    cairo_set_antialias(work->pen, CAIRO_ANTIALIAS_NONE);
    for (int row = 0; row < cells->rows; row++) {
        double top = plot_y(on, cells->top_m + row * cells->cell_m);
        double bottom = plot_y(on, cells->top_m + fmin(row + 2, cells->rows) * cells->cell_m);
        size_t cell = (size_t)column * (size_t)cells->rows + (size_t)row;
        canvas_colour(work->pen, shading_colour(&work->shade, &work->cells[epoch], cell));
        cairo_rectangle(work->pen, left, top, right - left, bottom - top);
        cairo_fill(work->pen);
    }
    cairo_set_antialias(work->pen, CAIRO_ANTIALIAS_DEFAULT);
}

/* Black on white shows on any colour. */
static void stroke_with_halo(cairo_t *pen)
{
    cairo_set_source_rgba(pen, 1, 1, 1, 0.6);
    cairo_set_line_width(pen, 1.7 * LINE_PT);
    cairo_stroke_preserve(pen);
    canvas_colour(pen, INK);
    cairo_set_line_width(pen, LINE_PT / 2);
    cairo_stroke(pen);
    cairo_set_line_width(pen, LINE_PT);
}

/* Zones that share a corner have their names one below another. */
static void name_zones(cairo_t *pen, const plot *on, const stored_epoch *epoch)
{
    const double size = FONT_PT - 1, margin = 1.5;
    cairo_save(pen);
    cairo_set_font_size(pen, size);
    for (size_t i = 0; i < epoch->zone_count; i++) {
        rectangle area = place(on, epoch->zones[i].area);
        double top = area.top + margin, room = area.width - 4 * margin;
        for (size_t k = 0; k < i; k++) {
            rectangle other = place(on, epoch->zones[k].area);
            if (fabs(other.left - area.left) < 3 * size && fabs(other.top - area.top) < size)
                top += size + 2 * margin;
        }
        if (room < 2 * size || top + size > on->area.top + on->area.height)
            continue;
        double width = fmin(canvas_text_width(pen, epoch->zones[i].name), room);
        cairo_set_source_rgba(pen, 1, 1, 1, 0.8);
        cairo_rectangle(pen, area.left + margin, top, width + 2 * margin, size + margin);
        cairo_fill(pen);
        canvas_colour(pen, INK);
        canvas_text(pen, area.left + 2 * margin, top + size / 2 + margin / 2, ALIGN_LEFT, room,
                    epoch->zones[i].name);
    }
    cairo_restore(pen);
}

static int by_position(const void *one, const void *other)
{
    const double *a = one, *b = other;
    return a[1] != b[1] ? (a[1] > b[1]) - (a[1] < b[1]) : (a[0] > b[0]) - (a[0] < b[0]);
}

/* The antennas show the holes. Those that would touch are drawn once. */
static void draw_hole(drawing *work, const plot *on, const stored_epoch *epoch, int side)
{
    const double radius = 0.9;
    double(*at)[2] = arena_alloc(&work->heap, epoch->pick_count, sizeof *at);
    for (size_t i = 0; at && i < epoch->pick_count; i++) {
        const pick *ray = &epoch->picks[i];
        bool tx = (ray->tx_x_m > ray->rx_x_m) == side;
        at[i][0] = plot_x(on, tx ? ray->tx_x_m : ray->rx_x_m);
        at[i][1] = plot_y(on, tx ? ray->tx_depth_m : ray->rx_depth_m);
    }
    if (!at || epoch->pick_count == 0)
        return;
    qsort(at, epoch->pick_count, sizeof *at, by_position);
    const rectangle *area = &on->area;
    double last = -INFINITY;
    for (size_t i = 0; i < epoch->pick_count; i++)
        if (at[i][1] - last > 2.5 * radius &&
            fabs(at[i][0] - area->left - area->width / 2) < area->width / 2 + radius &&
            fabs(at[i][1] - area->top - area->height / 2) < area->height / 2 + radius)
            canvas_dot(work->pen, at[i][0], last = at[i][1], radius);
    canvas_colour(work->pen, INK);
    cairo_fill(work->pen);
    if (work->frame->holes[side])
        canvas_text(work->pen, area->left + side * area->width, area->top - 0.7 * FONT_PT,
                    side ? ALIGN_RIGHT : ALIGN_LEFT, 0.48 * area->width, work->frame->holes[side]);
}

static const char *title_of(const drawing *work, size_t index, char title[TITLE_SIZE])
{
    bool hourly = false;
    for (size_t i = 1; i < work->count; i++)
        hourly |= work->epochs[i].acquired_at - work->epochs[i - 1].acquired_at < DAY_S;
    time_t seconds = work->epochs[index].acquired_at;
    struct tm utc;
    strftime(title, TITLE_SIZE, hourly ? "%F %H:%MZ" : "%F", gmtime_r(&seconds, &utc));
    return title;
}

static void draw_section(drawing *work, const arrangement *laid, size_t index)
{
    const stored_epoch *epoch = &work->epochs[index];
    const panel *cells = &epoch->cells;
    cairo_t *pen = work->pen;
    box whole = panel_box(cells);
    size_t column = index % laid->columns, row = index / laid->columns;
    double top = (double)row * (laid->header + laid->height + GAP / 2);
    const plot on = {
        {LEFT + (double)column * laid->pitch, top + laid->header, laid->width, laid->height},
        {whole.left_m, whole.right_m},
        .y = {whole.bottom_m, whole.top_m}};
    for (int i = 0; i < cells->columns; i++)
        draw_column(work, &on, index, i, plot_x(&on, whole.left_m + i * cells->cell_m),
                    plot_x(&on, whole.left_m + (i + 1) * cells->cell_m));
    for (size_t i = 0; i < epoch->zone_count; i++)
        canvas_box(pen, place(&on, epoch->zones[i].area));
    stroke_with_halo(pen);
    if (index == 0)
        name_zones(pen, &on, epoch);
    plot_frame(pen, &on);
    draw_hole(work, &on, epoch, 0);
    draw_hole(work, &on, epoch, 1);
    plot_axis(pen, &on, EDGE_LEFT, column == 0 ? "Depth (m)" : NULL);
    plot_axis(pen, &on, EDGE_BOTTOM,
              index + laid->columns >= work->count && row + 1 == laid->rows ? "Distance (m)"
                                                                            : NULL);
    char title[TITLE_SIZE];
    if (work->count > 1)
        canvas_title(pen, on.area.left, top + FONT_PT, INFINITY, index,
                     title_of(work, index, title));
    else
        canvas_text(pen, on.area.left, top + FONT_PT, ALIGN_LEFT, INFINITY,
                    title_of(work, index, title));
    canvas_colour(pen, WARNING);
    if (!epoch->sound)
        canvas_text(pen, on.area.left, top + FONT_PT + LINE, ALIGN_LEFT, INFINITY, "poor epoch");
}

/* The columns that give the largest sections, with a liking for few rows. */
static arrangement arrange(const drawing *work, double width, double gap)
{
    const double liking = 0.8;
    box whole = panel_box(&work->epochs->cells);
    double across_m = whole.right_m - whole.left_m, down_m = whole.bottom_m - whole.top_m;
    char title[TITLE_SIZE];
    double least_pitch = canvas_text_width(work->pen, title_of(work, 0, title)) + 2.3 * FONT_PT;
    bool poor = false;
    for (size_t i = 0; i < work->count; i++)
        poor |= !work->epochs[i].sound;
    arrangement best = {.header = 1.8 * FONT_PT + LINE * (poor + (work->frame->holes[0] != NULL))};
    double best_score = -INFINITY;
    for (size_t rows = 1; rows <= work->count; rows++) {
        size_t columns = (work->count + rows - 1) / rows;
        double pitch = (width - LEFT - SHADING_KEY_WIDTH) / (double)columns;
        double height = (MOST_HEIGHT - BOTTOM) / (double)rows - best.header - GAP / 2;
        height = fmin(fmax(height, 4 * FONT_PT), MOST_SECTION_HEIGHT);
        double scale = fmin((pitch - gap) / across_m, height / down_m);
        double score = scale * pow(liking * liking, (double)rows);
        if ((pitch < least_pitch && columns > 1) || score <= best_score ||
            (rows - 1) * columns >= work->count)
            continue;
        best_score = score;
        best = (arrangement){columns,       rows,
                             scale,         fmax(scale * across_m + gap, least_pitch),
                             best.header,   scale * across_m,
                             scale * down_m};
    }
    return best;
}

static canvas_size draw_sections(cairo_t *pen, double width, void *subject)
{
    drawing *work = subject;
    work->pen = pen;
    const double least_key = 19 * FONT_PT, most_key = 32 * FONT_PT;
    arrangement laid = arrange(work, width, GAP);
    box whole = panel_box(&work->epochs->cells);
    const plot trial = {.area.width = laid.width, .x = {whole.left_m, whole.right_m}};
    laid = arrange(work, width, fmax(GAP, plot_label_width(pen, &trial) + 0.7 * FONT_PT));
    for (size_t i = 0; i < work->count; i++)
        draw_section(work, &laid, i);
    double right = LEFT + (double)laid.columns * laid.pitch;
    double bottom = (double)laid.rows * (laid.header + laid.height + GAP / 2) - GAP / 2;
    double key = fmin(fmax(bottom - laid.header, least_key), most_key);
    shading_draw_key(work->pen, &work->shade, (rectangle){right, laid.header, 0, key});
    return (canvas_size){right + SHADING_KEY_WIDTH,
                         fmax(bottom + BOTTOM, laid.header + key + LINE)};
}

/* An epoch holds until halfway to the next. */
static double boundary(const drawing *work, size_t before)
{
    const stored_epoch *epochs = work->epochs;
    if (work->count == 1)
        return (double)epochs->acquired_at + ((double)before - 0.5) * DAY_S;
    size_t later = before == 0 ? 1 : before == work->count ? before - 1 : before;
    double gap = (double)(epochs[later].acquired_at - epochs[later - 1].acquired_at);
    return (double)epochs[later].acquired_at + gap * ((double)before - (double)later - 0.5);
}

static canvas_size draw_station(cairo_t *pen, double width, void *subject)
{
    drawing *work = subject;
    work->pen = pen;
    const double left = LEFT + FONT_PT, top = 1.8 * FONT_PT, height = 22 * FONT_PT;
    double right = width - SHADING_KEY_WIDTH;
    box whole = panel_box(&work->epochs->cells);
    const plot on = {{left, top, right - GAP - left, height},
                     {boundary(work, 0), boundary(work, work->count)},
                     {whole.bottom_m, whole.top_m},
                     .dates = true};
    for (size_t i = 0; i < work->count; i++)
        draw_column(work, &on, i, 0, plot_x(&on, boundary(work, i)),
                    plot_x(&on, boundary(work, i + 1)));
    for (size_t i = 0; i < work->count; i++) {
        const stored_epoch *epoch = &work->epochs[i];
        double from = plot_x(&on, boundary(work, i)), to = plot_x(&on, boundary(work, i + 1));
        for (size_t k = 0; k < epoch->zone_count; k++) {
            double y = plot_y(&on, fmin(epoch->zones[k].area.bottom_m, whole.bottom_m));
            cairo_move_to(pen, from, y);
            cairo_line_to(pen, to, y);
        }
        stroke_with_halo(pen);
        canvas_colour(pen, WARNING);
        if (!epoch->sound)
            canvas_text(pen, (from + to) / 2, top - 0.7 * FONT_PT, ALIGN_CENTRE, INFINITY,
                        "\u00D7");
    }
    plot_frame(pen, &on);
    plot_axis(pen, &on, EDGE_LEFT, "Depth (m)");
    plot_axis(pen, &on, EDGE_BOTTOM, "Date (UTC)");
    shading_draw_key(pen, &work->shade, (rectangle){right, top, 0, height});
    return (canvas_size){width, top + height + BOTTOM};
}

static bool read_epochs(drawing *work, const catalogue_panel *of, size_t most, error *err)
{
    stored_epoch first;
    if (!stored_read(of->epochs->path, 0, &first, err))
        return false;
    panel cells = first.cells;
    work->shade.baseline_at = first.baseline_at;
    size_t skipped = shading_is_of_change(&work->shade) && first.acquired_at == first.baseline_at;
    size_t left = of->count - skipped, count = left < most || cells.columns == 1 ? left : most;
    stored_free(&first);
    if (left == 0)
        return FAIL(err, ERROR_SETTINGS, "panel %s has only its baseline, and so no change",
                    of->name);
    work->epochs = ARENA_NEW(&work->heap, stored_epoch, count);
    work->cells = ARENA_NEW(&work->heap, shaded_cells, count);
    if (work->heap.failed)
        return FAIL_MEMORY(err);
    work->count = count;
    for (size_t i = 0; i < count; i++) {
        size_t back = count > 1 ? (count - 1 - i) * (left - 1) / (count - 1) : 0;
        const char *path = of->epochs[of->count - 1 - back].path;
        stored_epoch *epoch = &work->epochs[i];
        if (!stored_read(path, STORED_ZONES | STORED_PICKS, epoch, err) ||
            !shading_read(&work->shade, path, &work->cells[i], &work->heap, err))
            return false;
        if (epoch->cells.columns != cells.columns || epoch->cells.rows != cells.rows)
            return FAIL(err, ERROR_INPUT, "%s has other cells than %s", path, of->epochs->path);
    }
    shading_fit(&work->shade, work->cells, count, panel_cells(&cells));
    return true;
}

bool figure_sections(const catalogue_panel *of, const panel_frame *frame,
                     const figure_options *options, const canvas_file *file, error *err)
{
    drawing work = {.frame = frame};
    bool done = shading_start(options, of, &work.shade, err) &&
                read_epochs(&work, of, options->most_epochs, err);
    done = done && canvas_save(file, work.epochs->cells.columns == 1 ? draw_station : draw_sections,
                               &work, err);
    for (size_t i = 0; i < work.count; i++)
        stored_free(&work.epochs[i]);
    arena_free(&work.heap);
    return done;
}
