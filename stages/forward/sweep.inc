/* The sweeps, compiled once for each instruction set. The including file defines the vector type
 * `lanes`, the attribute TARGET, and splat, least, most, root, any_less and if_less.
 *
 * A node's time is the least, over the eight triangles around it, of the time at a point on the
 * far side plus the time to cross from there (Fermat's principle). A column is finished before the
 * next begins, so one pass finds every ray that does not turn back in x. Later passes visit only
 * the rows whose neighbours have changed. */

#include <math.h>

#define INLINE static inline __attribute__((always_inline)) TARGET

/* Each pass lets a ray turn back once more. Positive slowness needs a few. */
enum { MOST_PASSES = 200 };
/* A gain under this share of one step's time is kept but not handed on. On rough ground that saves
 * a third of the work, and leaves the RMS error as it was to 0.001 ns. */
static const float SETTLED = 2e-2F;

/* One value for each source. Where that takes several vectors, each works while another waits for
 * its square root. */
enum { PARTS = SWEEP_LANES * sizeof(float) / sizeof(lanes) };
typedef lanes all_lanes[PARTS];
#define EACH_PART _Pragma("GCC unroll 4") for (int p = 0; p < PARTS; p++)

/* A column, the column beside it that the wave comes from, and the cells between the two. */
typedef struct {
    const lanes *bend_here, *bend_beside;
    all_lanes *here, *beside, *row_bend;
    const float *across_ns, *down_ns;
    const float *descent_ns, *ascent_ns; /* over the diagonals, towards `here` */
    int rows;
} strip;

/* See cross_triangle. `from` comes last, as a steep ray has to wait for it. */
INLINE lanes slope_of(lanes from, lanes step, lanes diagonal, lanes sag)
{
    lanes slope = from - (diagonal - ((float)(M_SQRT2 - 1) * sag + step));
    return least(most(slope, splat(0)), (float)M_SQRT1_2 * sag);
}

/* The arrival through a triangle, from the arrivals by its straight side (from + step) and its
 * diagonal side; the caller takes `diagonal` if that is less.
 * From a share u of the way between them, it is
 *
 *     (1 - u) straight + u diagonal - sag (1 + (sqrt 2 - 1) u - sqrt(1 + u^2)),
 *
 * whose least value has a closed form. For a plane wave `sag` is the time of one step. A wave from
 * a point n steps away sags along the far side by 1 / n more, in the same shape; counting that
 * removes the error that a point source causes in a plain scheme. */
INLINE lanes cross_triangle(lanes from, lanes step, lanes diagonal, lanes sag)
{
    lanes slope = slope_of(from, step, diagonal, sag);
    return from + (step - sag) + root(sag * sag - slope * slope);
}

/* The weights fit the sag to a slowness that changes from one side to the other. */
INLINE lanes sag_of(lanes straight_ns, lanes diagonal_ns)
{
    return (float)(1.5 * M_SQRT1_2) * diagonal_ns - 0.5F * straight_ns;
}

/* Whether any source's wave comes to `first` more than `by_ns` before it comes to `second`. */
INLINE bool any_ahead(const lanes *first, const lanes *second, lanes by_ns)
{
    lanes lead = second[0] - first[0];
    EACH_PART
    lead = p ? most(lead, second[p] - first[p]) : lead;
    return any_less(by_ns, lead);
}

/* Whether the node gained enough to matter to its neighbours. */
INLINE bool replace(lanes *node, const lanes *arrival, lanes step_ns)
{
    bool gained = any_ahead(arrival, node, SETTLED * step_ns);
    EACH_PART
    node[p] = arrival[p];
    return gained;
}

/* Which rows of a run gained. It is kept with no branch, as one would often be guessed wrong. */
typedef struct {
    int any;
    int since_first; /* rows from the first that gained, itself included */
    int since_last;
} tally;

INLINE void count_row(tally *gains, int gained)
{
    gains->any |= gained;
    gains->since_first += gains->any;
    gains->since_last = (gains->since_last + 1) & (gained - 1);
}

