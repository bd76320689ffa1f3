#include "memory/record.h"

enum { FORMAT = 1 };
enum { VERSION, LEFT, TOP, STEP, NX, NZ, EPOCH, SIRT_RANGE, NOISE, MEMBERS, PAIRS, FACTS };
enum { MEAN, SD, LOWER, UPPER, MOMENTS };
enum { RESIDUAL_VALUES = sizeof(pair_residual) / sizeof(float) };

static void store_posterior(const pilot_record *record, bundle *memory)
{
    double *moments =
        bundle_add(memory, "pilot.moments", BUNDLE_DOUBLE, record->parameters, MOMENTS, NULL);
    float *mass = bundle_add(memory, "pilot.pdf", BUNDLE_FLOAT, record->parameters, PDF_BINS, NULL);
    for (size_t i = 0; moments && mass && i < record->parameters; i++) {
        const distribution *value = &record->posterior[i];
        double *row = moments + i * MOMENTS;
        row[MEAN] = value->mean;
        row[SD] = value->sd;
        row[LOWER] = value->density.lower;
        row[UPPER] = value->density.upper;
        for (size_t bin = 0; bin < PDF_BINS; bin++)
            mass[i * PDF_BINS + bin] = value->density.mass[bin];
    }
}

bool record_store(const pilot_record *record, const grid *nodes, bundle *memory, error *err)
{
    const baseline_record *base = &record->baseline;
    const double facts[FACTS] = {[VERSION] = FORMAT,
                                 [LEFT] = nodes->left_m,
                                 [TOP] = nodes->top_m,
                                 [STEP] = nodes->step_m,
                                 [NX] = nodes->nx,
                                 [NZ] = nodes->nz,
                                 [EPOCH] = record->epoch,
                                 [SIRT_RANGE] = record->sirt_range_m,
                                 [NOISE] = base->noise_ns,
                                 [MEMBERS] = (double)base->members,
                                 [PAIRS] = (double)base->pairs};
    size_t count = grid_nodes(nodes);
    bundle_add(memory, "pilot.facts", BUNDLE_DOUBLE, 1, FACTS, facts);
    store_posterior(record, memory);
    bundle_add(memory, "pilot.sirt", BUNDLE_FLOAT, 1, count, record->sirt_ns_m);
    bundle_add(memory, "pilot.change", BUNDLE_FLOAT, 1, count, record->change_ns_m);
    bundle_add(memory, "pilot.change_sd", BUNDLE_FLOAT, 1, count, record->change_sd_ns_m);
    bundle_add(memory, "pilot.baseline", BUNDLE_FLOAT, base->members, count, base->slowness_ns_m);
    bundle_add(memory, "pilot.delays", BUNDLE_FLOAT, base->members, base->knots, base->delay_ns);
    bundle_add(memory, "pilot.pairs", BUNDLE_FLOAT, base->pairs, RESIDUAL_VALUES, base->residual);
    return !memory->heap.failed || FAIL_MEMORY(err);
}

static bool recall_posterior(const bundle *memory, arena *heap, pilot_record *record, error *err)
{
    size_t count = record->parameters;
    const double *moments =
        bundle_get(memory, "pilot.moments", BUNDLE_DOUBLE, count * MOMENTS, err);
    const float *mass = bundle_get(memory, "pilot.pdf", BUNDLE_FLOAT, count * PDF_BINS, err);
    if (!moments || !mass)
        return false;
    distribution *posterior = ARENA_NEW(heap, distribution, count);
    if (!posterior)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++) {
        const double *row = moments + i * MOMENTS;
        posterior[i] = (distribution){.mean = row[MEAN],
                                      .sd = row[SD],
                                      .density = {.lower = row[LOWER], .upper = row[UPPER]}};
        for (size_t bin = 0; bin < PDF_BINS; bin++)
            posterior[i].density.mass[bin] = mass[i * PDF_BINS + bin];
    }
    record->posterior = posterior;
    return true;
}

static bool recall_arrays(const bundle *memory, size_t nodes, pilot_record *record, error *err)
{
    baseline_record *base = &record->baseline;
    record->sirt_ns_m = bundle_get(memory, "pilot.sirt", BUNDLE_FLOAT, nodes, err);
    record->change_ns_m = bundle_get(memory, "pilot.change", BUNDLE_FLOAT, nodes, err);
    record->change_sd_ns_m = bundle_get(memory, "pilot.change_sd", BUNDLE_FLOAT, nodes, err);
    base->slowness_ns_m =
        bundle_get(memory, "pilot.baseline", BUNDLE_FLOAT, base->members * nodes, err);
    base->delay_ns =
        bundle_get(memory, "pilot.delays", BUNDLE_FLOAT, base->members * base->knots, err);
    base->residual =
        bundle_get(memory, "pilot.pairs", BUNDLE_FLOAT, base->pairs * RESIDUAL_VALUES, err);
    return record->sirt_ns_m && record->change_ns_m && record->change_sd_ns_m &&
           base->slowness_ns_m && base->delay_ns && base->residual;
}

bool record_recall(const bundle *memory, const grid *nodes, arena *heap, pilot_record *record,
                   error *err)
{
    const double *facts = bundle_get(memory, "pilot.facts", BUNDLE_DOUBLE, FACTS, err);
    if (!facts)
        return false;
    if (facts[VERSION] != FORMAT || !(facts[MEMBERS] >= 1))
        return FAIL(err, ERROR_SETTINGS, "the memory is in a format that this version cannot read");
    if (facts[LEFT] != nodes->left_m || facts[TOP] != nodes->top_m ||
        facts[STEP] != nodes->step_m || facts[NX] != nodes->nx || facts[NZ] != nodes->nz)
        return FAIL(err, ERROR_SETTINGS, "the memory was made on another grid");
    record->epoch = (int)facts[EPOCH];
    record->sirt_range_m = facts[SIRT_RANGE];
    record->baseline.noise_ns = facts[NOISE];
    record->baseline.members = (size_t)facts[MEMBERS];
    record->baseline.pairs = (size_t)facts[PAIRS];
    return recall_posterior(memory, heap, record, err) &&
           recall_arrays(memory, grid_nodes(nodes), record, err);
}
