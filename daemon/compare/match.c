/* Finds each reading's panel, epoch and support. */
#include "compare/comparison.h"
#include "log/log.h"
#include "survey/date.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A probe further than this from a panel reads other ground. */
static const double NEAR_M = 1;

const char *const LEFT_REASON_TEXTS[LEFT_REASONS] = {
    [LEFT_NO_PANEL] = "of another panel or zone",   [LEFT_OUTSIDE] = "outside the panel",
    [LEFT_NO_EPOCH] = "too far from an epoch",      [LEFT_POOR_EPOCH] = "of a poor epoch",
    [LEFT_NOT_NEAREST] = "not the nearest in time",
};

typedef struct {
    comparison *work;
    stored_epoch *panels; /* the first epoch of each, with its zones and layers */
    const char *stranger; /* a borehole that the settings lack */
} matching;

/* A reading on the map, or along a panel if it has no north, or across its width with no east. */
typedef struct {
    double map_m[2], top_m, bottom_m;
    const char *label;
} spot;

static bool locate(matching *all, const reading *one, spot *found, error *err)
{
    const comparison *work = all->work;
    const site_config *site = &work->chosen->site;
    const char *name = one->borehole ? one->borehole : work->options.borehole;
    const borehole_settings *hole = name ? read_options_borehole(&site->reading, name) : NULL;
    *found = (spot){{one->x_m, one->y_m}, one->top_m, one->bottom_m, name ? name : ""};
    if (!isnan(one->x_m))
        return true;
    found->map_m[0] = work->options.x_m;
    found->map_m[1] = NAN;
    if (name && !hole && isnan(work->options.x_m))
        all->stranger = name;
    if (!hole || !isnan(work->options.x_m) || isnan(one->top_m))
        return true;
    double point_m[3], half_m = (one->bottom_m - one->top_m) / 2;
    if (!frame_hole_point(site, hole, one->top_m + half_m, point_m, err))
        return false;
    *found = (spot){{point_m[0], point_m[1]}, point_m[2] - half_m, point_m[2] + half_m, hole->name};
    return true;
}

static const stored_zone *find_zone(const stored_epoch *epoch, const char *name)
{
    for (size_t i = 0; i < epoch->zone_count; i++)
        if (strcasecmp(epoch->zones[i].name, name) == 0)
            return &epoch->zones[i];
    return NULL;
}

static bool is_station(const matching *all, size_t index)
{
    return all->panels[index].layers.count > 0;
}

/* The ground about the reading, cut to the panel. Returns how far the reading is from the panel,
 * which is infinite if it lies above or below. */
static double find_support(const matching *all, size_t index, const spot *at, box *support)
{
    const panel *cells = &all->panels[index].cells;
    const box whole = panel_box(cells);
    const panel_frame *frame = &all->work->chosen->frames[index];
    double reach_m = all->work->options.support_m, middle_m = (at->top_m + at->bottom_m) / 2;
    double down_m = at->bottom_m > at->top_m ? (at->bottom_m - at->top_m) / 2 : reach_m;
    double x_m = at->map_m[0], off_m = 0;
    if (is_station(all, index))
        down_m = (at->bottom_m - at->top_m) / 2;
    *support = (box){whole.left_m, whole.right_m, fmax(middle_m - down_m, whole.top_m),
                     fmin(middle_m + down_m, whole.bottom_m)};
    if (!(middle_m >= whole.top_m && middle_m <= whole.bottom_m))
        return INFINITY;
    if (isnan(x_m) || is_station(all, index))
        return 0;
    if (!isnan(at->map_m[1]))
        x_m = frame_from_site(frame, at->map_m, &off_m);
    double inside_m = fmin(fmax(x_m, whole.left_m), whole.right_m);
    support->left_m = fmax(inside_m - reach_m, whole.left_m);
    support->right_m = fmin(inside_m + reach_m, whole.right_m);
    return hypot(x_m - inside_m, off_m);
}

/* The nearest panel, and of two that share a hole the first. A station is not on the map, so among
 * several panels it takes only the readings that name it or its layer. */
static left_reason choose_panel(const matching *all, const reading *one, const spot *at,
                                match *found)
{
    const catalogue *list = &all->work->chosen->list;
    const double tie_m = 0.01;
    left_reason reason = LEFT_NO_PANEL;
    double nearest_m = NEAR_M + tie_m;
    for (size_t i = 0; i < list->panel_count; i++) {
        if (one->panel && strcasecmp(one->panel, list->panels[i].name) != 0)
            continue;
        bool by_zone = one->zone && (isnan(at->top_m) || is_station(all, i));
        const stored_zone *zone = by_zone ? find_zone(&all->panels[i], one->zone) : NULL;
        if (!zone &&
            (isnan(at->top_m) || (is_station(all, i) && !one->panel && list->panel_count > 1)))
            continue;
        box support = zone ? zone->area : (box){0};
        double away_m = zone ? 0 : find_support(all, i, at, &support);
        reason = reason == LEFT_NO_PANEL ? LEFT_OUTSIDE : reason;
        if (away_m <= nearest_m - tie_m) {
            nearest_m = away_m;
            *found = (match){.panel = i, .support = support, .label = zone ? one->zone : at->label};
            reason = LEFT_REASONS;
        }
    }
    return reason;
}

