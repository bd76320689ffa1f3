#include "survey/panels.h"

#include "survey/borehole.h"
#include "survey/flatten.h"
#include "survey/holes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PANELS = 256 };

typedef struct {
    ray_set *set;
    const read_options *options;
    survey_list *found;
} splitting;

static int compare_names(const char *a, const char *b)
{
    return a == b ? 0 : strcasecmp(a ? a : "", b ? b : "");
}

/* The ray's holes in the order of their names, whichever has the transmitter. */
static const char *hole_of(const ray *path, int rank)
{
    return path->holes[rank ^ (compare_names(path->holes[END_TX], path->holes[END_RX]) > 0)];
}

static int compare_pairs(const ray *a, const ray *b)
{
    int order = compare_names(hole_of(a, 0), hole_of(b, 0));
    return order ? order : compare_names(hole_of(a, 1), hole_of(b, 1));
}

/* Within a panel, rays keep the file's order. */
static int by_panel(const void *first, const void *second)
{
    const ray *a = *(ray *const *)first, *b = *(ray *const *)second;
    int order = compare_names(a->panel_name, b->panel_name);
    order = order ? order : compare_pairs(a, b);
    return order ? order : (a > b) - (a < b);
}

static int by_name(const void *first, const void *second)
{
    return strcasecmp(((const survey *)first)->panel_name, ((const survey *)second)->panel_name);
}

static bool is_known(const read_options *options, const char *name)
{
    for (size_t i = 0; i < options->known_panel_count; i++)
        if (strcasecmp(options->known_panels[i], name) == 0)
            return true;
    return false;
}

/* A pair that is alone in its file has the file's panel, unless it has had a name of its own. */
static bool name_panel(const splitting *work, const ray *path, bool *alone, survey *out, error *err)
{
    const read_options *options = work->options;
    const char *given = ray_panel_name(work->set, path, options);
    if (!path->holes[END_TX])
        return heading_set_panel(out->panel_name, given ? given : "main", err);
    const layout_settings *set = boreholes_panel(options, path->holes[END_TX], path->holes[END_RX]);
    bool prefixed = given && strcasecmp(given, "main") != 0;
    char pair[4 * PANEL_NAME_SIZE];
    snprintf(pair, sizeof pair, "%.128s%s%.128s-%.128s", prefixed ? given : "", prefixed ? "-" : "",
             hole_of(path, 0), hole_of(path, 1));
    /* Surveys that have had a name keep it when their holes are added to the settings. */
    const char *name = set && !is_known(options, pair) ? set->name : pair;
    *alone &= !is_known(options, pair);
    if (*alone && (given || !set))
        name = given ? given : "main";
    return heading_set_panel(out->panel_name, name, err);
}

/* A 2-D survey with a y of 0 keeps its own x. */
static bool lies_on_x_axis(ray *const *rays, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (rays[i]->at[END_TX][AXIS_Y] != 0 || rays[i]->at[END_RX][AXIS_Y] != 0)
            return false;
    return true;
}

static bool add_survey(const splitting *work, ray *const *rays, size_t count, bool alone,
                       error *err)
{
    const ray_set *set = work->set;
    survey_list *found = work->found;
    if (found->count == MOST_PANELS)
        return FAIL(err, ERROR_INPUT, "the file holds more than %d panels", MOST_PANELS);
    survey *grown = reallocarray(found->items, found->count + 1, sizeof *grown);
    if (!grown)
        return FAIL_MEMORY(err);
    found->items = grown;
    survey *out = &found->items[found->count++];
    *out = (survey){.picks = calloc(count, sizeof(pick)),
                    .count = count,
                    .period_ns = set->period_ns,
                    .assumptions = set->assumptions,
                    .warnings = set->warnings};
    if (!out->picks)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++) {
        const double *tx = rays[i]->at[END_TX], *rx = rays[i]->at[END_RX];
        out->picks[i] =
            (pick){tx[AXIS_X], tx[AXIS_Z], rx[AXIS_X], rx[AXIS_Z], rays[i]->time, rays[i]->sd};
    }
    if (!name_panel(work, rays[0], &alone, out, err))
        return false;
    if (set->geometry == RAYS_IN_PLANE || (alone && !set->placed && lies_on_x_axis(rays, count)))
        return true;
    return flatten(rays, count, work->options, out, err);
}

/* The rays all have the same panel's name, or none. */
static bool split_into_pairs(const splitting *work, ray **rays, size_t count, error *err)
{
    if (work->set->geometry == RAYS_IN_SPACE && !rays[0]->holes[END_TX]) {
        if (!holes_name(rays, count, work->options, &work->set->heap, err))
            return false;
        qsort(rays, count, sizeof(ray *), by_panel);
    }
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && compare_pairs(rays[first], rays[end]) == 0;)
            end++;
        if (!add_survey(work, rays + first, end - first, end - first == count, err))
            return false;
    }
    return true;
}

static bool check_names(const survey_list *found, error *err)
{
    for (size_t i = 1; i < found->count; i++)
        if (by_name(&found->items[i - 1], &found->items[i]) == 0)
            return FAIL(err, ERROR_INPUT, "two sets of rays would both be panel %s",
                        found->items[i].panel_name);
    return true;
}

/* A dropped pick may lack the positions that tell its panel, so each takes its share. */
static void share_dropped(const ray_set *set, survey_list *found)
{
    size_t picks = 0, shared = 0;
    for (survey *each = found->items; set->count && each < found->items + found->count; each++) {
        picks += each->count;
        each->dropped = set->dropped * picks / set->count - shared;
        shared += each->dropped;
    }
}

bool panels_split(ray_set *rays, const read_options *options, survey_list *found, error *err)
{
    const splitting work = {rays, options, found};
    ray **sorted = ARENA_NEW(&rays->heap, ray *, rays->count);
    if (!sorted)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < rays->count; i++)
        sorted[i] = &rays->items[i];
    qsort(sorted, rays->count, sizeof(ray *), by_panel);
    for (size_t first = 0, end; first < rays->count; first = end) {
        const char *name = sorted[first]->panel_name;
        for (end = first + 1; end < rays->count && !compare_names(name, sorted[end]->panel_name);)
            end++;
        if (!split_into_pairs(&work, sorted + first, end - first, err))
            return false;
    }
    qsort(found->items, found->count, sizeof *found->items, by_name);
    share_dropped(rays, found);
    return check_names(found, err);
}