/* For a run that went down (`way` 1) or up, and ended at row `end`. */
INLINE row_span rows_gained(tally gains, int end, int way)
{
    int first = end - way * (gains.since_first - 1);
    int last = end - way * gains.since_last;
    if (!gains.any)
        return NO_ROWS;
    return way > 0 ? (row_span){first, last} : (row_span){last, first};
}

/* Rays within 45 degrees of level. No node waits for another. */
INLINE row_span cross_level(const strip *s, row_span rows)
{
    tally gains = {0};
    for (ptrdiff_t z = rows.first; z <= rows.last; z++) {
        lanes step = splat(s->across_ns[z]);
        lanes descent = splat(s->descent_ns[z - 1]);
        lanes ascent = splat(s->ascent_ns[z]);
        all_lanes arrival;
        EACH_PART
        {
            lanes from_above = s->beside[z - 1][p] + descent;
            lanes from_below = s->beside[z + 1][p] + ascent;
            lanes diagonal = least(from_above, from_below);
            lanes sag = sag_of(step, if_less(from_above, from_below, descent, ascent)) *
                        least(s->bend_beside[p], s->row_bend[z][p]);
            arrival[p] = least(cross_triangle(s->beside[z][p], step, diagonal, sag),
                               least(diagonal, s->here[z][p]));
        }
        count_row(&gains, replace(s->here[z], arrival, step));
    }
    return rows_gained(gains, rows.last, 1);
}

/* A steeper ray, from the row above (`way` 1) or below (-1), whose times are `behind`. Those become
 * this row's. True if it gained. */
INLINE bool cross_steep(const strip *s, ptrdiff_t z, int way, lanes *behind)
{
    lanes step = splat(s->down_ns[z - (way > 0)]);
    /* A steep ray takes 0.7 of a step's time to pass from one row to the next. */
    if (!any_ahead(behind, s->here[z], 0.5F * step)) {
        EACH_PART
        behind[p] = s->here[z][p];
        return false;
    }
    lanes diagonal_step = splat(way > 0 ? s->descent_ns[z - 1] : s->ascent_ns[z]);
    EACH_PART
    {
        lanes diagonal = s->beside[z - way][p] + diagonal_step;
        lanes sag = sag_of(step, diagonal_step) * least(s->bend_here[p], s->row_bend[z - way][p]);
        behind[p] =
            least(cross_triangle(behind[p], step, diagonal, sag), least(diagonal, s->here[z][p]));
    }
    return replace(s->here[z], behind, step);
}

/* Past the rows that the wave entered from the side, for as long as times fall. */
INLINE void run_on(const strip *s, int z, int way, lanes *behind, row_span *changed)
{
    const int end = way > 0 ? s->rows : -1;
    for (; z != end && cross_steep(s, z, way, behind); z += way)
        include_span(changed, (row_span){z, z});
}

/* Each row waits for the square root of the one before, so the two ways take turns. */
INLINE void cross_both_ways(const strip *s, row_span rows, row_span *changed)
{
    all_lanes above;
    all_lanes below;
    EACH_PART
    {
        above[p] = s->here[rows.first - 1][p];
        below[p] = s->here[rows.last + 1][p];
    }
    tally falling = {0};
    tally rising = {0};
    for (ptrdiff_t down = rows.first, up = rows.last; up >= rows.first; down++, up--) {
        count_row(&falling, cross_steep(s, down, 1, above));
        count_row(&rising, cross_steep(s, up, -1, below));
    }
    include_span(changed, rows_gained(falling, rows.last, 1));
    include_span(changed, rows_gained(rising, rows.first, -1));
    run_on(s, rows.last + 1, 1, above, changed);
    run_on(s, rows.first - 1, -1, below, changed);
}

INLINE bool can_cross(const strip *s, int z)
{
    return any_ahead(s->beside[z], s->here[z], splat(0));
}

/* A wave can only cross the strip at rows where it reaches the other column first. */
INLINE row_span rows_to_cross(const strip *s, row_span rows)
{
    while (rows.first <= rows.last && !can_cross(s, rows.first))
        rows.first++;
    if (rows.first > rows.last)
        return NO_ROWS;
    while (!can_cross(s, rows.last))
        rows.last--;
    return (row_span){rows.first - (rows.first > 0), rows.last + (rows.last < s->rows - 1)};
}

