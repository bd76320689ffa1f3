#include "planning/pilots.h"

#include "method/predict.h"
#include "planning/geometry.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <string.h>

enum { HELD_EVERY = 4, LEAST_SOURCES = 8, COUNTS = 8 };
static const char *const PILOT_COUNTS[COUNTS] = {"4", "8", "12", "16", "24", "32", "48", "96"};

typedef struct {
    double *by_source; /* each held source's part of the mean score */
    double crps_ns;
    bool converged;
} candidate;

typedef struct {
    const planning *work;
    const size_t *source;
    size_t held_sources;
    survey seen, held;
    candidate tried[COUNTS];
} contest;

static const setting *find_key(const site_config *site, const char *name)
{
    for (const setting *key = site->method->settings->keys; key->key; key++)
        if (strcmp(key->key, name) == 0)
            return key;
    return NULL;
}

/* For a normal forecast (Gneiting and Raftery 2007, equation 21). */
static double crps_ns(double true_ns, const pick *forecast)
{
    double score = (true_ns - forecast->time_ns) / forecast->sd_ns;
    return forecast->sd_ns * (score * (2 * gsl_cdf_ugaussian_P(score) - 1) +
                              2 * gsl_ran_ugaussian_pdf(score) - 1 / sqrt(M_PI));
}

static void add_scores(const contest *run, candidate *one)
{
    const survey *all = run->work->picks;
    const pick *forecast = run->held.picks;
    for (size_t i = 0; i < all->count; i++) {
        if (run->source[i] % HELD_EVERY != HELD_EVERY / 2)
            continue;
        double part = crps_ns(all->picks[i].time_ns, forecast++) / (double)run->held.count;
        one->by_source[run->source[i] / HELD_EVERY] += part;
        one->crps_ns += part;
    }
}

static bool try_count(contest *run, int index, error *err)
{
    site_config *site = run->work->site;
    char title[32];
    snprintf(title, sizeof title, "%s pilot points", PILOT_COUNTS[index]);
    epoch result;
    if (!setting_parse(find_key(site, "pilot_points"), PILOT_COUNTS[index],
                       (void *)site->method_options, &site->heap, err) ||
        !planning_invert(run->work, &run->seen, title, &result, err))
        return false;
    const method_output *found = &result.inversion;
    bool done =
        predict_picks(&found->ground, &found->errors, run->held.picks, run->held.count, err);
    add_scores(run, &run->tried[index]);
    run->tried[index].converged = found->figures.converged;
    epoch_free(&result);
    return done;
}

/* Of the difference between two scores. The picks of one source err together, so they count as one.
 */
static double standard_error_ns(const contest *run, const candidate *one, const candidate *best)
{
    double sources = (double)run->held_sources;
    double mean = (one->crps_ns - best->crps_ns) / sources;
    double squares = 0;
    for (size_t k = 0; k < run->held_sources; k++)
        squares += pow(one->by_source[k] - best->by_source[k] - mean, 2);
    return sqrt(squares * sources / (sources - 1));
}

/* The choice is the fewest points that score within a standard error of the best. */
static void print_table(const contest *run, FILE *stream)
{
    const candidate *best = run->tried;
    for (const candidate *one = run->tried; one < run->tried + COUNTS; one++)
        if (one->converged != best->converged ? one->converged : one->crps_ns < best->crps_ns)
            best = one;
    fputs("pilot_points,crps_ns,above_best_se_ns,converged,chosen\n", stream);
    bool open = true;
    for (int k = 0; k < COUNTS; k++) {
        const candidate *one = &run->tried[k];
        double error_ns = standard_error_ns(run, one, best);
        bool chosen = open && one->converged && one->crps_ns <= best->crps_ns + error_ns;
        open &= !chosen;
        fprintf(stream, "%s,%.4f,%.4f,%s,%s\n", PILOT_COUNTS[k], one->crps_ns, error_ns,
                one->converged ? "true" : "false", chosen ? "true" : "false");
    }
}

static bool prepare(contest *run, arena *heap, error *err)
{
    site_config *site = run->work->site;
    const survey *picks = run->work->picks;
    if (!find_key(site, "pilot_points") && !site_choose_method(site, "qmc", err))
        return false;
    const setting *places = find_key(site, "pilots_at");
    if (places && !setting_is_default(places, site->method_options))
        return FAIL(err, ERROR_SETTINGS, "pilots_at fixes the pilot points, so none can be chosen");
    size_t sources = 0;
    run->source = geometry_sources(picks, &sources, heap);
    run->held_sources = (sources + (HELD_EVERY - 1) / 2) / HELD_EVERY;
    for (int k = 0; k < COUNTS; k++)
        run->tried[k].by_source = ARENA_NEW(heap, double, run->held_sources);
    if (heap->failed)
        return FAIL_MEMORY(err);
    if (sources < LEAST_SOURCES)
        return FAIL(err, ERROR_INPUT, "choosing pilot points takes %d sources, and there are %zu",
                    LEAST_SOURCES, sources);
    return geometry_select(picks, run->source, HELD_EVERY, false, &run->seen, err) &&
           geometry_select(picks, run->source, HELD_EVERY, true, &run->held, err);
}

bool pilots_print(const planning *work, FILE *stream, error *err)
{
    arena heap = {0};
    contest run = {.work = work};
    bool done = prepare(&run, &heap, err);
    for (int k = 0; done && k < COUNTS; k++)
        done = try_count(&run, k, err);
    if (done)
        print_table(&run, stream);
    survey_free(&run.seen);
    survey_free(&run.held);
    arena_free(&heap);
    return done;
}
