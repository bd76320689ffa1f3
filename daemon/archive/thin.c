#include "archive/thin.h"

#include <float.h>
#include <string.h>

static bool has_equal_weights(const ensemble *ground)
{
    for (size_t m = 1; m < ground->members; m++)
        if (ground->weight[m] != ground->weight[0])
            return false;
    return true;
}

static void keep(thinning *kept, size_t member, double weight)
{
    kept->member[kept->count] = member;
    kept->weight[kept->count++] = weight;
}

/* Systematic resampling. A member that is drawn again gains weight, and is stored once. */
static void resample(const ensemble *ground, size_t draws, thinning *kept)
{
    size_t member = 0;
    double reached = ground->weight[0];
    for (size_t draw = 0; draw < draws; draw++) {
        while (reached < ((double)draw + 0.5) / (double)draws && member + 1 < ground->members)
            reached += ground->weight[++member];
        if (kept->count == 0 || kept->member[kept->count - 1] != member)
            keep(kept, member, 0);
        kept->weight[kept->count - 1] += 1 / (double)draws;
    }
}

bool thin_ensemble(const ensemble *ground, size_t most, thinning *kept, arena *heap)
{
    *kept = (thinning){0, ARENA_NEW(heap, size_t, most), ARENA_NEW(heap, double, most)};
    if (heap->failed)
        return false;
    if (ground->members <= most) {
        for (size_t m = 0; m < ground->members; m++)
            keep(kept, m, ground->weight[m]);
    } else if (has_equal_weights(ground)) {
        /* A stride would spoil the balance of Sobol points; the first ones keep it. */
        for (size_t m = 0; m < most; m++)
            keep(kept, m, 1 / (double)most);
    } else {
        resample(ground, most, kept);
    }
    return true;
}

void thin_precision(float *values, size_t count, int bits)
{
    uint32_t unit = 1U << (unsigned)(FLT_MANT_DIG - 1 - bits);
    for (size_t i = 0; i < count; i++) {
        uint32_t pattern;
        memcpy(&pattern, &values[i], sizeof pattern);
        pattern = (pattern + unit / 2) & ~(unit - 1);
        memcpy(&values[i], &pattern, sizeof pattern);
    }
}
