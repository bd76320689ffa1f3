/* The sweeps in reverse, compiled with them for each instruction set. Each node's settled time came
 * through one triangle, which is found again here. A weight on the node passes to the triangle's
 * two other corners, and leaves its share on the two sides that meet at the node. */

enum { WEST, EAST, NORTH, SOUTH, SIDES }; /* straight neighbours; diagonal ones go NW, SW, NE, SE */
static const float LEAST_FLOW = 1e-6F;    /* the largest weight on a pair is 1 */

/* The triangle of least arrival so far. */
typedef struct {
    lanes arrival, slope, sag, bend, side, corner;
} winner;

/* A node's ORIGIN_VECTORS. */
typedef struct {
    lanes side, corner;
    lanes share; /* of the diagonal neighbour */
    lanes by_sag;
} origin;

INLINE lanes where(lanes code, int wanted, lanes value)
{
    lanes off = code - (float)wanted;
    return if_less(off * off, splat(0.5F), value, splat(0));
}

INLINE void contest(winner *best, lanes from, lanes step, lanes diagonal, lanes diagonal_step,
                    lanes bend, int side, lanes corner)
{
    lanes sag = sag_of(step, diagonal_step) * bend;
    lanes arrival = least(cross_triangle(from, step, diagonal, sag), diagonal);
    lanes slope = slope_of(from, step, diagonal, sag);
    best->slope = if_less(arrival, best->arrival, slope, best->slope);
    best->sag = if_less(arrival, best->arrival, sag, best->sag);
    best->bend = if_less(arrival, best->arrival, bend, best->bend);
    best->side = if_less(arrival, best->arrival, splat((float)side), best->side);
    best->corner = if_less(arrival, best->arrival, corner, best->corner);
    best->arrival = least(arrival, best->arrival);
}

/* The three triangles of one strip, as cross_level and cross_steep see them. */
INLINE void contest_strip(winner *best, const strip *s, int p, int z, int side)
{
    lanes descent = splat(s->descent_ns[z - 1]);
    lanes ascent = splat(s->ascent_ns[z]);
    lanes from_above = s->beside[z - 1][p] + descent;
    lanes from_below = s->beside[z + 1][p] + ascent;
    lanes above = splat((float)(2 * side));
    lanes step = splat(s->across_ns[z]);
    lanes bend = least(s->bend_beside[p], s->row_bend[z][p]);
    lanes corner = least(from_above, from_below);
    if (any_less(least(s->beside[z][p], corner - step), s->here[z][p]))
        contest(best, s->beside[z][p], step, corner,
                if_less(from_above, from_below, descent, ascent), bend, side,
                if_less(from_above, from_below, above, above + 1));
    for (int way = -1; way <= 1; way += 2) {
        lanes diagonal = way > 0 ? from_above : from_below;
        step = splat(s->down_ns[way > 0 ? z - 1 : z]);
        if (!any_less(s->here[z - way][p] + 0.5F * step, s->here[z][p]))
            continue;
        bend = least(s->bend_here[p], s->row_bend[z - way][p]);
        contest(best, s->here[z - way][p], step, diagonal, way > 0 ? descent : ascent, bend,
                way > 0 ? NORTH : SOUTH, above + (float)(way < 0));
    }
}

/* A ray along the surface is in the air, where no slowness counts: the code says so. */
INLINE void contest_air(winner *best, const strip *s, int p, float air_ns, int side)
{
    lanes arrival = s->beside[0][p] + air_ns;
    best->slope = if_less(arrival, best->arrival, splat(0), best->slope);
    best->side = if_less(arrival, best->arrival, splat((float)side), best->side);
    best->corner = if_less(arrival, best->arrival, splat(SIDES), best->corner);
    best->arrival = least(arrival, best->arrival);
}

/* A node that no triangle reaches by `latest` has no origin, and keeps its weight. */
INLINE origin origin_of(const winner *best, lanes latest)
{
    lanes slope = best->slope;
    lanes inverse = 1 / root(best->sag * best->sag - slope * slope);
    lanes share = slope * inverse;
    return (origin){if_less(latest, best->arrival, splat(SIDES), best->side),
                    if_less(latest, best->arrival, splat(SIDES), best->corner), share,
                    (best->sag * inverse - 1 - (float)(M_SQRT2 - 1) * share) * best->bend};
}

