#include "field/belief.h"

#include "core/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, TERM_INTS = sizeof(term) / sizeof(int) };
enum { AT_FORMAT, AT_EPOCH, AT_LEVEL, AT_AIR, AT_NX, AT_NZ, HEADER_SIZE };

/* Beyond so many remembered terms, those of stations and pairs that an epoch does not use go. */
enum { MOST_REMEMBERED = 2500 };

enum { ROWS_PER_TASK = 128 };

/* The share of its prior variance that a lasting term gains in each epoch. No error lasts for ever,
 * and without this a long campaign would become surer than single precision can hold. */
static const double CREEP = 0.002;

static bool is_same_grid(const int *header, const double *place, const lattice *nodes)
{
    return header[AT_NX] == nodes->nx && header[AT_NZ] == nodes->nz &&
           fabs(place[0] - nodes->fine.left_m) + fabs(place[1] - nodes->fine.top_m) +
                   fabs(place[2] - nodes->fine.step_m) <
               1e-6;
}

bool campaign_recall(campaign *history, const bundle *memory, const lattice *nodes, error *err)
{
    *history = (campaign){0};
    if (!memory)
        return true;
    const int *header = bundle_get(memory, "field_header", BUNDLE_INT, HEADER_SIZE, err);
    if (!header)
        return false;
    if (header[AT_FORMAT] != FORMAT)
        return FAIL(err, ERROR_SETTINGS, "the memory has format %d, and this program knows %d",
                    header[AT_FORMAT], FORMAT);
    const double *place = bundle_get(memory, "field_grid", BUNDLE_DOUBLE, 3, err);
    if (place && !is_same_grid(header, place, nodes))
        return FAIL(err, ERROR_SETTINGS, "the memory was made on another grid");
    const double *variance = bundle_get(memory, "field_variance", BUNDLE_DOUBLE, TERM_KINDS, err);
    const float *cover = bundle_get(memory, "field_cover", BUNDLE_FLOAT, lattice_nodes(nodes), err);
    const float *probes =
        bundle_get(memory, "field_probes", BUNDLE_FLOAT, PROBES * lattice_nodes(nodes), err);
    const double *anchor =
        bundle_get(memory, "field_anchor", BUNDLE_DOUBLE, lattice_nodes(nodes), err);
    const float *reach = bundle_get(memory, "field_reach", BUNDLE_FLOAT, lattice_nodes(nodes), err);
    const double *scatter = bundle_get(memory, "field_pair_scatter", BUNDLE_DOUBLE, 1, err);
    if (!scatter || !reach || !place || !variance || !cover || !probes || !anchor)
        return false;
    *history = (campaign){header[AT_EPOCH] + 1,
                          header[AT_LEVEL],
                          header[AT_AIR],
                          {0},
                          cover,
                          probes,
                          anchor,
                          reach,
                          *scatter};
    memcpy(history->term_variance, variance, sizeof history->term_variance);
    return true;
}

int belief_find(const belief *state, const term *name)
{
    const term *found = bsearch(name, state->names, state->terms, sizeof *name, term_compare);
    return found ? (int)(state->nodes + (size_t)(found - state->names)) : -1;
}

symmetric belief_matrix(const belief *state, size_t size)
{
    return symmetric_stored(size, state->covariance, state->size);
}

/* The memory's Gaussian: the same entries in the same order, as a packed lower triangle. */
typedef struct {
    size_t terms, size;
    const term *names;
    const double *mean;
    const float *covariance;
} stored;

