/* probe_sobol DIMENSIONS FIRST COUNT SEED writes Sobol points as raw doubles. Seed 0 leaves them
 * unscrambled. */
#include "sample/sobol.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 5)
        return 2;
    int dimensions = (int)strtol(argv[1], NULL, 10);
    uint32_t first = (uint32_t)strtoul(argv[2], NULL, 10);
    uint32_t count = (uint32_t)strtoul(argv[3], NULL, 10);
    uint64_t seed = strtoull(argv[4], NULL, 10);
    error err = {0};
    sobol *sequence = sobol_new(dimensions, seed != 0, seed, &err);
    bool ok = sequence != NULL;
    double point[SOBOL_MOST_DIMENSIONS];
    for (uint32_t i = 0; ok && i < count; i++) {
        sobol_point(sequence, first + i, point);
        ok = fwrite(point, sizeof *point * (size_t)dimensions, 1, stdout) == 1;
    }
    sobol_free(sequence);
    return !ok;
}