INLINE void find_origins(const mesh *ground, const wavefield *waves, int p,
                         const adjoint_space *space, int x)
{
    const bool has_west = x > 0;
    const bool has_east = x < ground->nodes.nx - 1;
    const strip west = strip_at(ground, waves, x, has_west ? 1 : -1);
    const strip east = strip_at(ground, waves, x, has_east ? -1 : 1);
    origin *origins = (origin *)space->origins + mesh_index(ground, x, 0);
    for (int z = 0; z < ground->nodes.nz; z++) {
        winner best = {.arrival = splat(INFINITY), .sag = splat(1)};
        if (has_west)
            contest_strip(&best, &west, p, z, WEST);
        if (has_east)
            contest_strip(&best, &east, p, z, EAST);
        if (ground->air && z == 0 && has_west)
            contest_air(&best, &west, p, ground->air_ns, WEST);
        if (ground->air && z == 0 && has_east)
            contest_air(&best, &east, p, ground->air_ns, EAST);
        /* Only a seeded node can be earlier than its triangles, and there the front bends most. */
        lanes bend = least(west.bend_here[p], west.row_bend[z][p]);
        origins[z] = origin_of(&best, if_less(splat(1 + 1.0F / SEED_REACH), bend,
                                              west.here[z][p] * (1 + 1e-6F), splat(INFINITY)));
    }
}

/* Moves a node's flow on to its origin, and adds it to the node's total. */
INLINE bool pass_on(const origin *from, lanes *flow, lanes *total, ptrdiff_t stride)
{
    lanes weight = *flow;
    if (!any_less(splat(LEAST_FLOW * LEAST_FLOW), weight * weight))
        return false;
    *flow = splat(0);
    *total += weight;
    lanes diagonal = from->share * weight;
    lanes straight = weight - diagonal;
    flow[-1] += where(from->side, NORTH, straight);
    flow[1] += where(from->side, SOUTH, straight);
    for (int side = WEST; side <= EAST; side++) {
        lanes *beside = flow + (side == WEST ? -stride : stride);
        beside[0] += where(from->side, side, straight);
        beside[-1] += where(from->corner, 2 * side, diagonal);
        beside[1] += where(from->corner, 2 * side + 1, diagonal);
    }
    return true;
}

INLINE bool drain_column(const mesh *ground, const adjoint_space *space, int x)
{
    const ptrdiff_t first = mesh_index(ground, x, 0);
    const origin *origins = (const origin *)space->origins + first;
    lanes *flow = (lanes *)space->flow + first;
    lanes *total = (lanes *)space->total + first;
    bool moved = false;
    for (int z = 0; z < ground->nodes.nz; z++)
        moved |= pass_on(&origins[z], &flow[z], &total[z], mesh_stride(ground));
    for (int z = ground->nodes.nz - 1; moved && z >= 0; z--)
        pass_on(&origins[z], &flow[z], &total[z], mesh_stride(ground));
    return moved;
}

/* Credits the sides of the node's triangle, and leaves a total only where it has no origin. */
INLINE void credit(const adjoint_space *space, ptrdiff_t node, ptrdiff_t stride)
{
    const origin *from = (const origin *)space->origins + node;
    lanes *total = (lanes *)space->total + node;
    lanes *across = (lanes *)space->edges[EDGE_ACROSS] + node;
    lanes *down = (lanes *)space->edges[EDGE_DOWN] + node;
    lanes *falling = (lanes *)space->edges[EDGE_FALLING] + node;
    lanes *rising = (lanes *)space->edges[EDGE_RISING] + node;
    lanes in_soil = *total - where(from->corner, SIDES, *total);
    lanes straight = in_soil * (1 - from->share - 0.5F * from->by_sag);
    lanes diagonal = in_soil * (from->share + (float)(1.5 * M_SQRT1_2) * from->by_sag);
    across[-stride] += where(from->side, WEST, straight);
    across[0] += where(from->side, EAST, straight);
    down[-1] += where(from->side, NORTH, straight);
    down[0] += where(from->side, SOUTH, straight);
    falling[-stride - 1] += where(from->corner, 0, diagonal);
    rising[-stride] += where(from->corner, 1, diagonal);
    rising[-1] += where(from->corner, 2, diagonal);
    falling[0] += where(from->corner, 3, diagonal);
    *total = where(from->side, SIDES, *total);
}

static TARGET void retrace(const mesh *ground, const wavefield *waves, int p,
                           const adjoint_space *space)
{
    const int nx = ground->nodes.nx;
    for (int x = 0; x < nx; x++)
        find_origins(ground, waves, p, space, x);
    int way = waves->first_seeded + waves->last_seeded < nx ? -1 : 1;
    bool moved = true;
    for (int pass = 0; moved && pass < MOST_PASSES; pass++, way = -way) {
        moved = false;
        for (int i = 0; i < nx; i++)
            moved |= drain_column(ground, space, way > 0 ? i : nx - 1 - i);
    }
    for (int x = 0; x < nx; x++)
        for (int z = 0; z < ground->nodes.nz; z++)
            credit(space, mesh_index(ground, x, z), mesh_stride(ground));
}
