#include "survey/guess.h"

#include "survey/speed.h"

#include <math.h>

enum { SAMPLE_ROWS = 200, MOST_COLUMNS = 16, MOST_SHUFFLED_COLUMNS = 6, MOST_CANDIDATES = 256 };

/* Speeds in one panel differ by tens of percent at most. */
static const double WIDEST_SPREAD = 0.4;

/* From the most to the least usual. */
typedef enum { ORDER_USUAL, ORDER_BLOCK, ORDER_SHUFFLED, ORDER_DOUBTFUL, ORDERS } order;

typedef struct {
    double least, most, range; /* the range leaves out strays */
    double median;
    int distinct;
    bool whole;
} column_shape;

typedef struct {
    layout columns;
    order kind;
    int rank; /* lower is likelier, before the spread is considered */
    double spread;
} candidate;

typedef struct {
    const table *numbers;
    const input_settings *input;
    int columns[MOST_COLUMNS], count; /* those that hold numbers */
    column_shape shapes[SHEET_MOST_COLUMNS];
    candidate candidates[MOST_CANDIDATES];
    int candidate_count;
} search;

static size_t sample_size(const table *numbers)
{
    return numbers->count < SAMPLE_ROWS ? numbers->count : SAMPLE_ROWS;
}

/* An even stride could meet the same receiver in every gather. */
static size_t sample_row(const table *numbers, size_t i)
{
    const double golden = 0.6180339887498949;
    return numbers->count <= SAMPLE_ROWS
               ? i
               : (size_t)(fmod((double)i * golden, 1) * (double)numbers->count);
}

static column_shape shape_of(const table *numbers, int column)
{
    double values[SAMPLE_ROWS];
    size_t count = 0;
    for (size_t i = 0; i < sample_size(numbers); i++)
        if (isfinite(values[count] = numbers->columns[column].values[sample_row(numbers, i)]))
            count++;
    if (count == 0)
        return (column_shape){0};
    column_shape shape = {.median = sorted_median(values, count), .whole = true};
    shape.least = values[0];
    shape.most = values[count - 1];
    shape.range = values[count - 1 - count / 20] - values[count / 20];
    for (size_t i = 0; i < count; i++) {
        shape.distinct += i == 0 || values[i] != values[i - 1];
        shape.whole &= values[i] == floor(values[i]);
    }
    return shape;
}

/* The two columns of an axis, taken together. */
static column_shape axis_shape(const layout *columns, const column_shape *shapes, int axis)
{
    if (columns->at[END_TX][axis] == NO_COLUMN)
        return (column_shape){0};
    column_shape a = shapes[columns->at[END_TX][axis]], b = shapes[columns->at[END_RX][axis]];
    return (column_shape){.least = fmax(a.least, b.least),
                          .most = fmin(a.most, b.most),
                          .range = fmax(a.range, b.range),
                          .distinct = a.distinct > b.distinct ? a.distinct : b.distinct};
}

static bool is_crosshole(const layout *columns, const column_shape *shapes)
{
    column_shape z = axis_shape(columns, shapes, AXIS_Z);
    for (int axis = AXIS_X; axis < AXIS_Z; axis++) {
        column_shape across = axis_shape(columns, shapes, axis);
        if (across.range > 0.3 * z.range && 2 * across.distinct > z.distinct)
            return false;
    }
    return z.least <= z.most;
}

static layout_verdict judge(const layout *columns, const table *numbers, const column_shape *shapes,
                            const input_settings *input)
{
    ray sample[SAMPLE_ROWS];
    ray_set rays = {.items = sample, .count = sample_size(numbers)};
    for (size_t i = 0; i < rays.count; i++)
        sample[i] = layout_ray(columns, numbers, sample_row(numbers, i));
    layout_label(columns, numbers, &rays);
    speed_fit fit = speed_fit_units(&rays, input);
    return (layout_verdict){fit.plausible && fit.timed_share > 0.25, is_crosshole(columns, shapes),
                            fit.length_unit->scale == 1, fit.spread};
}

static void survey_columns(search *state)
{
    for (int i = 0; i < state->numbers->width; i++) {
        state->shapes[i] = shape_of(state->numbers, i);
        if (state->numbers->columns[i].numeric && state->count < MOST_COLUMNS)
            state->columns[state->count++] = i;
    }
}

layout_verdict guess_judge(const layout *columns, const table *numbers, const input_settings *input)
{
    search state = {.numbers = numbers};
    survey_columns(&state);
    return judge(columns, numbers, state.shapes, input);
}

