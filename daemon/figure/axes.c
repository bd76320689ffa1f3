#include "figure/axes.h"

#include "survey/date.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { MOST_TICKS = 64, MOST_BOTTOM_TICKS = 8, LABEL_SIZE = 40, HALF_A_MONTH_H = 18 * 24 };

typedef struct {
    double at[MOST_TICKS];
    char label[MOST_TICKS][LABEL_SIZE];
    int count;
} ticks;

static const double SLACK = 1e-6;

void span_include(span *range, double value)
{
    range->from = fmin(range->from, value);
    range->to = fmax(range->to, value);
}

/* The least of 1, 2 and 5 times a power of ten that is no less than `least`. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least))), digit = least / power - SLACK;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

span span_rounded(span range, double least)
{
    double extra = fmax(least - (range.to - range.from), 0) / 2;
    double step = round_step((range.to - range.from + 2 * extra) / 16);
    return (span){step * floor((range.from - extra) / step + SLACK),
                  step * ceil((range.to + extra) / step - SLACK)};
}

double plot_x(const plot *on, double x)
{
    return on->area.left + on->area.width * (x - on->x.from) / (on->x.to - on->x.from);
}

double plot_y(const plot *on, double y)
{
    return on->area.top + on->area.height * (on->y.to - y) / (on->y.to - on->y.from);
}

void plot_frame(cairo_t *pen, const plot *on)
{
    canvas_colour(pen, INK);
    canvas_box(pen, on->area);
    cairo_stroke(pen);
}

static void number_ticks(span range, double most, ticks *found)
{
    double least = fmin(range.from, range.to), greatest = fmax(range.from, range.to);
    double step = round_step((greatest - least) / fmax(most, 1.5));
    double first = ceil(least / step - SLACK);
    int decimals = (int)fmax(-floor(log10(step) + SLACK), 0);
    for (int i = 0; i < MOST_TICKS && first + i <= greatest / step + SLACK; i++) {
        found->at[found->count++] = (first + i) * step;
        snprintf(found->label[i], LABEL_SIZE, "%s%.*f", first + i < 0 ? "\u2212" : "", decimals,
                 fabs(found->at[i]));
    }
}

static bool is_tick(time_t at, const struct tm *utc, int hours, int months)
{
    if (hours == HALF_A_MONTH_H)
        return utc->tm_mday == 1 || utc->tm_mday == 15;
    if (hours)
        return at / HOUR_S % hours == 0;
    return utc->tm_mday == 1 && (12 * (utc->tm_year + 1900) + utc->tm_mon) % months == 0;
}

/* Every so many hours, days or months, whichever is the first to leave the labels room. */
static void date_ticks(span range, double most, ticks *found)
{
    static const int hours[] = {1, 2, 3, 6, 12, 24, 48, 96, 168, HALF_A_MONTH_H};
    double apart_s = (range.to - range.from) / fmax(most, 1.5);
    size_t choice = 0;
    while (choice < sizeof hours / sizeof *hours && hours[choice] * HOUR_S < apart_s)
        choice++;
    double least_months = apart_s / (31.0 * DAY_S);
    int months = least_months <= 4   ? (int)ceil(least_months)
                 : least_months <= 6 ? 6
                                     : 12 * (int)round_step(fmax(least_months / 12, 1));
    int step = choice < sizeof hours / sizeof *hours ? hours[choice] : 0;
    time_t unit = step && step < 24 ? HOUR_S : DAY_S;
    for (time_t at = (time_t)ceil(range.from / (double)unit) * unit;
         (double)at <= range.to && found->count < MOST_TICKS; at += unit) {
        struct tm utc;
        gmtime_r(&at, &utc);
        if (!is_tick(at, &utc, step, months))
            continue;
        char *label = found->label[found->count];
        if (!step)
            strftime(label, LABEL_SIZE, months < 12 ? "%b %Y" : "%Y", &utc);
        else
            strftime(label, LABEL_SIZE, utc.tm_hour ? "%H:%M" : "%-d %b", &utc);
        found->at[found->count++] = (double)at;
    }
}

