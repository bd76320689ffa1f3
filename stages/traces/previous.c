#include "traces/previous.h"

#include "traces/wave.h"

#include <math.h>
#include <stdlib.h>

static const char ARRAY_NAME[] = "picker_times";
/* A wrong lobe is half a period away or more. */
static const double SKIP_PERIODS = 0.4;
/* An antenna lowered to the same mark comes within this of where it was. */
static const double SAME_PLACE_M = 0.05;
static const double BESIDE_M = 1;
enum { MOST_ON_A_SIDE = 3 };

/* A row of the carried array. */
typedef struct {
    double tx_depth_m, rx_depth_m, time_ns;
} timed_ray;

enum { COLUMNS = sizeof(timed_ray) / sizeof(double) };

static int by_depths(const void *left, const void *right)
{
    const timed_ray *a = left;
    const timed_ray *b = right;
    double a_bin = round(a->tx_depth_m / SAME_PLACE_M);
    double b_bin = round(b->tx_depth_m / SAME_PLACE_M);
    if (a_bin != b_bin)
        return a_bin < b_bin ? -1 : 1;
    return (a->rx_depth_m > b->rx_depth_m) - (a->rx_depth_m < b->rx_depth_m);
}

static double apart_m(const timed_ray *a, const timed_ray *b)
{
    return fmax(fabs(a->tx_depth_m - b->tx_depth_m), fabs(a->rx_depth_m - b->rx_depth_m));
}

static size_t first_not_before(const timed_ray *rays, size_t count, const timed_ray *key)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (by_depths(&rays[middle], key) < 0)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* The time of the nearest earlier ray, or NaN if none was in the same place. */
static double earlier_time_ns(const bundle_array *earlier, const timed_ray *ray)
{
    const timed_ray *rays = earlier->data;
    double least_m = SAME_PLACE_M;
    double time_ns = NAN;
    for (int bin = -1; bin <= 1; bin++) {
        timed_ray key = {ray->tx_depth_m + bin * SAME_PLACE_M, ray->rx_depth_m, 0};
        size_t after = first_not_before(rays, earlier->rows, &key);
        for (size_t i = after > 0 ? after - 1 : 0; i <= after && i < earlier->rows; i++)
            if (apart_m(&rays[i], ray) <= least_m) {
                least_m = apart_m(&rays[i], ray);
                time_ns = rays[i].time_ns;
            }
    }
    return time_ns;
}

/* A median with the ray in its middle follows any ramp or step, so a wetting front passes. */
static double usual_change_ns(const timed_ray *rays, const double *change_ns, size_t count,
                              size_t index)
{
    double around_ns[2 * MOST_ON_A_SIDE + 1] = {change_ns[index]};
    size_t known = 1;
    for (size_t step = 1; step <= MOST_ON_A_SIDE && step <= index && index + step < count; step++) {
        size_t up = index - step;
        size_t down = index + step;
        if (apart_m(&rays[up], &rays[up + 1]) > BESIDE_M ||
            apart_m(&rays[down], &rays[down - 1]) > BESIDE_M)
            break;
        if (isnan(change_ns[up] + change_ns[down]))
            continue;
        around_ns[known++] = change_ns[up];
        around_ns[known++] = change_ns[down];
    }
    return median_of_known(around_ns, known);
}

/* A dropped pick is carried at the time that it should have had, so that the next epoch is held
 * to the lobe that the baseline took. */
static bool drop_skips(survey *picks, timed_ray *rays, const bundle_array *earlier, error *err)
{
    size_t count = picks->count;
    double *change_ns = calloc(count + 1, sizeof *change_ns);
    if (!change_ns)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++)
        change_ns[i] = rays[i].time_ns - earlier_time_ns(earlier, &rays[i]);
    picks->count = 0;
    for (size_t i = 0; i < count; i++) {
        double excess_ns = change_ns[i] - usual_change_ns(rays, change_ns, count, i);
        if (fabs(excess_ns) > SKIP_PERIODS * picks->period_ns)
            rays[i].time_ns -= excess_ns;
        else
            picks->picks[picks->count++] = picks->picks[i];
    }
    free(change_ns);
    picks->dropped += count - picks->count;
    if (picks->count < count)
        notes_add(&picks->warnings,
                  "%zu picks are dropped: they are on another lobe of the wave "
                  "than in the previous epoch",
                  count - picks->count);
    return true;
}

bool picks_agree_with_previous(survey *picks, const bundle *previous, bundle *carry, error *err)
{
    if (!(picks->period_ns > 0))
        return true;
    size_t count = picks->count;
    timed_ray *rays = bundle_add(carry, ARRAY_NAME, BUNDLE_DOUBLE, count, COLUMNS, NULL);
    if (!rays)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++) {
        const pick *ray = &picks->picks[i];
        rays[i] = (timed_ray){ray->tx_depth_m, ray->rx_depth_m, ray->time_ns};
    }
    const bundle_array *earlier =
        previous ? bundle_find(previous, ARRAY_NAME, BUNDLE_DOUBLE) : NULL;
    bool ok = !earlier || earlier->columns != COLUMNS || drop_skips(picks, rays, earlier, err);
    qsort(rays, count, sizeof *rays, by_depths);
    return ok;
}
