/* Gathers the radar's errors at the matches, and fits the site's calibration. */
#include "compare/comparison.h"
#include "compare/support.h"
#include "probe/radar.h"

/* More take long, and add little: most of the error lasts from epoch to epoch. */
enum { LEAST_POINTS = 3, MOST_POINTS = 300 };

/* The chosen matches of one panel. */
typedef struct {
    const catalogue_panel *of;
    const match **matches;
    calibration_point *points;
    size_t count;
    box *supports; /* of its places */
    size_t places, epochs;
} block;

static bool same_epoch(const match *one, const match *other)
{
    return one->panel == other->panel && one->epoch == other->epoch;
}

/* Every so many epochs, from the first to the last; and of few epochs, every so many places. */
static size_t choose(const comparison *work, const match **chosen)
{
    const size_t least_epochs = 4;
    size_t epochs = 1, count = 0;
    for (size_t i = 1; i < work->count; i++)
        epochs += !same_epoch(&work->matches[i - 1], &work->matches[i]);
    size_t wanted = epochs * MOST_POINTS / work->count;
    wanted = wanted < least_epochs ? least_epochs : wanted;
    for (size_t i = 0, epoch = 0, taken = 0; i < work->count; i++) {
        bool due = wanted >= epochs || epoch == taken * (epochs - 1) / (wanted - 1);
        if (due)
            chosen[count++] = &work->matches[i];
        if (i + 1 < work->count && !same_epoch(&work->matches[i], &work->matches[i + 1])) {
            epoch++;
            taken += due;
        }
    }
    for (size_t i = 0; count > MOST_POINTS && i < MOST_POINTS; i++)
        chosen[i] = chosen[i * count / MOST_POINTS];
    return count < MOST_POINTS ? count : MOST_POINTS;
}

static void number_points(block *own)
{
    for (size_t i = 0; i < own->count; i++) {
        const match *one = own->matches[i];
        size_t earlier = 0;
        while (match_place_order(own->matches[earlier], one) != 0)
            earlier++;
        if (earlier == i)
            own->supports[own->places++] = one->support;
        own->epochs += i == 0 || !same_epoch(own->matches[i - 1], one);
        own->points[i] = (calibration_point){
            one->index, one->theta, one->sd,
            earlier == i ? own->places - 1 : own->points[earlier].place, own->epochs - 1};
    }
}

static void copy_members(const stored_epoch *epoch, const moisture_map *map, size_t places,
                         radar_epoch *drawn, arena *heap)
{
    size_t members = epoch->ground.members;
    float *baseline = ARENA_NEW(heap, float, (places * members));
    float *change = ARENA_NEW(heap, float, (places * members));
    for (size_t i = 0; !heap->failed && i < places * members; i++) {
        change[i] = map->zones[i / members].change[i % members];
        baseline[i] = map->zones[i / members].theta[i % members] - change[i];
    }
    *drawn = (radar_epoch){members, arena_copy(heap, epoch->ground.weight, members, sizeof(double)),
                           baseline, epoch->ground.baseline_ns_m ? change : NULL};
}

/* A station has no members, and leaves `drawn` empty. */
static bool read_members(const block *own, const match *one, radar_epoch *drawn, arena *heap,
                         error *err)
{
    stored_epoch epoch;
    moisture_map map = {0};
    bool done = stored_read(own->of->epochs[one->epoch].path, STORED_ENSEMBLE, &epoch, err);
    if (done && epoch.ground.members &&
        (done = support_summarise(&epoch, own->supports, own->places, &SUPPORT_INDEX, &map, err)))
        copy_members(&epoch, &map, own->places, drawn, heap);
    arena_free(&map.heap);
    stored_free(&epoch);
    return done && (!heap->failed || FAIL_MEMORY(err));
}

/* Without members to tell, half of a layer's error is taken to last. */
static void add_layer_errors(const block *own, double *covariance, size_t stride)
{
    for (size_t i = 0; i < own->count; i++)
        for (size_t j = 0; j < own->count; j++)
            covariance[i * stride + j] = own->matches[i]->index_sd * own->matches[j]->index_sd *
                                         (own->points[i].epoch == own->points[j].epoch ? 1 : 0.5);
}

static bool add_errors(block *own, double *covariance, size_t stride, arena *heap, error *err)
{
    radar_epoch *epochs = ARENA_NEW(heap, radar_epoch, own->count);
    if (!epochs || !(own->supports = ARENA_NEW(heap, box, own->count)))
        return FAIL_MEMORY(err);
    number_points(own);
    for (size_t i = 0; i < own->count; i++) {
        radar_epoch *drawn = &epochs[own->points[i].epoch];
        if (!drawn->members && !read_members(own, own->matches[i], drawn, heap, err))
            return false;
        if (!drawn->members) {
            add_layer_errors(own, covariance, stride);
            return true;
        }
    }
    return radar_describe(epochs, own->epochs, own->places, own->points, own->count, covariance,
                          stride, err);
}

bool comparison_calibrate(comparison *work, error *err)
{
    if (work->count < LEAST_POINTS)
        return true;
    const match **chosen = ARENA_NEW(&work->heap, const match *, work->count);
    size_t count = chosen ? choose(work, chosen) : 0;
    calibration_point *points = ARENA_NEW(&work->heap, calibration_point, count);
    double *covariance = ARENA_NEW(&work->heap, double, (count * count));
    if (work->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t first = 0; first < count;) {
        size_t panel = chosen[first]->panel;
        block own = {&work->chosen->list.panels[panel], chosen + first, .points = points + first};
        while (first + own.count < count && own.matches[own.count]->panel == panel)
            own.count++;
        if (!add_errors(&own, covariance + first * (count + 1), count, &work->heap, err))
            return false;
        for (size_t i = 0; i < own.count; i++) {
            own.points[i].place += first;
            own.points[i].epoch += first;
        }
        first += own.count;
    }
    work->fitted = count;
    return calibration_fit(points, count, covariance, &work->fit, err);
}
