/* A box is cut along the lines of nodes, and each piece is integrated with 2 x 2 Gauss points.
 * That is exact for permittivity and for the linear models, and within 1e-4 for Topp's. */
#include "moisture/summary.h"

#include "core/wide.h"
#include "moisture/tile.h"

enum { GAUSS_POINTS = 2, CELLS_PER_TASK = 15, TASKS_PER_REPORT = 64, CURVE_TERMS = 5 };

/* Keeps the soil's draws apart from the streams that methods take from the same seed. */
static const uint64_t SOIL_STREAMS = 0x736F696C;

/* The part of a range that lies between two nodes. */
typedef struct {
    int node;
    double end;                    /* in steps from the first node */
    double fraction[GAUSS_POINTS]; /* of the way to the next node */
} piece;

/* Each member's mean over a box. */
typedef struct {
    double *eps, *theta, *old_eps, *baseline;
    float *rounded;
    tile now[2], before[2]; /* for even and odd columns, as a cell may lie across two */
    error failure;
} workspace;

typedef struct {
    const moisture_input *input;
    moisture_map *map;
    double *curves; /* [term of moisture_curve][member], so that members go in vector lanes */
    workspace *workspaces;
    size_t first_task; /* zones come first, then runs of cells */
} job;

/* Beyond the last node the ground is that of the edge. */
static piece piece_from(double start, double limit, int nodes)
{
    const double gauss_offset = 0.5 / sqrt(3);
    const double slack = 1e-6; /* so that rounding makes no slivers */
    piece part = {.end = fmin(floor(start + slack) + 1, limit)};
    if (limit - part.end < slack)
        part.end = limit;
    double middle = (start + part.end) / 2;
    part.node = (int)fmin(fmax(middle, 0), nodes - 2);
    for (int i = 0; i < GAUSS_POINTS; i++) {
        double at = middle + (i ? gauss_offset : -gauss_offset) * (part.end - start);
        part.fraction[i] = fmin(fmax(at - part.node, 0), 1);
    }
    return part;
}

/* Adds `share` of the piece's mean to each member's sums. */
WIDE static void add_piece(const job *work, tile *near, piece across, piece down, double share,
                           double *restrict eps, double *restrict theta)
{
    size_t count = work->input->ground->members;
    const double *terms = work->curves;
    tile_corners at = tile_look(near, across.node, down.node);
    share /= GAUSS_POINTS * GAUSS_POINTS;
    for (size_t m = 0; m < count; m++) {
        moisture_curve curve = {terms[m], terms[count + m], terms[2 * count + m],
                                terms[3 * count + m], terms[4 * count + m]};
        double left[] = {at.left[0][m], at.left[1][m]};
        double right[] = {at.right[0][m], at.right[1][m]};
        double eps_sum = 0;
        double theta_sum = 0;
        for (int i = 0; i < GAUSS_POINTS; i++) {
            double top = left[0] + across.fraction[i] * (right[0] - left[0]);
            double bottom = left[1] + across.fraction[i] * (right[1] - left[1]);
            for (int k = 0; k < GAUSS_POINTS; k++) {
                double index = LIGHT_M_PER_NS * (top + down.fraction[k] * (bottom - top));
                eps_sum += index * index;
                theta_sum += moisture_at(&curve, index);
            }
        }
        theta[m] += share * theta_sum;
        eps[m] += share * eps_sum;
    }
}

static void average_over(const job *work, box area, workspace *sums)
{
    const ensemble *ground = work->input->ground;
    const grid *nodes = &ground->nodes;
    double left = (area.left_m - nodes->left_m) / nodes->step_m;
    double right = (area.right_m - nodes->left_m) / nodes->step_m;
    double top = (area.top_m - nodes->top_m) / nodes->step_m;
    double bottom = (area.bottom_m - nodes->top_m) / nodes->step_m;
    for (size_t m = 0; m < ground->members; m++)
        sums->eps[m] = sums->theta[m] = sums->old_eps[m] = sums->baseline[m] = 0;

    for (double x = left; x < right;) {
        piece across = piece_from(x, right, nodes->nx);
        int side = across.node % 2;
        for (double z = top; z < bottom;) {
            piece down = piece_from(z, bottom, nodes->nz);
            double share = (across.end - x) * (down.end - z) / ((right - left) * (bottom - top));
            add_piece(work, &sums->now[side], across, down, share, sums->eps, sums->theta);
            if (ground->baseline_ns_m)
                add_piece(work, &sums->before[side], across, down, share, sums->old_eps,
                          sums->baseline);
            z = down.end;
        }
        x = across.end;
    }
}

/* Leaves each member's value less its `reference` (which may be NULL) in `members`. */
static void describe(const ensemble *ground, const double *values, const double *reference,
                     float *members, distribution *result, error *failure)
{
    for (size_t m = 0; m < ground->members; m++)
        members[m] = (float)(values[m] - (reference ? reference[m] : 0));
    (void)distribution_of(members, ground->weight, ground->members, result, failure);
}