static double widest_label(cairo_t *pen, const ticks *marks)
{
    double widest = 0;
    for (int i = 0; i < marks->count; i++)
        widest = fmax(widest, canvas_text_width(pen, marks->label[i]));
    return widest;
}

static bool are_crowded(cairo_t *pen, const plot *on, const ticks *marks)
{
    double room = widest_label(pen, marks) + 0.8 * FONT_PT;
    for (int i = 1; i < marks->count; i++)
        if (plot_x(on, marks->at[i]) - plot_x(on, marks->at[i - 1]) < room)
            return true;
    return false;
}

static void keep_every_second(ticks *marks)
{
    int kept = 0;
    for (int i = 0; i < marks->count; i += 2, kept++) {
        marks->at[kept] = marks->at[i];
        memmove(marks->label[kept], marks->label[i], LABEL_SIZE);
    }
    marks->count = kept;
}

/* As many as leave their labels room. One alone would give no scale. */
static void bottom_ticks(cairo_t *pen, const plot *on, ticks *found)
{
    for (int most = MOST_BOTTOM_TICKS; most > 0; most--) {
        ticks fewer = {0};
        (on->dates ? date_ticks : number_ticks)(on->x, most, &fewer);
        if (fewer.count < 2 && found->count > 0)
            break;
        *found = fewer;
        if (!are_crowded(pen, on, found))
            return;
    }
    while (are_crowded(pen, on, found))
        keep_every_second(found);
}

/* The ticks of days name no year, and those of hours no day. */
const char *plot_date_title(const plot *on, char title[PLOT_TITLE_SIZE])
{
    char from[DATE_TEXT_SIZE], to[DATE_TEXT_SIZE];
    date_format((int64_t)on->x.from, from);
    date_format((int64_t)on->x.to, to);
    if (strncmp(from, to, strlen("2025-03-03")) == 0)
        snprintf(title, PLOT_TITLE_SIZE, "Time on %.10s (UTC)", from);
    else if (strncmp(from, to, strlen("2025")) == 0)
        snprintf(title, PLOT_TITLE_SIZE, "Date in %.4s (UTC)", from);
    else
        snprintf(title, PLOT_TITLE_SIZE, "Date in %.4s\u2013%.4s (UTC)", from, to);
    return title;
}

double plot_label_width(cairo_t *pen, const plot *on)
{
    ticks marks = {0};
    bottom_ticks(pen, on, &marks);
    return widest_label(pen, &marks);
}

static void draw_bottom(cairo_t *pen, const plot *on, const char *title)
{
    const rectangle *area = &on->area;
    double y = area->top + area->height;
    ticks marks = {0};
    bottom_ticks(pen, on, &marks);
    for (int i = 0; i < marks.count; i++) {
        double x = plot_x(on, marks.at[i]);
        canvas_line(pen, x, y, x, y + TICK_PT);
        if (title)
            canvas_text(pen, x, y + FONT_PT, ALIGN_CENTRE, INFINITY, marks.label[i]);
    }
    if (title)
        canvas_text(pen, area->left + area->width / 2, y + 2.4 * FONT_PT, ALIGN_CENTRE, INFINITY,
                    title);
}

void plot_axis(cairo_t *pen, const plot *on, edge side, const char *title)
{
    canvas_colour(pen, INK);
    if (side == EDGE_BOTTOM) {
        draw_bottom(pen, on, title);
        return;
    }
    const rectangle *area = &on->area;
    double outward = side == EDGE_LEFT ? -1 : 1;
    double x = area->left + (side == EDGE_RIGHT) * area->width;
    ticks marks = {0};
    number_ticks(on->y, fmin(area->height / (1.4 * FONT_PT), 10), &marks);
    double widest = widest_label(pen, &marks);
    for (int i = 0; i < marks.count; i++) {
        double y = plot_y(on, marks.at[i]);
        canvas_line(pen, x, y, x + outward * TICK_PT, y);
        if (title)
            canvas_text(pen, x + outward * (TICK_PT + 1.5) + (side == EDGE_RIGHT) * widest, y,
                        ALIGN_RIGHT, INFINITY, marks.label[i]);
    }
    if (title)
        canvas_upright_text(pen, x + outward * (TICK_PT + widest + FONT_PT),
                            area->top + area->height / 2, title);
}
