#include "planning/worth.h"

#include "files/csv.h"
#include "log/log.h"
#include "log/meter.h"
#include "pipeline/layout.h"
#include "planning/geometry.h"

enum { MOST_THINNING = 8, LEAST_SOURCES = 2 };

/* Sums over the trials, of the cells or of one zone. */
typedef struct {
    const char *zone;
    double count, width, squares, covered;
} tally;

typedef struct {
    size_t every, picks, zones;
    bool converged;
    tally *rows; /* the cells', and then each zone's */
} thinning;

bool planning_simulate(const planning *work, long trial, ensemble *truth, arena *heap, error *err)
{
    panel_layout layout;
    uint64_t seed = random_derive(~(uint64_t)work->site->seed, (uint64_t)trial);
    return layout_from_baseline(work->site, work->picks, &layout, err) &&
           trial_survey(&work->ground, &layout.domain, seed, work->picks, truth, heap, err);
}

bool planning_invert(const planning *work, const survey *part, const char *title, epoch *result,
                     error *err)
{
    meter gauge = {.title = title};
    progress watcher = meter_watcher(&gauge);
    const epoch_input input = {work->site, part, .threads = work->threads, .watcher = &watcher};
    bool done = epoch_run(&input, result, err);
    log_bar_clear();
    if (!done)
        error_prefix(err, "%s", title);
    return done;
}

static void count(tally *sum, const distribution *found, double true_theta)
{
    sum->count++;
    sum->width += found->p95 - found->p05;
    sum->squares += pow(found->mean - true_theta, 2);
    sum->covered += found->p05 <= true_theta && true_theta <= found->p95;
}

/* The truth has a draw of the petrophysics of its own. */
static bool score(const epoch *result, const ensemble *truth, long trial, thinning *level,
                  error *err)
{
    const moisture_input task = {truth,
                                 &result->cells,
                                 result->zone_boxes,
                                 result->zone_count,
                                 &result->site->soil,
                                 .seed = ~(uint64_t)trial};
    moisture_map map = {0};
    bool done = moisture_summarise(&task, &map, err);
    for (size_t i = 0; done && i < panel_cells(&result->cells); i++)
        count(level->rows, &result->moisture.cells[i].theta, map.cells[i].theta.mean);
    for (size_t i = 0; done && i < result->zone_count; i++) {
        level->rows[i + 1].zone = result->zone_names[i];
        count(&level->rows[i + 1], &result->moisture.zones[i].summary.theta,
              map.zones[i].summary.theta.mean);
    }
    arena_free(&map.heap);
    level->picks = result->picks.count;
    level->zones = result->zone_count;
    level->converged &= result->inversion.figures.converged;
    return done;
}

static bool run_trial(const planning *work, const size_t *source, long trial, thinning *level,
                      error *err)
{
    char title[64];
    snprintf(title, sizeof title, "trial %ld with 1 source in %zu", trial + 1, level->every);
    arena heap = {0};
    ensemble truth;
    survey part = {0};
    epoch result = {0};
    bool done = planning_simulate(work, trial, &truth, &heap, err) &&
                geometry_select(work->picks, source, level->every, true, &part, err) &&
                planning_invert(work, &part, title, &result, err) &&
                score(&result, &truth, trial, level, err);
    epoch_free(&result);
    survey_free(&part);
    arena_free(&heap);
    return done;
}

static void print_level(FILE *stream, size_t sources, const thinning *level)
{
    for (const tally *row = level->rows; row <= level->rows + level->zones; row++) {
        fprintf(stream, "%zu,%zu,", sources, level->picks);
        csv_put_text(stream, row->zone);
        fprintf(stream, ",%.4f,%.4f,%.2f,%s\n", row->width / row->count,
                sqrt(row->squares / row->count), row->covered / row->count,
                level->converged ? "true" : "false");
    }
    fflush(stream);
}

bool worth_print(const planning *work, FILE *stream, error *err)
{
    arena heap = {0};
    size_t sources = 0;
    const size_t *source = geometry_sources(work->picks, &sources, &heap);
    bool done = source || FAIL_MEMORY(err);
    for (size_t every = 1; done && every <= MOST_THINNING; every *= 2) {
        size_t kept = (sources + (every - 1) / 2) / every;
        if (every > 1 && kept < LEAST_SOURCES)
            break;
        thinning level = {every, .converged = true,
                          .rows = ARENA_NEW(&heap, tally, work->site->zone_count + 1)};
        done = level.rows || FAIL_MEMORY(err);
        for (long trial = 0; done && trial < work->trials; trial++)
            done = run_trial(work, source, trial, &level, err);
        if (done && every == 1)
            fputs("sources,picks,zone,theta_width,theta_error,theta_cover,converged\n", stream);
        if (done)
            print_level(stream, kept, &level);
    }
    arena_free(&heap);
    return done;
}