static void summarise_box(const job *work, box area, workspace *sums, moisture *result,
                          float *theta, float *change)
{
    const ensemble *ground = work->input->ground;
    average_over(work, area, sums);
    const double *baseline = ground->baseline_ns_m ? sums->baseline : sums->theta;
    describe(ground, sums->eps, NULL, sums->rounded, &result->eps, &sums->failure);
    describe(ground, sums->theta, NULL, theta, &result->theta, &sums->failure);
    describe(ground, sums->theta, baseline, change, &result->change, &sums->failure);
}

static box cell_box(const panel *cells, int cell)
{
    int column = cell / cells->rows;
    double left_m = cells->left_m + column * cells->cell_m;
    double top_m = cells->top_m + (cell % cells->rows) * cells->cell_m;
    return (box){left_m, left_m + cells->cell_m, top_m, top_m + cells->cell_m};
}

static void summarise_item(void *context, size_t item, int worker)
{
    const job *work = context;
    const moisture_input *input = work->input;
    workspace *sums = &work->workspaces[worker];
    item += work->first_task;
    if (item < input->zone_count) {
        zone_moisture *zone = &work->map->zones[item];
        summarise_box(work, input->zones[item], sums, &zone->summary, zone->theta, zone->change);
        return;
    }
    size_t first = (item - input->zone_count) * CELLS_PER_TASK;
    for (size_t cell = first; cell < first + CELLS_PER_TASK && cell < panel_cells(input->cells);
         cell++)
        summarise_box(work, cell_box(input->cells, (int)cell), sums, &work->map->cells[cell],
                      sums->rounded, sums->rounded);
}

static bool allocate_map(const moisture_input *input, moisture_map *map)
{
    map->cells = ARENA_NEW(&map->heap, moisture, panel_cells(input->cells));
    map->zones = ARENA_NEW(&map->heap, zone_moisture, input->zone_count);
    for (size_t i = 0; map->zones && i < input->zone_count; i++) {
        map->zones[i].theta = ARENA_NEW(&map->heap, float, input->ground->members);
        map->zones[i].change = ARENA_NEW(&map->heap, float, input->ground->members);
    }
    return !map->heap.failed;
}

static workspace workspace_new(const ensemble *ground, arena *heap)
{
    size_t members = ground->members;
    workspace made = {.eps = ARENA_NEW(heap, double, members),
                      .theta = ARENA_NEW(heap, double, members),
                      .old_eps = ARENA_NEW(heap, double, members),
                      .baseline = ARENA_NEW(heap, double, members),
                      .rounded = ARENA_NEW(heap, float, members)};
    for (int side = 0; side < 2; side++) {
        made.now[side] = tile_new(ground, ground->slowness_ns_m, heap);
        made.before[side] = tile_new(ground, ground->baseline_ns_m, heap);
    }
    return made;
}

static bool prepare(job *work, arena *scratch)
{
    const moisture_input *input = work->input;
    const ensemble *ground = input->ground;
    size_t members = ground->members;
    work->curves = ARENA_NEW(scratch, double, CURVE_TERMS *members);
    work->workspaces = ARENA_NEW(scratch, workspace, pool_size(input->threads));
    if (scratch->failed)
        return false;
    for (size_t m = 0; m < members; m++) {
        random_stream stream = random_start(random_derive(input->seed, SOIL_STREAMS), m);
        moisture_curve curve = petrophysics_curve(input->soil, &stream);
        const double terms[] = {curve.constant, curve.index, curve.eps, curve.eps2, curve.eps3};
        for (size_t k = 0; k < CURVE_TERMS; k++)
            work->curves[k * members + m] = terms[k];
    }
    for (int i = 0; i < pool_size(input->threads); i++)
        work->workspaces[i] = workspace_new(ground, scratch);
    return !scratch->failed;
}

static bool summarise_all(job *work, error *err)
{
    const moisture_input *input = work->input;
    size_t tasks =
        input->zone_count + (panel_cells(input->cells) + CELLS_PER_TASK - 1) / CELLS_PER_TASK;
    for (; work->first_task < tasks; work->first_task += TASKS_PER_REPORT) {
        size_t left = tasks - work->first_task;
        if (!progress_report(input->watcher, "moisture", 1 - (double)left / (double)tasks, err))
            return false;
        pool_run(input->threads, left < TASKS_PER_REPORT ? left : TASKS_PER_REPORT, summarise_item,
                 work);
    }
    for (int i = 0; i < pool_size(input->threads); i++)
        if (work->workspaces[i].failure.kind != ERROR_NONE) {
            *err = work->workspaces[i].failure;
            return false;
        }
    return true;
}

bool moisture_summarise(const moisture_input *input, moisture_map *map, error *err)
{
    arena scratch = {0};
    job work = {.input = input, .map = map};
    bool ready = allocate_map(input, map) && prepare(&work, &scratch);
    bool done = ready ? summarise_all(&work, err) : FAIL_MEMORY(err);
    arena_free(&scratch);
    return done;
}
