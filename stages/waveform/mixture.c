#include "waveform/mixture.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FITTING_STEPS = 6, SQUARE = MIXTURE_MOST_SIZE * MIXTURE_MOST_SIZE };

/* Draws of chains are not independent, so a part's former shape counts as so many of them for
 * each coordinate, and one with few draws stays as it was. */
static const double FORMER_DRAWS = 2, LEAST_WEIGHT = 0.025;

bool mixture_init(mixture *map, size_t size, arena *heap)
{
    *map = (mixture){.size = size};
    for (mixture_part *part = map->parts; part < map->parts + MIXTURE_MOST_PARTS; part++)
        *part = (mixture_part){.mean = ARENA_NEW(heap, double, size),
                               .factor = ARENA_NEW(heap, double, (size * size))};
    return !heap->failed;
}

/* By columns, LAPACK's upper triangle is our lower one. */
static bool shape_part(mixture_part *part, size_t size, const double *matrix, bool is_precision)
{
    int n = (int)size;
    double factor[SQUARE];
    memcpy(factor, matrix, size * size * sizeof *factor);
    if (is_precision && (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, factor, n) != 0 ||
                         LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, factor, n) != 0))
        return false;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, factor, n) != 0)
        return false;
    double log_volume = 0;
    for (size_t i = 0; i < size; i++)
        log_volume += log(factor[i * size + i]);
    if (!isfinite(log_volume))
        return false;
    part->log_volume = log_volume;
    for (size_t i = 0; i < size; i++)
        for (size_t k = 0; k < size; k++)
            part->factor[i * size + k] = k <= i ? factor[i * size + k] : 0;
    return true;
}

mixture_part *mixture_add(mixture *map, const double *mean, const double *matrix, bool is_precision)
{
    mixture_part *part = &map->parts[map->count];
    if (map->count == MIXTURE_MOST_PARTS || !shape_part(part, map->size, matrix, is_precision))
        return NULL;
    memcpy(part->mean, mean, map->size * sizeof *mean);
    part->weight = 0;
    map->count++;
    return part;
}

double mixture_distance2(const mixture *map, const mixture_part *part, const double *point)
{
    double scores[MIXTURE_MOST_SIZE], sum = 0;
    for (size_t i = 0; i < map->size; i++) {
        const double *row = part->factor + i * map->size;
        double rest = point[i] - part->mean[i];
        for (size_t k = 0; k < i; k++)
            rest -= row[k] * scores[k];
        scores[i] = rest / row[i];
        sum += scores[i] * scores[i];
    }
    return sum;
}

void mixture_place(const mixture *map, const mixture_part *part, const float *scores, double *point)
{
    for (size_t i = 0; i < map->size; i++) {
        point[i] = part->mean[i];
        for (size_t k = 0; k <= i; k++)
            point[i] += part->factor[i * map->size + k] * scores[k];
    }
}

double mixture_log_density(const mixture *map, const double *point, double *shares)
{
    double terms[MIXTURE_MOST_PARTS], peak = -INFINITY, sum = 0;
    for (size_t i = 0; i < map->count; i++) {
        const mixture_part *part = &map->parts[i];
        terms[i] = log(part->weight) - part->log_volume - mixture_distance2(map, part, point) / 2;
        peak = fmax(peak, terms[i]);
    }
    for (size_t i = 0; i < map->count; i++)
        sum += terms[i] = exp(terms[i] - peak);
    for (size_t i = 0; shares && i < map->count; i++)
        shares[i] = terms[i] / sum;
    return peak + log(sum);
}

/* `shares` is the part's in each point, MIXTURE_MOST_PARTS apart. */
static void refit_part(mixture_part *part, size_t size, const double *points, const double *shares,
                       size_t count)
{
    double former = FORMER_DRAWS * (double)size, total = 0;
    double sum[MIXTURE_MOST_SIZE] = {0}, spread[SQUARE] = {0};
    for (size_t p = 0; p < count; p++) {
        double share = shares[p * MIXTURE_MOST_PARTS], gap[MIXTURE_MOST_SIZE];
        total += share;
        for (size_t i = 0; share > 1e-4 && i < size; i++) {
            gap[i] = points[p * size + i] - part->mean[i];
            sum[i] += share * gap[i];
            for (size_t k = 0; k <= i; k++)
                spread[i * size + k] += share * gap[i] * gap[k];
        }
    }
    part->weight = total / (double)count;
    total += former;
    for (size_t i = 0; i < size; i++)
        for (size_t k = 0; k <= i; k++) {
            double before = 0;
            for (size_t j = 0; j <= k; j++)
                before += part->factor[i * size + j] * part->factor[k * size + j];
            spread[i * size + k] += former * before - sum[i] * sum[k] / total;
            spread[i * size + k] /= total;
        }
    for (size_t i = 0; i < size; i++)
        part->mean[i] += sum[i] / total;
    shape_part(part, size, spread, false);
}

/* Along the axis on which its points are most skewed, which is where a bend shows. */
static void split_heaviest(mixture *map, const double *points, size_t count)
{
    size_t size = map->size, axis = 0;
    mixture_part *part = map->parts, *twin = &map->parts[map->count];
    for (size_t i = 1; i < map->count; i++)
        part = map->parts[i].weight > part->weight ? &map->parts[i] : part;
    double variance[MIXTURE_MOST_SIZE] = {0}, skew[MIXTURE_MOST_SIZE] = {0};
    for (size_t i = 0; i < size * size; i++)
        variance[i / size] += part->factor[i] * part->factor[i];
    for (size_t p = 0; p < count; p++) {
        double shares[MIXTURE_MOST_PARTS];
        mixture_log_density(map, points + p * size, shares);
        for (size_t i = 0; i < size; i++) {
            double score = (points[p * size + i] - part->mean[i]) / sqrt(variance[i]);
            skew[i] += shares[part - map->parts] * score * score * score;
        }
    }
    for (size_t i = 1; i < size; i++)
        axis = fabs(skew[i]) > fabs(skew[axis]) ? i : axis;
    memcpy(twin->factor, part->factor, size * size * sizeof *twin->factor);
    twin->log_volume = part->log_volume;
    twin->weight = part->weight /= 2;
    for (size_t i = 0; i < size; i++) {
        double shift = 0;
        for (size_t k = 0; k < size; k++)
            shift += part->factor[i * size + k] * part->factor[axis * size + k];
        twin->mean[i] = part->mean[i] + 0.7 * shift / sqrt(variance[axis]);
        part->mean[i] -= 0.7 * shift / sqrt(variance[axis]);
    }
    map->count++;
}

bool mixture_fit(mixture *map, const double *points, size_t count, size_t splits)
{
    double *shares = calloc(count * MIXTURE_MOST_PARTS, sizeof *shares);
    for (size_t round = 0; shares && round <= splits; round++) {
        if (round > 0 && map->count < MIXTURE_MOST_PARTS)
            split_heaviest(map, points, count);
        for (int step = 0; step < FITTING_STEPS; step++) {
            for (size_t p = 0; p < count; p++)
                mixture_log_density(map, points + p * map->size, shares + p * MIXTURE_MOST_PARTS);
            for (size_t i = 0; i < map->count; i++)
                refit_part(&map->parts[i], map->size, points, shares + i, count);
        }
    }
    for (size_t i = 0; i < map->count; i++)
        map->parts[i].weight = fmax(map->parts[i].weight, LEAST_WEIGHT);
    bool done = shares;
    free(shares);
    return done;
}
