#include "figure/marks.h"

#include <math.h>

static const colour BAND = {197, 215, 234};

void mark_path(cairo_t *pen, mark look)
{
    cairo_save(pen);
    canvas_colour(pen, look == MARK_LINE ? ACCENT : look == MARK_BAND ? BAND : INK);
    cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
    cairo_set_line_width(pen, look == MARK_DASHES ? LINE_PT : 1);
    cairo_set_dash(pen, (const double[]){3, 2}, look == MARK_DASHES ? 2 : 0, 0);
    if (look == MARK_BAND)
        cairo_fill_preserve(pen);
    cairo_stroke(pen);
    cairo_restore(pen);
}

void mark_at(cairo_t *pen, mark look, double x, double y)
{
    const double side = 3;
    if (look == MARK_UP || look == MARK_DOWN) {
        double tip = look == MARK_UP ? -side : side;
        cairo_move_to(pen, x, y + tip);
        cairo_line_to(pen, x + side, y - 0.7 * tip);
        cairo_line_to(pen, x - side, y - 0.7 * tip);
        cairo_close_path(pen);
    } else {
        canvas_dot(pen, x, y, look == MARK_POINT ? 1.1 : 1.9);
    }
    canvas_colour(pen, look == MARK_POINT ? ACCENT : look == MARK_DOWN ? WARNING : PAPER);
    cairo_fill_preserve(pen);
    canvas_colour(pen, look == MARK_POINT || look == MARK_HOLLOW ? ACCENT : WARNING);
    cairo_stroke(pen);
}

double mark_legend(cairo_t *pen, double left, double width, const legend_entry *entries,
                   size_t count)
{
    const double sample = 1.6 * FONT_PT, line = 1.4 * FONT_PT;
    double x = left, y = FONT_PT;
    for (const legend_entry *each = entries; each < entries + count; each++) {
        if (!each->text)
            continue;
        double own = each->look <= MARK_DASHES ? sample : sample / 2;
        double needed = own + FONT_PT / 2 + canvas_text_width(pen, each->text);
        if (x > left && x + needed > left + width) {
            x = left;
            y += line;
        }
        if (each->look <= MARK_DASHES) {
            double half = each->look == MARK_BAND ? FONT_PT / 3 : 0;
            cairo_move_to(pen, x, y);
            cairo_line_to(pen, x + own, y);
            if (half > 0)
                cairo_rectangle(pen, x, y - half, own, 2 * half);
            mark_path(pen, each->look);
        } else {
            mark_at(pen, each->look, x + own / 2, y);
        }
        canvas_colour(pen, INK);
        canvas_text(pen, x + own + FONT_PT / 2, y, ALIGN_LEFT, INFINITY, each->text);
        x += needed + 1.5 * FONT_PT;
    }
    return y + FONT_PT / 2;
}