static void swap_axes(layout *columns, int a, int b)
{
    for (int end = 0; end < ENDS; end++) {
        int column = columns->at[end][a];
        columns->at[end][a] = columns->at[end][b];
        columns->at[end][b] = column;
    }
}

/* Distances are the same whichever axis is the vertical. It is the last, unless the antennas
 * clearly move along another. */
static void find_vertical(layout *columns, const column_shape *shapes)
{
    for (int axis = AXIS_X; axis < AXIS_Z; axis++) {
        column_shape z = axis_shape(columns, shapes, AXIS_Z);
        column_shape other = axis_shape(columns, shapes, axis);
        if (other.range > z.range &&
            (other.distinct > 2 * z.distinct || z.range < other.range / 5) &&
            other.distinct >= z.distinct)
            swap_axes(columns, axis, AXIS_Z);
    }
}

static bool is_position(const layout *columns, int column)
{
    for (int axis = 0; axis < AXES; axis++)
        if (columns->at[END_TX][axis] == column || columns->at[END_RX][axis] == column)
            return true;
    return false;
}

/* A column of small fractions beside the times. Whole numbers are codes or counters. */
static int find_sd(const search *state, const layout *columns, int time_place)
{
    for (int place = time_place + 1; place >= time_place - 1; place -= 2) {
        if (place < 0 || place >= state->count || is_position(columns, state->columns[place]))
            continue;
        int column = state->columns[place];
        column_shape sd = state->shapes[column];
        double share = sd.median / state->shapes[columns->time].median;
        if (!sd.whole && share > 1e-4 && share < 0.2)
            return column;
    }
    return NO_COLUMN;
}

/* Times in seconds would pass for a coordinate that is all but 0. */
static bool has_minute_position(const search *state, const layout *columns)
{
    for (int place = 0; place < state->count; place++) {
        column_shape shape = state->shapes[state->columns[place]];
        if (shape.least > 1e-12 && shape.most < 1e-4 && is_position(columns, state->columns[place]))
            return true;
    }
    return false;
}

static bool may_be_time(const search *state, const layout *columns, int column)
{
    column_content named = state->numbers->columns[column].name.says.holds;
    return !is_position(columns, column) && (named < HOLDS_SD || state->numbers->names_unreliable);
}

/* Antennas come back to their positions, so the times should be the most varied column. */
static bool times_vary_most(const layout *columns, const column_shape *shapes)
{
    for (int axis = 0; axis < AXES; axis++)
        if (axis_shape(columns, shapes, axis).distinct >= shapes[columns->time].distinct)
            return false;
    return true;
}

static bool ranks_before(const candidate *a, const candidate *b)
{
    return a->rank != b->rank ? a->rank < b->rank : a->spread < b->spread;
}

static int unused_columns(const search *state, const layout *columns)
{
    int positions = layout_geometry(columns) == RAYS_IN_SPACE ? 6 : 4;
    return state->count - positions - 1 - (columns->sd != NO_COLUMN);
}

/* Among many columns some order fits by chance, so the less usual an order is, the more of the
 * table it must explain. */
static bool is_credible(const search *state, const candidate *found, layout_verdict verdict)
{
    int unused = unused_columns(state, &found->columns);
    bool overrules_names = state->numbers->named && !state->numbers->names_unreliable;
    if (!verdict.radar || verdict.spread > WIDEST_SPREAD)
        return false;
    if (found->kind == ORDER_USUAL)
        return true;
    if (found->kind == ORDER_DOUBTFUL)
        return unused == 0 && !overrules_names;
    return verdict.metres && unused <= (found->kind == ORDER_BLOCK);
}

/* In the usual order the times follow the positions, or begin the row as in a .tom file. */
static bool is_usual_place(const search *state, const layout *columns, int first, int place)
{
    int positions = layout_geometry(columns) == RAYS_IN_SPACE ? 6 : 4;
    return place == first + positions ||
           (place == 0 && first == 2 && state->count <= first + positions + 1);
}

