#include "sample/columns.h"

#include "core/arena.h"

typedef struct {
    const float *values;
    size_t draws, chains, width;
    float *series;   /* [worker][chain][draw] */
    mixing *figures; /* for each column; an ESS of 0 marks a failure */
} job;

static void measure_column(void *context, size_t column, int worker)
{
    const job *work = context;
    size_t count = work->draws * work->chains;
    float *series = work->series + (size_t)worker * count;
    for (size_t row = 0; row < count; row++)
        series[row % work->chains * work->draws + row / work->chains] =
            work->values[row * work->width + column];
    error no_memory;
    (void)mixing_of(series, work->chains, work->draws, &work->figures[column], &no_memory);
}

bool mixing_of_columns(const float *values, size_t draws, size_t chains, size_t width,
                       pool *threads, mixing *worst, error *err)
{
    arena heap = {0};
    job work = {values,
                draws,
                chains,
                width,
                ARENA_NEW(&heap, float, ((size_t)pool_size(threads) * draws * chains)),
                ARENA_NEW(&heap, mixing, width)};
    bool done = !heap.failed;
    if (done)
        pool_run(threads, width, measure_column, &work);
    for (size_t column = 0; done && column < width; column++) {
        done = work.figures[column].ess > 0;
        *worst = mixing_worse(*worst, work.figures[column]);
    }
    arena_free(&heap);
    return done || FAIL_MEMORY(err);
}
