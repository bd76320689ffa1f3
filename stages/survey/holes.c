#include "survey/holes.h"

#include "survey/speed.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SPOTS = 512, HOLE_NAME_SIZE = 48 };

/* Antennas nearer on the map than this share of a short ray are in one hole. */
static const double LINK_SHARE = 0.3;

/* Antennas near one another on the map. Spots that touch form a hole. */
typedef struct {
    double x, y;
    int hole;
} spot;

typedef struct {
    spot spots[MOST_SPOTS];
    int count;
    double link_m;
    char (*names)[HOLE_NAME_SIZE];
} site_map;

static double level_length(const ray *path)
{
    return hypot(path->at[END_RX][AXIS_X] - path->at[END_TX][AXIS_X],
                 path->at[END_RX][AXIS_Y] - path->at[END_TX][AXIS_Y]);
}

static bool find_link(ray *const *rays, size_t count, double *link_m, error *err)
{
    double *lengths = calloc(count, sizeof *lengths);
    if (!lengths)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++)
        lengths[i] = level_length(rays[i]);
    sorted_median(lengths, count);
    *link_m = LINK_SHARE * lengths[count / 100];
    free(lengths);
    return true;
}

static bool within(const spot *place, double x, double y, double reach_m)
{
    return pow(place->x - x, 2) + pow(place->y - y, 2) <= reach_m * reach_m;
}

/* NULL when the map is full. */
static spot *spot_at(site_map *map, const double at[AXES])
{
    for (int i = 0; i < map->count; i++)
        if (within(&map->spots[i], at[AXIS_X], at[AXIS_Y], map->link_m / 3))
            return &map->spots[i];
    if (map->count == MOST_SPOTS)
        return NULL;
    map->spots[map->count] = (spot){at[AXIS_X], at[AXIS_Y], map->count};
    return &map->spots[map->count++];
}

static void link_spots(site_map *map)
{
    for (spot *a = map->spots; a < map->spots + map->count; a++)
        for (spot *b = map->spots; b < a; b++) {
            int old = a->hole;
            if (old == b->hole || !within(a, b->x, b->y, map->link_m))
                continue;
            for (spot *each = map->spots; each < map->spots + map->count; each++)
                each->hole = each->hole == old ? b->hole : each->hole;
        }
}

/* Each ray must join two holes, and most holes must have antennas at several depths. */
static bool are_boreholes(site_map *map, ray *const *rays, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!spot_at(map, rays[i]->at[END_TX]) || !spot_at(map, rays[i]->at[END_RX]))
            return false;
    link_spots(map);
    double depth_m[MOST_SPOTS];
    bool seen[MOST_SPOTS] = {0}, deep[MOST_SPOTS] = {0};
    int holes = 0, deep_holes = 0;
    for (size_t i = 0; i < count; i++) {
        int of[ENDS];
        for (int end = 0; end < ENDS; end++) {
            int hole = of[end] = spot_at(map, rays[i]->at[end])->hole;
            if (!seen[hole])
                depth_m[hole] = rays[i]->at[end][AXIS_Z];
            bool moved = fabs(depth_m[hole] - rays[i]->at[end][AXIS_Z]) > 0.01;
            holes += !seen[hole];
            deep_holes += moved && !deep[hole];
            seen[hole] = true;
            deep[hole] |= moved;
        }
        if (of[END_TX] == of[END_RX])
            return false;
    }
    return 2 * deep_holes >= holes;
}

void holes_top(ray *const *rays, size_t count, const char *name, double top_m[2])
{
    const double *first = NULL; /* sums count from it, since northings are large */
    double n = 0, sum[AXES] = {0}, by_depth[AXES] = {0};
    for (size_t i = 0; i < count; i++)
        for (int end = 0; end < ENDS; end++) {
            if (strcasecmp(rays[i]->holes[end], name) != 0)
                continue;
            const double *at = rays[i]->at[end];
            first = first ? first : at;
            n++;
            for (int axis = 0; axis < AXES; axis++) {
                sum[axis] += at[axis] - first[axis];
                by_depth[axis] += (at[axis] - first[axis]) * (at[AXIS_Z] - first[AXIS_Z]);
            }
        }
    top_m[AXIS_X] = top_m[AXIS_Y] = 0;
    for (int axis = AXIS_X; first && axis <= AXIS_Y; axis++) {
        double spread = by_depth[AXIS_Z] - sum[AXIS_Z] * sum[AXIS_Z] / n;
        double slope =
            spread > 1e-3 * n ? (by_depth[axis] - sum[axis] * sum[AXIS_Z] / n) / spread : 0;
        top_m[axis] = first[axis] + sum[axis] / n - slope * (first[AXIS_Z] + sum[AXIS_Z] / n);
    }
}