static bool stored_open(stored *old, const bundle *memory, const campaign *history, size_t nodes,
                        error *err)
{
    const bundle_array *names = bundle_find(memory, "field_terms", BUNDLE_INT);
    old->terms = names ? names->rows : 0;
    old->size = old->terms + nodes * (history->epoch > 1 ? 2 : 1);
    old->names = bundle_get(memory, "field_terms", BUNDLE_INT, old->terms * TERM_INTS, err);
    old->mean = bundle_get(memory, "field_mean", BUNDLE_DOUBLE, old->size, err);
    old->covariance =
        bundle_get(memory, "field_covariance", BUNDLE_FLOAT, old->size * (old->size + 1) / 2, err);
    if (!old->names || !old->mean || !old->covariance)
        return false;
    for (size_t k = 0; k < old->terms; k++)
        if (old->names[k].kind < 0 || old->names[k].kind >= TERM_KINDS)
            return FAIL(err, ERROR_INPUT, "the memory holds an unknown kind of error term");
    return true;
}

static void choose_terms(belief *state, const stored *old, const term *used, size_t count)
{
    memcpy(state->names, used, count * sizeof *used);
    for (size_t k = 0; k < old->terms; k++) {
        int kind = old->names[k].kind;
        if (old->terms <= MOST_REMEMBERED || (kind != TERM_PAIR && kind != TERM_ROUGH_SHIFT))
            state->names[count++] = old->names[k];
    }
    qsort(state->names, count, sizeof *used, term_compare);
    for (size_t k = 0; k < count; k++)
        if (k == 0 || term_compare(&state->names[k], &state->names[state->terms - 1]) != 0)
            state->names[state->terms++] = state->names[k];
    size_t next = 0;
    for (int kind = 0; kind <= TERM_KINDS; kind++) {
        while (next < state->terms && state->names[next].kind < kind)
            next++;
        state->first[kind] = state->nodes + next;
    }
}

static void start_terms(belief *state, const campaign *history)
{
    for (int kind = 0; kind < TERM_KINDS; kind++)
        for (size_t i = state->first[kind]; i < state->first[kind + 1]; i++) {
            state->mean[i] = term_families[kind].mean_ns;
            state->covariance[i * state->size + i] = (float)history->term_variance[kind];
        }
}

typedef struct {
    belief *state;
    const stored *old;
    int *entry;  /* where each stored entry goes, or -1 */
    size_t *run; /* how many entries from each one on stay side by side */
} unpacking;

static void place_entries(const unpacking *job)
{
    const belief *state = job->state;
    const stored *old = job->old;
    for (size_t i = old->size; i-- > 0;) {
        if (i < state->nodes)
            job->entry[i] = (int)i;
        else if (i < state->nodes + old->terms)
            job->entry[i] = belief_find(state, &old->names[i - state->nodes]);
        else
            job->entry[i] = (int)(i - old->terms + state->terms);
        bool joined =
            i + 1 < old->size && job->entry[i] >= 0 && job->entry[i + 1] == job->entry[i] + 1;
        job->run[i] = joined ? job->run[i + 1] + 1 : 1;
    }
}

/* Fills some rows of the lower triangle. */
static void unpack_task(void *context, size_t item, int worker)
{
    (void)worker;
    const unpacking *job = context;
    const int *entry = job->entry;
    for (size_t i = item * ROWS_PER_TASK; i < job->old->size && i < (item + 1) * ROWS_PER_TASK;
         i++) {
        if (entry[i] < 0)
            continue;
        const float *from = job->old->covariance + i * (i + 1) / 2;
        float *row = job->state->covariance + (size_t)entry[i] * job->state->size;
        float creep = (float)CREEP * row[entry[i]];
        for (size_t j = 0; j <= i; j += job->run[j])
            if (entry[j] >= 0)
                memcpy(row + entry[j], from + j,
                       (j + job->run[j] <= i ? job->run[j] : i + 1 - j) * sizeof *row);
        row[entry[i]] += creep;
        job->state->mean[entry[i]] = job->old->mean[i];
    }
}

