#include "sample/sobol.h"

#include "core/random.h"

#include <stdlib.h>
#include <string.h>

enum { BITS = 32, BLOCK = 256 };

static const uint32_t JOE_KUO[] = {
#include "sample/joe_kuo.inc"
};

struct sobol {
    size_t dimensions;
    double offset; /* within the finest cell */
    /* [bit][dimension], so that a point is a few long runs of XOR. Row BITS is the first point. */
    uint32_t rows[];
};

/* Bratley and Fox's recurrence. Returns the table's next line. */
static const uint32_t *directions_from(const uint32_t *line, uint32_t direction[BITS])
{
    unsigned polynomial = line[0];
    int degree = BITS - 1 - __builtin_clz(polynomial);
    for (int bit = 0; bit < degree; bit++)
        direction[bit] = (uint32_t)line[1 + bit] << (BITS - 1 - bit);
    for (int bit = degree; bit < BITS; bit++) {
        direction[bit] = direction[bit - degree] >> degree;
        for (int back = 1; back <= degree; back++)
            if (polynomial >> (degree - back) & 1)
                direction[bit] ^= direction[bit - back];
    }
    return line + 1 + degree;
}

/* Matousek's linear scramble: each digit flips a random choice of the digits below it. */
static void scramble_directions(uint32_t direction[BITS], random_stream *stream)
{
    uint32_t scrambled[BITS] = {0};
    for (int digit = 0; digit < BITS; digit++) {
        uint32_t own = 1U << digit;
        uint32_t flips = own | ((uint32_t)random_bits(stream) & (own - 1));
        for (int bit = 0; bit < BITS; bit++)
            scrambled[bit] ^= direction[bit] & own ? flips : 0;
    }
    memcpy(direction, scrambled, sizeof scrambled);
}

static void fill_rows(sobol *sequence, bool scramble, uint64_t seed)
{
    const uint32_t *line = JOE_KUO;
    for (size_t dimension = 0; dimension < sequence->dimensions; dimension++) {
        uint32_t column[BITS + 1] = {0};
        if (dimension > 0)
            line = directions_from(line, column);
        else
            for (int bit = 0; bit < BITS; bit++)
                column[bit] = 1U << (BITS - 1 - bit);
        if (scramble) {
            random_stream stream = random_start(seed, dimension);
            scramble_directions(column, &stream);
            column[BITS] = (uint32_t)random_bits(&stream);
        }
        for (size_t bit = 0; bit <= BITS; bit++)
            sequence->rows[bit * sequence->dimensions + dimension] = column[bit];
    }
}

sobol *sobol_new(int dimensions, bool scramble, uint64_t seed, error *err)
{
    if (dimensions < 1 || dimensions > SOBOL_MOST_DIMENSIONS) {
        error_set(err, ERROR_SETTINGS, "Sobol points have 1 to %d dimensions, not %d",
                  SOBOL_MOST_DIMENSIONS, dimensions);
        return NULL;
    }
    sobol *sequence = malloc(sizeof *sequence + sizeof(uint32_t) * (BITS + 1) * (size_t)dimensions);
    if (!sequence) {
        error_set(err, ERROR_SYSTEM, "out of memory");
        return NULL;
    }
    sequence->dimensions = (size_t)dimensions;
    sequence->offset = scramble ? 0.5 : 0;
    fill_rows(sequence, scramble, seed);
    return sequence;
}

void sobol_free(sobol *sequence)
{
    free(sequence);
}

void sobol_point(const sobol *sequence, uint32_t index, double *point)
{
    size_t dimensions = sequence->dimensions;
    for (size_t first = 0; first < dimensions; first += BLOCK) {
        size_t count = dimensions - first < BLOCK ? dimensions - first : BLOCK;
        const uint32_t *rows = sequence->rows + first;
        uint32_t digits[BLOCK];
        memcpy(digits, rows + BITS * dimensions, count * sizeof *digits);
        for (uint32_t gray = index ^ index >> 1; gray; gray &= gray - 1) {
            const uint32_t *row = rows + (size_t)__builtin_ctz(gray) * dimensions;
            for (size_t i = 0; i < count; i++)
                digits[i] ^= row[i];
        }
        for (size_t i = 0; i < count; i++)
            point[first + i] = (digits[i] + sequence->offset) * 0x1p-32;
    }
}
