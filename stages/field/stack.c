#include "field/stack.h"

#include <math.h>
#include <stdlib.h>

/* The cost of an epoch grows with the cube of the stacks, and its memory with the stations. */
enum { MOST_STACKS = 1500, MOST_STATIONS = 400 };

typedef struct {
    int key[5]; /* left depth and x, right depth and x, reversed */
    size_t pick;
} entry;

static int compare_keys(const int *a, const int *b, int length)
{
    for (int k = 0; k < length; k++)
        if (a[k] != b[k])
            return a[k] < b[k] ? -1 : 1;
    return 0;
}

static int by_stack(const void *first, const void *second)
{
    const entry *a = first;
    const entry *b = second;
    int order = compare_keys(a->key, b->key, 5);
    return order ? order : (a->pick > b->pick) - (a->pick < b->pick);
}

static int by_right_station(const void *first, const void *second)
{
    return compare_keys(((const entry *)first)->key + 2, ((const entry *)second)->key + 2, 2);
}

static bool is_reversed(const pick *ray)
{
    return ray->tx_x_m > ray->rx_x_m;
}

static entry entry_of(const survey *picks, size_t index, const panel *cells, int level)
{
    const double off_round = 0.4371; /* keeps round positions away from the stations' ends */
    double length_m = 0.04 * pow(1.15, level);
    double width_m = fmax(length_m, 0.25);
    const pick *ray = &picks->picks[index];
    int reversed = is_reversed(ray);
    entry made = {.key[4] = reversed, .pick = index};
    int *tx = made.key + (reversed ? 2 : 0);
    int *rx = made.key + (reversed ? 0 : 2);
    tx[0] = (int)floor((ray->tx_depth_m - cells->top_m) / length_m + off_round);
    tx[1] = (int)floor((ray->tx_x_m - cells->left_m) / width_m + off_round);
    rx[0] = (int)floor((ray->rx_depth_m - cells->top_m) / length_m + off_round);
    rx[1] = (int)floor((ray->rx_x_m - cells->left_m) / width_m + off_round);
    return made;
}

static size_t count_distinct(const entry *sorted, size_t count, int offset, int length)
{
    size_t distinct = count > 0;
    for (size_t i = 1; i < count; i++)
        distinct += compare_keys(sorted[i].key + offset, sorted[i - 1].key + offset, length) != 0;
    return distinct;
}

/* Sorts the picks by stack. Returns how many times too many the stacks or stations are. */
static double sort_at_level(entry *entries, const survey *picks, const panel *cells, int level)
{
    for (size_t i = 0; i < picks->count; i++)
        entries[i] = entry_of(picks, i, cells, level);
    qsort(entries, picks->count, sizeof *entries, by_right_station);
    size_t stations = count_distinct(entries, picks->count, 2, 2);
    qsort(entries, picks->count, sizeof *entries, by_stack);
    stations += count_distinct(entries, picks->count, 0, 2);
    return fmax((double)count_distinct(entries, picks->count, 0, 5) / MOST_STACKS,
                (double)stations / MOST_STATIONS);
}

static void add_pick(stack *into, const pick *ray)
{
    double share = 1.0 / (double)++into->count;
    double *tx_m = &into->depth_m[into->reversed ? RIGHT : LEFT];
    double *rx_m = &into->depth_m[into->reversed ? LEFT : RIGHT];
    *tx_m += share * (ray->tx_depth_m - *tx_m);
    *rx_m += share * (ray->rx_depth_m - *rx_m);
    into->across_m += share * (fabs(ray->rx_x_m - ray->tx_x_m) - into->across_m);
}

bool stacks_build(stacks *result, const survey *picks, const panel *cells, int least_level,
                  arena *heap, error *err)
{
    entry *entries = calloc(picks->count, sizeof *entries);
    *result = (stacks){.level = least_level,
                       .all = ARENA_NEW(heap, stack, MOST_STACKS),
                       .members = ARENA_NEW(heap, size_t, picks->count)};
    if (!entries || heap->failed) {
        free(entries);
        return FAIL_MEMORY(err);
    }
    double excess;
    while ((excess = sort_at_level(entries, picks, cells, result->level)) > 1)
        result->level += 1 + (int)log(excess);
    for (size_t i = 0; i < picks->count; i++) {
        const int *key = entries[i].key;
        if (i == 0 || compare_keys(key, entries[i - 1].key, 5) != 0)
            result->all[result->count++] =
                (stack){.at = {{key[0], key[1]}, {key[2], key[3]}}, .reversed = key[4], .first = i};
        add_pick(&result->all[result->count - 1], &picks->picks[entries[i].pick]);
        result->members[i] = entries[i].pick;
    }
    free(entries);
    return true;
}