static const char *name_by_collar(const read_options *options, const spot *top, double reach_m)
{
    const char *name = NULL;
    for (size_t i = 0; i < options->borehole_count; i++) {
        const double *collar_m = options->boreholes[i].collar_m;
        if (within(top, collar_m[0], collar_m[1], reach_m)) {
            name = options->boreholes[i].name;
            reach_m = hypot(top->x - collar_m[0], top->y - collar_m[1]);
        }
    }
    return name;
}

/* A place that rounds one way in one survey may round the other way in the next. */
static void snap_to_known(const read_options *options, spot *top, double reach_m)
{
    for (size_t i = 0; i < options->known_panel_count; i++)
        for (const char *at = options->known_panels[i]; (at = strchr(at, 'x')); at++) {
            char *middle, *end;
            double x = strtod(at + 1, &middle);
            if (middle == at + 1 || *middle != 'y')
                continue;
            double y = strtod(middle + 1, &end);
            if (end > middle + 1 && within(top, x, y, reach_m)) {
                *top = (spot){x, y, top->hole};
                return;
            }
        }
}

/* Halves are common in coordinates, so the step lies just beside them. */
static double to_decimetre(double metres)
{
    return floor(10 * metres + 0.513) / 10 + 0.0;
}

static const char *name_hole(site_map *map, int hole, ray *const *rays, size_t count,
                             const read_options *options, arena *heap)
{
    double top_m[2], reach_m = fmin(map->link_m, 1);
    holes_top(rays, count, map->names[hole], top_m);
    spot top = {top_m[AXIS_X], top_m[AXIS_Y], hole};
    const char *set = name_by_collar(options, &top, reach_m);
    if (set)
        return set;
    snap_to_known(options, &top, reach_m);
    char name[HOLE_NAME_SIZE];
    snprintf(name, sizeof name, "x%.12gy%.12g", to_decimetre(top.x), to_decimetre(top.y));
    return arena_text(heap, name);
}

/* Inclined holes may start from one place. They stay apart, under names that count on. */
static const char *unlike_others(const char *name, const char *const *others, int count,
                                 arena *heap)
{
    for (int i = 0; name && i < count; i++)
        if (others[i] && strcmp(others[i], name) == 0) {
            char longer[PANEL_NAME_SIZE];
            snprintf(longer, sizeof longer, "%.100s+", name);
            name = arena_text(heap, longer);
        }
    return name;
}

bool holes_name(ray **rays, size_t count, const read_options *options, arena *heap, error *err)
{
    char labels[MOST_SPOTS][HOLE_NAME_SIZE];
    site_map map = {.names = labels};
    if (!find_link(rays, count, &map.link_m, err))
        return false;
    if (!are_boreholes(&map, rays, count))
        return true;
    for (int i = 0; i < map.count; i++)
        snprintf(labels[i], HOLE_NAME_SIZE, "%d", i);
    for (size_t i = 0; i < count; i++)
        for (int end = 0; end < ENDS; end++)
            rays[i]->holes[end] = labels[spot_at(&map, rays[i]->at[end])->hole];
    const char *names[MOST_SPOTS] = {0};
    for (int i = 0; i < map.count; i++)
        if (map.spots[i].hole == i)
            names[i] =
                unlike_others(name_hole(&map, i, rays, count, options, heap), names, i, heap);
    for (size_t i = 0; i < count; i++)
        for (int end = 0; end < ENDS; end++)
            rays[i]->holes[end] = names[spot_at(&map, rays[i]->at[end])->hole];
    return !heap->failed || FAIL_MEMORY(err);
}