/* Stations share the names of their layers. */
static bool is_ambiguous(const matching *all, const reading *one, const spot *at)
{
    size_t panels = all->work->chosen->list.panel_count, holders = 0;
    for (size_t i = 0; one->zone && i < panels; i++)
        holders += find_zone(&all->panels[i], one->zone) != NULL;
    bool by_depth_alone = !isnan(at->top_m) && isnan(at->map_m[1]);
    return !one->panel && panels > 1 && (holders > 1 || by_depth_alone);
}

static bool add_reading(matching *all, const reading *one, error *err)
{
    comparison *work = all->work;
    const catalogue *list = &work->chosen->list;
    spot at;
    if (!locate(all, one, &at, err))
        return false;
    if (isnan(at.top_m) && !one->zone)
        return FAIL(err, ERROR_INPUT, "line %d: the reading has no depth: add a column depth_m",
                    one->line);
    if (is_ambiguous(all, one, &at))
        return FAIL(err, ERROR_SETTINGS,
                    "there are several panels: name one with --panel, or add a column 'panel'");
    match found;
    left_reason reason = choose_panel(all, one, &at, &found);
    if (reason == LEFT_REASONS) {
        const catalogue_panel *of = &list->panels[found.panel];
        found.epoch = selection_nearest(of, one->time);
        found.apart_s = llabs(of->epochs[found.epoch].acquired_at - one->time);
        reason = (double)found.apart_s > work->options.hours * HOUR_S ? LEFT_NO_EPOCH : reason;
    }
    if (reason != LEFT_REASONS) {
        work->left_out[reason]++;
        return true;
    }
    work->boxed += !is_station(all, found.panel);
    found.time = one->time;
    found.theta = one->theta;
    found.sd = isnan(one->sd) ? work->options.probe_sd : one->sd;
    found.repeats = 1;
    work->unplaced += isnan(at.map_m[0]) && !isnan(at.top_m) && !is_station(all, found.panel);
    work->matches[work->count++] = found;
    return true;
}

/* Lengths that came in other units differ in their last bits. */
static int order_of(double one, double other)
{
    const double per_metre = 1e4;
    return (round(one * per_metre) > round(other * per_metre)) -
           (round(one * per_metre) < round(other * per_metre));
}

int match_place_order(const match *one, const match *other)
{
    int order = strcasecmp(one->label, other->label);
    order = order ? order : order_of(one->support.left_m, other->support.left_m);
    order = order ? order : order_of(one->support.right_m, other->support.right_m);
    order = order ? order : order_of(one->support.top_m, other->support.top_m);
    return order ? order : order_of(one->support.bottom_m, other->support.bottom_m);
}

static int by_epoch_and_place(const match *one, const match *other)
{
    int order = order_of((double)one->panel, (double)other->panel);
    order = order ? order : order_of((double)one->epoch, (double)other->epoch);
    return order ? order : match_place_order(one, other);
}

static int nearest_first(const void *left, const void *right)
{
    const match *one = left, *other = right;
    int order = by_epoch_and_place(one, other);
    order = order ? order : order_of((double)one->apart_s, (double)other->apart_s);
    return order ? order : order_of((double)one->time, (double)other->time);
}

/* A logger reads a place many times for each survey. Counting all would feign precision. */
static void keep_nearest(comparison *work)
{
    size_t kept = 0;
    qsort(work->matches, work->count, sizeof *work->matches, nearest_first);
    for (const match *next = work->matches; next < work->matches + work->count; next++) {
        match *last = &work->matches[kept ? kept - 1 : 0];
        if (!kept || by_epoch_and_place(last, next) != 0) {
            work->matches[kept++] = *next;
        } else if (next->time == last->time) {
            last->repeats++;
            last->theta += (next->theta - last->theta) / (double)last->repeats;
            last->sd = fmax(last->sd, next->sd);
        } else {
            work->left_out[LEFT_NOT_NEAREST]++;
        }
    }
    work->count = kept;
}

bool comparison_match(comparison *work, const reading_list *readings, error *err)
{
    const catalogue *list = &work->chosen->list;
    const char *hole = work->options.borehole;
    if (hole && !read_options_borehole(&work->chosen->site.reading, hole))
        return FAIL(err, ERROR_SETTINGS, "--borehole: the settings have no [borehole %s]", hole);
    matching all = {work, .panels = ARENA_NEW(&work->heap, stored_epoch, list->panel_count)};
    work->matches = ARENA_NEW(&work->heap, match, readings->count);
    work->readings = readings->count;
    bool done = !work->heap.failed || FAIL_MEMORY(err);
    for (size_t i = 0; done && i < list->panel_count; i++)
        done = stored_read(list->panels[i].epochs->path, STORED_ZONES | STORED_STATION,
                           &all.panels[i], err);
    for (size_t i = 0; done && i < readings->count; i++)
        done = add_reading(&all, &readings->items[i], err);
    for (size_t i = 0; all.panels && i < list->panel_count; i++)
        stored_free(&all.panels[i]);
    if (all.stranger)
        log_warning("the place of '%s' is not known: add [borehole %s], or give --x", all.stranger,
                    all.stranger);
    if (done)
        keep_nearest(work);
    return done;
}
