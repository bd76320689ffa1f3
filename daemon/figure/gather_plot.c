#include "figure/gather_plot.h"

#include "files/output.h"
#include "files/xml.h"
#include "traces/wave.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Lengths are in pixels. A frame is one gather's plot, and a tile is the frame with its labels. */
enum { FRAME_WIDTH = 300, FRAME_HEIGHT = 380, LEFT = 52, TOP = 26, RIGHT = 12, BOTTOM = 40 };
enum { TILE_WIDTH = LEFT + FRAME_WIDTH + RIGHT, TILE_HEIGHT = TOP + FRAME_HEIGHT + BOTTOM };
enum { COLUMNS = 4, HEADING_HEIGHT = 64, MOST_TICKS = 8 };
/* Beyond these, every second or third is drawn, which keeps the file to some megabytes. */
enum { MOST_GATHERS = 120, MOST_WIGGLES = 100 };
enum { POINTS_A_PERIOD = 12, STEPS_A_PIXEL = 10 };

typedef struct {
    double low, high;
} range;

/* All gathers share their axes, so that a shift of one against the next can be seen. */
typedef struct {
    FILE *svg;
    const trace_set *set;
    range time_ns, position_m;
} plot;

static double share_of(range axis, double value)
{
    return (value - axis.low) / (axis.high - axis.low);
}