/* Takes the wave from one node to another, if that is quicker. */
INLINE bool carry(const lanes *from, lanes *to, float step_ns)
{
    all_lanes arrival;
    EACH_PART
    arrival[p] = least(from[p] + step_ns, to[p]);
    return replace(to, arrival, splat(step_ns));
}

INLINE strip strip_at(const mesh *ground, const wavefield *waves, int x, int way)
{
    all_lanes *time = (all_lanes *)waves->time_ns;
    all_lanes *column_bend = (all_lanes *)waves->column_bend;
    ptrdiff_t cells = mesh_index(ground, way > 0 ? x - 1 : x, 0);
    return (strip){
        .here = time + mesh_index(ground, x, 0),
        .beside = time + mesh_index(ground, x - way, 0),
        .across_ns = ground->across_ns + cells,
        .down_ns = ground->down_ns + mesh_index(ground, x, 0),
        .descent_ns = (way > 0 ? ground->falling_ns : ground->rising_ns) + cells,
        .ascent_ns = (way > 0 ? ground->rising_ns : ground->falling_ns) + cells,
        .row_bend = (all_lanes *)waves->row_bend + 1,
        .bend_here = column_bend[x],
        .bend_beside = column_bend[x - way],
        .rows = ground->nodes.nz,
    };
}

/* The rows of column `x` that its neighbour to the right (`way` 1) or left has yet to see. */
INLINE row_span *pending(const wavefield *waves, int x, int way)
{
    return &waves->pending[2 * x + (way > 0)];
}

/* Carries the waves into column `x`, rightwards (`way` 1) or leftwards. True if it changed. */
INLINE bool advance(const mesh *ground, const wavefield *waves, int x, int way)
{
    const strip s = strip_at(ground, waves, x, way);
    row_span rows = rows_to_cross(&s, *pending(waves, x - way, way));
    *pending(waves, x - way, way) = NO_ROWS;
    if (rows.first > rows.last)
        return false;

    row_span changed = cross_level(&s, rows);
    /* Nothing is quicker than air, so a ray that enters it stays on the surface. */
    if (ground->air && carry(s.beside[0], s.here[0], ground->air_ns))
        include_span(&changed, (row_span){0, 0});
    cross_both_ways(&s, rows, &changed);
    include_span(pending(waves, x, 1), changed);
    include_span(pending(waves, x, -1), changed);
    return changed.first <= changed.last;
}

/* Straight down and up a column, which no wave may ever enter from the side. */
INLINE void plumb(const mesh *ground, const wavefield *waves, int x)
{
    all_lanes *here = (all_lanes *)waves->time_ns + mesh_index(ground, x, 0);
    const float *down_ns = ground->down_ns + mesh_index(ground, x, 0);
    for (int z = 1; z < ground->nodes.nz; z++)
        carry(here[z - 1], here[z], down_ns[z - 1]);
    for (int z = ground->nodes.nz - 2; z >= 0; z--)
        carry(here[z + 1], here[z], down_ns[z]);
}

static TARGET void spread(const mesh *ground, const wavefield *waves)
{
    const int nx = ground->nodes.nx;
    for (int x = 0; x < nx; x++) {
        bool seeded = x >= waves->first_seeded && x <= waves->last_seeded;
        if (seeded)
            plumb(ground, waves, x);
        *pending(waves, x, 1) = seeded ? (row_span){0, ground->nodes.nz - 1} : NO_ROWS;
        *pending(waves, x, -1) = *pending(waves, x, 1);
    }
    /* The short way first: the long pass then includes the rays that come back from that side. */
    int way = waves->first_seeded + waves->last_seeded < nx ? -1 : 1;
    for (int pass = 0; pass < MOST_PASSES; pass++, way = -way) {
        bool changed = false;
        for (int i = 1; i < nx; i++)
            changed |= advance(ground, waves, way > 0 ? i : nx - 1 - i, way);
        if (!changed && pass > 0)
            break;
    }
}