bool belief_recall(belief *state, const bundle *memory, const campaign *history, size_t nodes,
                   const term *used, size_t count, pool *threads, arena *heap, error *err)
{
    stored old = {0};
    if (memory && !stored_open(&old, memory, history, nodes, err))
        return false;
    *state = (belief){.nodes = nodes, .names = ARENA_NEW(heap, term, count + old.terms)};
    if (!state->names)
        return FAIL_MEMORY(err);
    choose_terms(state, &old, used, count);
    state->size = state->terms + nodes * (memory ? 2 : 1);
    state->mean = ARENA_NEW(heap, double, state->size);
    state->covariance = ARENA_NEW(heap, float, state->size * state->size);
    unpacking job = {state, &old, ARENA_NEW(heap, int, old.size),
                     ARENA_NEW(heap, size_t, old.size)};
    if (heap->failed)
        return FAIL_MEMORY(err);
    start_terms(state, history);
    place_entries(&job);
    pool_run(threads, (old.size + ROWS_PER_TASK - 1) / ROWS_PER_TASK, unpack_task, &job);
    dense_mirror(state->size, state->covariance, threads);
    return true;
}

static void store_campaign(const campaign *history, const lattice *nodes, const float *cover,
                           bundle *memory)
{
    const int header[HEADER_SIZE] = {FORMAT,       history->epoch, history->level,
                                     history->air, nodes->nx,      nodes->nz};
    const double place[] = {nodes->fine.left_m, nodes->fine.top_m, nodes->fine.step_m};
    bundle_add(memory, "field_header", BUNDLE_INT, 1, HEADER_SIZE, header);
    bundle_add(memory, "field_grid", BUNDLE_DOUBLE, 1, 3, place);
    bundle_add(memory, "field_variance", BUNDLE_DOUBLE, 1, TERM_KINDS, history->term_variance);
    bundle_add(memory, "field_pair_scatter", BUNDLE_DOUBLE, 1, 1, &history->pair_scatter);
    bundle_add(memory, "field_probes", BUNDLE_FLOAT, PROBES, lattice_nodes(nodes), history->probes);
    bundle_add(memory, "field_anchor", BUNDLE_DOUBLE, 1, lattice_nodes(nodes), history->anchor);
    bundle_add(memory, "field_reach", BUNDLE_FLOAT, nodes->nx, nodes->nz, history->reach);
    bundle_add(memory, "field_cover", BUNDLE_FLOAT, nodes->nx, nodes->nz,
               history->baseline_cover ? history->baseline_cover : cover);
}

bool belief_store(const belief *state, const campaign *history, const lattice *nodes,
                  const float *cover, bundle *memory, error *err)
{
    /* The terms of this epoch alone lie together, and are left out. */
    size_t before = state->first[TERM_TIME_ZERO];
    size_t skipped = state->first[TERM_PAIR] - before;
    size_t size = state->size - skipped;
    store_campaign(history, nodes, cover, memory);
    term *names =
        bundle_add(memory, "field_terms", BUNDLE_INT, state->terms - skipped, TERM_INTS, NULL);
    double *mean = bundle_add(memory, "field_mean", BUNDLE_DOUBLE, 1, size, NULL);
    float *packed =
        bundle_add(memory, "field_covariance", BUNDLE_FLOAT, 1, size * (size + 1) / 2, NULL);
    if (memory->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < size; i++) {
        size_t from = i < before ? i : i + skipped;
        const float *row = state->covariance + from * state->size;
        size_t head = i < before ? i + 1 : before;
        packed = mempcpy(packed, row, head * sizeof *row);
        packed = mempcpy(packed, row + before + skipped, (i + 1 - head) * sizeof *row);
        mean[i] = state->mean[from];
        if (from >= state->nodes && from < belief_seen(state))
            *names++ = state->names[from - state->nodes];
    }
    return true;
}

bool belief_hand_on(const bundle *old, bundle *memory, error *err)
{
    for (const bundle_array *from = old->first; from; from = from->next) {
        if (strncmp(from->name, "field_", strlen("field_")) != 0)
            continue;
        int *copy =
            bundle_add(memory, from->name, from->type, from->rows, from->columns, from->data);
        if (copy && strcmp(from->name, "field_header") == 0)
            copy[AT_EPOCH]++;
    }
    return !memory->heap.failed || FAIL_MEMORY(err);
}
