/* The radar against the probe, and the probe against sqrt(eps) with the fitted line. */
#include "compare/comparison.h"
#include "figure/axes.h"
#include "figure/marks.h"

enum { BAND_STEPS = 40 };

static const double LEFT = 5.2 * FONT_PT, RIGHT = 1.5 * FONT_PT, BOTTOM = 3.6 * FONT_PT;
static const double HEADER = 2.2 * FONT_PT, SDS_TO_P95 = 1.645;

static void draw_points(cairo_t *pen, const comparison *work, const plot *on, bool of_index)
{
    const match *end = work->matches + work->count;
    for (const match *one = work->matches; !of_index && one < end; one++) {
        cairo_move_to(pen, plot_x(on, one->p05), plot_y(on, one->theta));
        cairo_line_to(pen, plot_x(on, one->p95), plot_y(on, one->theta));
    }
    mark_path(pen, MARK_BAND);
    for (const match *one = work->matches; one < end; one++)
        mark_at(pen, MARK_POINT, plot_x(on, of_index ? one->index : one->mean),
                plot_y(on, one->theta));
}

static void draw_fit(cairo_t *pen, const calibration *fit, const plot *on)
{
    cairo_save(pen);
    canvas_box(pen, on->area);
    cairo_clip(pen);
    for (int i = -BAND_STEPS; i <= BAND_STEPS; i++) {
        double index = on->x.from + (on->x.to - on->x.from) * fabs((double)i) / BAND_STEPS;
        double a_part = fit->a_sd * index;
        double sd = sqrt(a_part * a_part + fit->b_sd * (fit->b_sd + 2 * fit->correlation * a_part));
        for (int side = i > 0 ? 1 : -1; side <= (i < 0 ? -1 : 1); side += 2)
            cairo_line_to(pen, plot_x(on, index),
                          plot_y(on, fit->a * index + fit->b + side * SDS_TO_P95 * sd));
    }
    mark_path(pen, MARK_BAND);
    cairo_move_to(pen, on->area.left, plot_y(on, fit->a * on->x.from + fit->b));
    cairo_line_to(pen, plot_x(on, on->x.to), plot_y(on, fit->a * on->x.to + fit->b));
    mark_path(pen, MARK_LINE);
    cairo_restore(pen);
}

static void label_plot(cairo_t *pen, const plot *on, size_t index, const char *title,
                       const char *across)
{
    plot_frame(pen, on);
    plot_axis(pen, on, EDGE_LEFT, "Moisture by probe (" MOISTURE_SIGN ")");
    plot_axis(pen, on, EDGE_BOTTOM, across);
    canvas_title(pen, on->area.left, on->area.top - 0.8 * FONT_PT, on->area.width, index, title);
}

static canvas_size draw(cairo_t *pen, double width, void *subject)
{
    const comparison *work = subject;
    span theta = SPAN_EMPTY, index = SPAN_EMPTY;
    for (const match *one = work->matches; one < work->matches + work->count; one++) {
        span_include(&theta, fmin(one->theta, one->p05) - 0.002);
        span_include(&theta, fmax(one->theta, one->p95) + 0.002);
        span_include(&index, one->index - 0.02);
        span_include(&index, one->index + 0.02);
    }
    theta = span_rounded(theta, 0.02);
    double pitch = (width - RIGHT) / 2, side = pitch - LEFT;
    const legend_entry entries[] = {{MARK_POINT, "Reading"},
                                    {MARK_BAND, "90 % interval"},
                                    {MARK_DASHES, "1:1"},
                                    {MARK_LINE, work->fitted ? "Fitted line" : NULL}};
    double top = HEADER + mark_legend(pen, LEFT, width - LEFT, entries, 4);
    const plot agreement = {{LEFT, top, side, side}, theta, .y = theta};
    const plot line = {{LEFT + pitch, top, side, side}, span_rounded(index, 0.2), .y = theta};
    draw_points(pen, work, &agreement, false);
    cairo_move_to(pen, LEFT, top + side);
    cairo_line_to(pen, LEFT + side, top);
    mark_path(pen, MARK_DASHES);
    label_plot(pen, &agreement, 0, "Agreement", "Moisture by radar (" MOISTURE_SIGN ")");
    if (work->fitted)
        draw_fit(pen, &work->fit, &line);
    draw_points(pen, work, &line, true);
    label_plot(pen, &line, 1, "Calibration", "Square root of relative permittivity");
    return (canvas_size){width, top + side + BOTTOM};
}

bool comparison_draw(comparison *work, const canvas_file *file, error *err)
{
    return canvas_save(file, draw, work, err);
}
