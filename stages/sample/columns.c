#include "sample/columns.h"

#include <stdlib.h>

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

bool mixing_of_each(const float *values, size_t draws, size_t chains, size_t width, pool *threads,
                    mixing *each, error *err)
{
    job work = {values,
                draws,
                chains,
                width,
                calloc((size_t)pool_size(threads) * draws * chains, sizeof(float)),
                each};
    bool done = work.series != NULL;
    for (size_t column = 0; column < width; column++)
        each[column] = (mixing){0};
    if (done)
        pool_run(threads, width, measure_column, &work);
    for (size_t column = 0; done && column < width; column++)
        done = each[column].ess > 0;
    free(work.series);
    return done || FAIL_MEMORY(err);
}

bool mixing_of_columns(const float *values, size_t draws, size_t chains, size_t width,
                       pool *threads, mixing *worst, error *err)
{
    mixing *each = calloc(width + 1, sizeof *each);
    if (!each)
        return FAIL_MEMORY(err);
    bool done = mixing_of_each(values, draws, chains, width, threads, each, err);
    for (size_t column = 0; done && column < width; column++)
        *worst = mixing_worse(*worst, each[column]);
    free(each);
    return done;
}