static void find_axes(plot *page)
{
    const trace_set *set = page->set;
    double last_pick_ns = NAN;
    range seen_m = {INFINITY, -INFINITY};
    for (size_t i = 0; i < set->count; i++) {
        last_pick_ns = fmax(last_pick_ns, set->traces[i].time_ns);
        seen_m.low = fmin(seen_m.low, set->traces[i].rx_position_m);
        seen_m.high = fmax(seen_m.high, set->traces[i].rx_position_m);
    }
    double end_ns = set->start_ns + (set->samples - 1) * set->step_ns;
    page->time_ns = (range){set->start_ns, fmin(end_ns, last_pick_ns + 2 * set->period_ns)};
    double margin_m = fmax(0.04 * (seen_m.high - seen_m.low), 0.1);
    page->position_m = (range){seen_m.low - margin_m, seen_m.high + margin_m};
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(range axis)
{
    double least = (axis.high - axis.low) / MOST_TICKS;
    double power = pow(10, floor(log10(least)));
    if (least <= 2 * power)
        return 2 * power;
    return least <= 5 * power ? 5 * power : 10 * power;
}

static void put_ticks(FILE *svg, range axis, bool upright)
{
    double step = tick_step(axis);
    for (long i = lround(ceil(axis.low / step)); (double)i * step <= axis.high; i++) {
        double value = (double)i * step;
        double at = share_of(axis, value) * (upright ? FRAME_HEIGHT : FRAME_WIDTH);
        if (upright)
            fprintf(svg,
                    "<path d='M0 %.1fh-4' stroke='#444'/>"
                    "<text x='-7' y='%.1f' text-anchor='end'>%g</text>\n",
                    at, at + 4, value);
        else
            fprintf(svg, "<path d='M%.1f %dv4' stroke='#444'/><text x='%.1f' y='%d'>%g</text>\n",
                    at, FRAME_HEIGHT, at, FRAME_HEIGHT + 16, value);
    }
}

/* Every tile refers to this one drawing of the axes. */
static void define_frame(const plot *page)
{
    fprintf(page->svg,
            "<defs><g id='frame'><rect width='%d' height='%d' fill='none' stroke='#444'/>\n"
            "<text x='%d' y='%d'>time on the trace (ns)</text>\n"
            "<text transform='rotate(-90)' x='%d' y='-34'>receiver position (m)</text>\n",
            FRAME_WIDTH, FRAME_HEIGHT, FRAME_WIDTH / 2, FRAME_HEIGHT + 31, -FRAME_HEIGHT / 2);
    put_ticks(page->svg, page->time_ns, false);
    put_ticks(page->svg, page->position_m, true);
    fputs("</g></defs>\n", page->svg);
}

/* A picked trace is scaled to its first cycle and clipped, or a later wave would hide the onset. */
static void put_wiggle(const plot *page, const trace *shot, double swing_px)
{
    const trace_set *set = page->set;
    wave signal = {set->amplitudes + (shot - set->traces) * set->samples, set->samples,
                   set->period_ns / set->step_ns};
    bool picked = !isnan(shot->time_ns);
    double start = (shot->time_ns - set->start_ns) / set->step_ns;
    double peak = picked ? wave_peak(&signal, start, start + 0.75 * signal.period)
                         : 2 * wave_peak(&signal, 0, set->samples);
    double span = (page->time_ns.high - page->time_ns.low) / set->step_ns;
    int points = (int)fmin(ceil(POINTS_A_PERIOD * span / signal.period), 2 * FRAME_WIDTH);
    double base_px = share_of(page->position_m, shot->rx_position_m) * FRAME_HEIGHT;

    fprintf(page->svg, "<path stroke='%s' d='m", picked ? "#222" : "#aaa");
    long last_x = 0;
    long last_y = 0;
    for (int i = 0; i <= points; i++) {
        double height = peak > 0 ? wave_at(&signal, span * i / points) / peak : 0;
        long x = (long)STEPS_A_PIXEL * FRAME_WIDTH * i / points;
        long y = lround(STEPS_A_PIXEL * (base_px - swing_px * fmax(-1, fmin(height, 1))));
        fprintf(page->svg, " %ld %ld", x - last_x, y - last_y);
        last_x = x;
        last_y = y;
    }
    fputs("'/>\n", page->svg);
}

static void put_pick(const plot *page, const trace *shot)
{
    double x = share_of(page->time_ns, shot->time_ns) * FRAME_WIDTH;
    double y = share_of(page->position_m, shot->rx_position_m) * FRAME_HEIGHT;
    double bar = share_of(page->time_ns, page->time_ns.low + 2 * shot->sd_ns) * FRAME_WIDTH;
    fprintf(page->svg,
            "<path class='pick' d='M%.1f %.1fv6m%.1f -3h%.1f'>"
            "<title>%.2f m: %.2f ns, sd %.2f</title></path>\n",
            x, y - 3, -bar, 2 * bar, shot->rx_position_m, shot->time_ns, shot->sd_ns);
}

static void put_gather(const plot *page, const trace *shots, size_t count, int tile)
{
    FILE *svg = page->svg;
    fprintf(svg, "<g transform='translate(%d %d)'><use xlink:href='#frame'/>\n",
            tile % COLUMNS * TILE_WIDTH + LEFT,
            tile / COLUMNS * TILE_HEIGHT + HEADING_HEIGHT + TOP);
    fprintf(svg, "<text x='%d' y='-7' font-weight='bold'>", FRAME_WIDTH / 2);
    if (shots->tx_position_m == shots[count - 1].tx_position_m)
        fprintf(svg, "gather %d: transmitter at %.2f m", shots->gather + 1, shots->tx_position_m);
    else
        fputs("both antennas moving", svg);

    size_t stride = (count + MOST_WIGGLES - 1) / MOST_WIGGLES;
    double swing_px = fmin(0.9 * FRAME_HEIGHT * (double)stride / (double)count, 12);
    fprintf(svg, "</text>\n<g transform='scale(%g)' fill='none' stroke-width='%g'>\n",
            1.0 / STEPS_A_PIXEL, 0.6 * STEPS_A_PIXEL);
    for (size_t i = 0; i < count; i += stride)
        put_wiggle(page, &shots[i], swing_px);
    fputs("</g>\n<g fill='none' stroke='#d55e00' stroke-width='1.5'>\n", svg);
    for (size_t i = 0; i < count; i += stride)
        if (!isnan(shots[i].time_ns))
            put_pick(page, &shots[i]);
    fputs("</g></g>\n", svg);
}

static void put_heading(const plot *page, const char *title, int tiles)
{
    const trace_set *set = page->set;
    int width = COLUMNS * TILE_WIDTH;
    int height = HEADING_HEIGHT + (tiles + COLUMNS - 1) / COLUMNS * TILE_HEIGHT;
    size_t picked = 0;
    for (size_t i = 0; i < set->count; i++)
        picked += !isnan(set->traces[i].time_ns);
    fprintf(page->svg,
            "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
            "width='%d' height='%d' viewBox='0 0 %d %d' font-family='sans-serif' font-size='11' "
            "text-anchor='middle'>\n<rect width='100%%' height='100%%' fill='white'/>\n"
            "<g text-anchor='start'><text x='%d' y='28' font-size='18'>",
            width, height, width, height, LEFT);
    xml_put_text(page->svg, title);
    fprintf(page->svg,
            "</text>\n<text x='%d' y='48' font-size='13'>%zu of %zu traces picked; %d of %d "
            "gathers shown; period %.1f ns. Orange: the pick, with two sd each way. Grey: no "
            "pick.</text></g>\n",
            LEFT, picked, set->count, tiles, set->gathers, set->period_ns);
}

static void put_page(plot *page, const char *title)
{
    const trace_set *set = page->set;
    int stride = (set->gathers + MOST_GATHERS - 1) / MOST_GATHERS;
    find_axes(page);
    put_heading(page, title, (set->gathers + stride - 1) / stride);
    define_frame(page);
    int seen = 0;
    for (size_t first = 0, end = 0; first < set->count; first = end, seen++) {
        while (end < set->count && set->traces[end].gather == set->traces[first].gather)
            end++;
        if (seen % stride == 0)
            put_gather(page, &set->traces[first], end - first, seen / stride);
    }
    fputs("</svg>\n", page->svg);
}

bool gather_plot_write(const trace_set *set, const char *title, const char *path, error *err)
{
    output_file file;
    if (!output_file_open(&file, path, err))
        return false;
    put_page(&(plot){.svg = file.stream, .set = set}, title);
    return output_file_close(&file, true, err);
}
