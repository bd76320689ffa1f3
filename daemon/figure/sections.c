/* A panel's sections side by side, in true aspect. */
#include "figure/ground.h"
#include "survey/date.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { TITLE_SIZE = 64 };

static const double MOST_HEIGHT = 200 * PT_PER_MM, MOST_SECTION_HEIGHT = 110 * PT_PER_MM;
static const double LINE = 1.25 * FONT_PT;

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

/* Zones that share a corner have their names one below another. */
static void name_zones(cairo_t *pen, const plot *on, const stored_epoch *epoch)
{
    for (size_t i = 0; i < epoch->zone_count; i++) {
        rectangle area = place(on, epoch->zones[i].area);
        double top = area.top;
        for (size_t k = 0; k < i; k++) {
            rectangle other = place(on, epoch->zones[k].area);
            if (fabs(other.left - area.left) < 2 * GROUND_NAME_HEIGHT &&
                fabs(other.top - area.top) < GROUND_NAME_HEIGHT)
                top += GROUND_NAME_HEIGHT;
        }
        if (area.width >= 2 * GROUND_NAME_HEIGHT &&
            top + GROUND_NAME_HEIGHT <= on->area.top + on->area.height)
            ground_name(pen, area.left, top, area.width, epoch->zones[i].name);
    }
}

static int by_position(const void *one, const void *other)
{
    const double *a = one, *b = other;
    return a[1] != b[1] ? (a[1] > b[1]) - (a[1] < b[1]) : (a[0] > b[0]) - (a[0] < b[0]);
}

/* The antennas show the holes. Those that would touch are drawn once. */
static void draw_hole(ground_drawing *work, const plot *on, const stored_epoch *epoch, int side)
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

static const char *title_of(const ground_drawing *work, size_t index, char title[TITLE_SIZE])
{
    bool hourly = false;
    for (size_t i = 1; i < work->count; i++)
        hourly |= work->epochs[i].acquired_at - work->epochs[i - 1].acquired_at < DAY_S;
    time_t seconds = work->epochs[index].acquired_at;
    struct tm utc;
    strftime(title, TITLE_SIZE, hourly ? "%F %H:%MZ" : "%F", gmtime_r(&seconds, &utc));
    return title;
}

static void draw_section(ground_drawing *work, const arrangement *laid, size_t index)
{
    const stored_epoch *epoch = &work->epochs[index];
    const panel *cells = &epoch->cells;
    cairo_t *pen = work->pen;
    box whole = panel_box(cells);
    size_t column = index % laid->columns, row = index / laid->columns;
    double top = (double)row * (laid->header + laid->height + GROUND_GAP / 2);
    const plot on = {
        {GROUND_LEFT + (double)column * laid->pitch, top + laid->header, laid->width, laid->height},
        {whole.left_m, whole.right_m},
        .y = {whole.bottom_m, whole.top_m}};
    for (int i = 0; i < cells->columns; i++)
        ground_draw_column(work, &on, index, i, plot_x(&on, whole.left_m + i * cells->cell_m),
                           plot_x(&on, whole.left_m + (i + 1) * cells->cell_m));
    for (size_t i = 0; i < epoch->zone_count; i++)
        canvas_box(pen, place(&on, epoch->zones[i].area));
    ground_stroke(pen);
    if (index == 0)
        name_zones(pen, &on, epoch);
    plot_frame(pen, &on);
    draw_hole(work, &on, epoch, 0);
    draw_hole(work, &on, epoch, 1);
    plot_axis(pen, &on, EDGE_LEFT, column == 0 ? "Depth (m)" : NULL);
    plot_axis(pen, &on, EDGE_BOTTOM, index + laid->columns >= work->count ? "Distance (m)" : NULL);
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
static arrangement arrange(const ground_drawing *work, double width, double gap)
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
        double pitch = (width - GROUND_LEFT - SHADING_KEY_WIDTH) / (double)columns;
        double height = (MOST_HEIGHT - GROUND_BOTTOM) / (double)rows - best.header - GROUND_GAP / 2;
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

canvas_size ground_draw_sections(cairo_t *pen, double width, void *subject)
{
    ground_drawing *work = subject;
    work->pen = pen;
    const double least_key = 19 * FONT_PT, most_key = 32 * FONT_PT;
    arrangement laid = arrange(work, width, GROUND_GAP);
    box whole = panel_box(&work->epochs->cells);
    const plot trial = {.area.width = laid.width, .x = {whole.left_m, whole.right_m}};
    laid = arrange(work, width, fmax(GROUND_GAP, plot_label_width(pen, &trial) + 0.7 * FONT_PT));
    for (size_t i = 0; i < work->count; i++)
        draw_section(work, &laid, i);
    double right = GROUND_LEFT + (double)laid.columns * laid.pitch;
    double bottom =
        (double)laid.rows * (laid.header + laid.height + GROUND_GAP / 2) - GROUND_GAP / 2;
    double key = fmin(fmax(bottom - laid.header, least_key), most_key);
    shading_draw_key(work->pen, &work->shade, (rectangle){right, laid.header, 0, key});
    return (canvas_size){right + SHADING_KEY_WIDTH,
                         fmax(bottom + GROUND_BOTTOM, laid.header + key + LINE)};
}
