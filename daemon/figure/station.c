/* A surface station: depth against time, with the base of each layer. */
#include "figure/ground.h"
#include "survey/date.h"

/* An epoch holds until halfway to the next. */
static double boundary(const ground_drawing *work, size_t before)
{
    const stored_epoch *epochs = work->epochs;
    if (work->count == 1)
        return (double)epochs->acquired_at + ((double)before - 0.5) * DAY_S;
    size_t later = before == 0 ? 1 : before == work->count ? before - 1 : before;
    double gap = (double)(epochs[later].acquired_at - epochs[later - 1].acquired_at);
    return (double)epochs[later].acquired_at + gap * ((double)before - (double)later - 0.5);
}

/* The name of a thin layer pushes the next one down. */
static void name_layers(cairo_t *pen, const plot *on, const stored_layers *layers)
{
    double top = -INFINITY;
    for (size_t i = 0; i < layers->count; i++) {
        top = fmax(plot_y(on, layers->top_m[i]), top + GROUND_NAME_HEIGHT);
        if (top + GROUND_NAME_HEIGHT <= on->area.top + on->area.height)
            ground_name(pen, on->area.left, top, on->area.width, layers->names[i]);
    }
}

canvas_size ground_draw_station(cairo_t *pen, double width, void *subject)
{
    ground_drawing *work = subject;
    work->pen = pen;
    const double left = GROUND_LEFT + FONT_PT, top = 1.8 * FONT_PT, height = 22 * FONT_PT;
    double right = width - SHADING_KEY_WIDTH;
    box whole = panel_box(&work->epochs->cells);
    const plot on = {{left, top, right - GROUND_GAP - left, height},
                     {boundary(work, 0), boundary(work, work->count)},
                     {whole.bottom_m, whole.top_m},
                     .dates = true};
    for (size_t i = 0; i < work->count; i++)
        ground_draw_column(work, &on, i, 0, plot_x(&on, boundary(work, i)),
                           plot_x(&on, boundary(work, i + 1)));
    for (size_t i = 0; i < work->count; i++) {
        const stored_epoch *epoch = &work->epochs[i];
        double from = plot_x(&on, boundary(work, i)), to = plot_x(&on, boundary(work, i + 1));
        for (size_t k = 0; k + 1 < epoch->layers.count; k++) {
            double y = plot_y(&on, fmin(epoch->layers.bottom_m[k], whole.bottom_m));
            cairo_move_to(pen, from, y);
            cairo_line_to(pen, to, y);
        }
        ground_stroke(pen);
        canvas_colour(pen, WARNING);
        if (!epoch->sound)
            canvas_text(pen, (from + to) / 2, top - 0.7 * FONT_PT, ALIGN_CENTRE, INFINITY,
                        "\u00D7");
    }
    name_layers(pen, &on, &work->epochs->layers);
    plot_frame(pen, &on);
    plot_axis(pen, &on, EDGE_LEFT, "Depth (m)");
    char title[PLOT_TITLE_SIZE];
    plot_axis(pen, &on, EDGE_BOTTOM, plot_date_title(&on, title));
    shading_draw_key(pen, &work->shade, (rectangle){right, top, 0, height});
    return (canvas_size){width, top + height + GROUND_BOTTOM};
}