static void try_times(search *state, layout columns, order kind, int first)
{
    find_vertical(&columns, state->shapes);
    bool antennas_move = axis_shape(&columns, state->shapes, AXIS_Z).distinct > 1;
    if (has_minute_position(state, &columns) || (!antennas_move && state->count > 6))
        return;
    for (int place = 0; place < state->count && state->candidate_count < MOST_CANDIDATES; place++) {
        columns.time = state->columns[place];
        if (!may_be_time(state, &columns, columns.time))
            continue;
        columns.sd = find_sd(state, &columns, place);
        layout_verdict verdict = judge(&columns, state->numbers, state->shapes, state->input);
        bool doubtful = !verdict.crosshole || state->shapes[columns.time].distinct < 2;
        candidate found = {columns, kind, 0, verdict.spread};
        if (kind == ORDER_USUAL && !is_usual_place(state, &columns, first, place))
            found.kind = ORDER_BLOCK;
        if (doubtful && found.kind != ORDER_USUAL)
            continue;
        found.kind = doubtful ? ORDER_DOUBTFUL : found.kind;
        bool odd = doubtful || !times_vary_most(&columns, state->shapes);
        /* A 3-D table read as 2-D can fit well, but not the reverse. */
        found.rank =
            2 * (ORDERS * odd + (int)found.kind) + (layout_geometry(&columns) == RAYS_IN_PLANE);
        if (is_credible(state, &found, verdict))
            state->candidates[state->candidate_count++] = found;
    }
}

/* Positions side by side from `first`, as x z x z or, if `paired`, as x x z z. */
static layout block(const search *state, int first, int axes, bool paired)
{
    layout columns = layout_empty();
    for (int end = 0; end < ENDS; end++)
        for (int i = 0; i < axes; i++)
            columns.at[end][i == axes - 1 ? AXIS_Z : i] =
                state->columns[first + (paired ? 2 * i + end : axes * end + i)];
    return columns;
}

static void try_blocks(search *state)
{
    for (int axes = 3; axes >= 2; axes--)
        for (int first = 0; first + 2 * axes <= state->count; first++) {
            try_times(state, block(state, first, axes, false), ORDER_USUAL, first);
            try_times(state, block(state, first, axes, true), ORDER_BLOCK, first);
        }
}

static void try_shuffles(search *state)
{
    int n = state->count;
    for (int code = 0; code < n * n * n * n; code++) {
        int a = code % n, b = code / n % n, c = code / n / n % n, d = code / n / n / n;
        if (a >= b || c >= d || a >= c || b == c || b == d)
            continue;
        layout columns = layout_empty();
        columns.at[END_TX][AXIS_X] = state->columns[a];
        columns.at[END_RX][AXIS_X] = state->columns[b];
        columns.at[END_TX][AXIS_Z] = state->columns[c];
        columns.at[END_RX][AXIS_Z] = state->columns[d];
        try_times(state, columns, ORDER_SHUFFLED, 0);
    }
}

/* The likeliest order among those that fit nearly as well as any. A doubtful one sets no bar. */
static const candidate *choose(const search *state, const candidate *except)
{
    const candidate *best = NULL, *end = state->candidates + state->candidate_count;
    double least = INFINITY;
    for (const candidate *each = state->candidates; each < end; each++)
        least = each->kind != ORDER_DOUBTFUL ? fmin(least, each->spread) : least;
    for (const candidate *each = state->candidates; each < end; each++)
        if (each != except && each->spread <= 2 * least + 0.02 &&
            (!best || ranks_before(each, best)))
            best = each;
    return best;
}

static void take_positions(const layout *from, layout *found)
{
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++)
            found->at[end][axis] = from->at[end][axis];
}

guess_outcome guess_layout(const table *numbers, const input_settings *input, layout *found)
{
    search state = {.numbers = numbers, .input = input};
    survey_columns(&state);
    try_blocks(&state);
    if (state.count <= MOST_SHUFFLED_COLUMNS)
        try_shuffles(&state);
    const candidate *best = choose(&state, NULL), *second = choose(&state, best);
    if (!best)
        return GUESS_NONE;
    take_positions(&best->columns, found);
    found->time = best->columns.time;
    found->sd = best->columns.sd;
    if (second && second->rank == best->rank && second->spread < 1.5 * best->spread + 1e-3)
        return GUESS_SEVERAL;
    return best->kind == ORDER_USUAL ? GUESS_USUAL : GUESS_UNUSUAL;
}

bool guess_pairs(const table *numbers, layout *found)
{
    search state = {.numbers = numbers};
    survey_columns(&state);
    if (state.count < 4)
        return false;
    layout flat = block(&state, 0, 2, false);
    bool in_space = state.count >= 6 && !is_crosshole(&flat, state.shapes);
    layout columns = in_space ? block(&state, 0, 3, false) : flat;
    take_positions(&columns, found);
    found->time = found->sd = NO_COLUMN;
    return true;
}
