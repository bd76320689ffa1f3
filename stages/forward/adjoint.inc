/* The sweeps in reverse, compiled with them for each instruction set. Each node's settled time came
 * through one triangle, which is found again here. A weight on the node flows to the triangle's two
 * other corners, and leaves a share with the slowness of the cell. Only rows that hold some flow
 * are visited. One vector of sources, part `p` of the time field, is taken at a time. */

/* The largest weight on a pair is 1. A smaller flow than this at the fringe of a fan is dropped. */
static const float LEAST_FLOW = 1e-5F;
/* Added to every flow, so that none dwindles to a denormal number, which is slow. */
static const float TRICKLE = 1e-20F;

/* The way to a node from a neighbour. */
typedef struct {
    lanes from, step, arrival;
} approach;

/* `west` and `north` are 1 or 0: the quadrant that it lies in. */
typedef struct {
    lanes arrival, slope, sag, bend;
    lanes west, north;
} triangle;

/* A node's ORIGIN_VECTORS: for each unit of flow, what goes on to its neighbours, and what their
 * slowness is credited with. */
typedef struct {
    lanes west, north;
    lanes to_north, to_south, to_side, to_corner;
    lanes for_column, for_side, for_corner;
} origin;

/* A column and the strips on both sides. At the mesh's edge, the one strip stands in for the other,
 * behind a toll that no ray pays. */
typedef struct {
    strip west, east;
    float west_toll_ns, east_toll_ns, air_ns;
    bool air, seeded;
    int p;
} column;

INLINE approach approach_of(lanes from, float step_ns, float toll_ns)
{
    return (approach){from, splat(step_ns), from + (step_ns + toll_ns)};
}

/* `yes` where the first of two arrivals is the earlier. */
INLINE approach either(approach first, approach second, approach yes, approach no)
{
    return (approach){if_less(first.arrival, second.arrival, yes.from, no.from),
                      if_less(first.arrival, second.arrival, yes.step, no.step),
                      if_less(first.arrival, second.arrival, yes.arrival, no.arrival)};
}

INLINE lanes is_earlier(approach first, approach second)
{
    return if_less(first.arrival, second.arrival, splat(1), splat(0));
}

INLINE triangle triangle_of(approach straight, approach diagonal, lanes bend, lanes west,
                            lanes north)
{
    lanes sag = sag_of(straight.step, diagonal.step) * bend;
    lanes arrival = cross_triangle(straight.from, straight.step, diagonal.arrival, sag);
    lanes slope = slope_of(straight.from, straight.step, diagonal.arrival, sag);
    return (triangle){least(arrival, diagonal.arrival), slope, sag, bend, west, north};
}

/* Through the earlier of the two triangles. */
INLINE origin origin_of(triangle level, triangle steep)
{
    lanes is_steep = if_less(steep.arrival, level.arrival, splat(1), splat(0));
    lanes slope = if_less(steep.arrival, level.arrival, steep.slope, level.slope);
    lanes sag = if_less(steep.arrival, level.arrival, steep.sag, level.sag);
    lanes bend = if_less(steep.arrival, level.arrival, steep.bend, level.bend);
    lanes inverse = 1 / root(sag * sag - slope * slope);
    lanes share = slope * inverse;
    lanes by_sag = (sag * inverse - 1 - (float)(M_SQRT2 - 1) * share) * bend;
    /* The transposes of sag_of, and of the means that mesh_fill takes. */
    lanes straight = 0.5F * (1 - share - 0.5F * by_sag);
    lanes diagonal = (float)(M_SQRT2 / 6) * share + 0.25F * by_sag;
    lanes along = is_steep * (1 - share);
    return (origin){.west = if_less(steep.arrival, level.arrival, steep.west, level.west),
                    .north = if_less(steep.arrival, level.arrival, steep.north, level.north),
                    .to_north = along * steep.north,
                    .to_south = along - along * steep.north,
                    .to_side = 1 - share - along,
                    .to_corner = share,
                    .for_column = diagonal + is_steep * straight,
                    .for_side = diagonal + straight - is_steep * straight,
                    .for_corner = 2 * diagonal};
}

INLINE void scale_origin(origin *from, lanes share)
{
    from->to_north *= share;
    from->to_south *= share;
    from->to_side *= share;
    from->to_corner *= share;
    from->for_column *= share;
    from->for_side *= share;
    from->for_corner *= share;
}

/* A ray along the surface is in the air, where no slowness counts. A seeded node that is earlier
 * than its triangles has no origin, and keeps its flow; the front bends most at those nodes. */
static TARGET void amend_origin(const column *c, int z, lanes arrival, origin *from)
{
    const int p = c->p;
    if (c->air && z == 0) {
        approach west = approach_of(c->west.beside[0][p], c->air_ns, c->west_toll_ns);
        approach east = approach_of(c->east.beside[0][p], c->air_ns, c->east_toll_ns);
        lanes by_air = least(west.arrival, east.arrival);
        lanes in_air = if_less(by_air, arrival, splat(1), splat(0));
        scale_origin(from, 1 - in_air);
        from->to_side += in_air;
        from->west = if_less(by_air, arrival, is_earlier(west, east), from->west);
        arrival = least(by_air, arrival);
    }
    lanes bend = least(c->west.bend_here[p], c->west.row_bend[z][p]);
    lanes reached = if_less(c->west.here[z][p] * (1 + 1e-6F), arrival, splat(0), splat(1));
    scale_origin(from, if_less(splat(1 + 1.0F / SEED_REACH), bend, reached, splat(1)));
}

/* Of the eight triangles it tries a level and a steep one, each by its earlier straight side. That
 * can miss only where opposite fronts meet, at a kink of the times. */
INLINE void find_origin(const column *c, int z, origin *from)
{
    const strip *w = &c->west;
    const strip *e = &c->east;
    const int p = c->p;
    approach west = approach_of(w->beside[z][p], w->across_ns[z], c->west_toll_ns);
    approach east = approach_of(e->beside[z][p], e->across_ns[z], c->east_toll_ns);
    approach north = approach_of(w->here[z - 1][p], w->down_ns[z - 1], 0);
    approach south = approach_of(w->here[z + 1][p], w->down_ns[z], 0);
    approach north_west = approach_of(w->beside[z - 1][p], w->descent_ns[z - 1], c->west_toll_ns);
    approach south_west = approach_of(w->beside[z + 1][p], w->ascent_ns[z], c->west_toll_ns);
    approach north_east = approach_of(e->beside[z - 1][p], e->descent_ns[z - 1], c->east_toll_ns);
    approach south_east = approach_of(e->beside[z + 1][p], e->ascent_ns[z], c->east_toll_ns);

    approach above = either(west, east, north_west, north_east);
    approach below = either(west, east, south_west, south_east);
    lanes bend = if_less(west.arrival, east.arrival, w->bend_beside[p], e->bend_beside[p]);
    triangle level = triangle_of(either(west, east, west, east), either(above, below, above, below),
                                 least(bend, w->row_bend[z][p]), is_earlier(west, east),
                                 is_earlier(above, below));

    approach left = either(north, south, north_west, south_west);
    approach right = either(north, south, north_east, south_east);
    bend = if_less(north.arrival, south.arrival, w->row_bend[z - 1][p], w->row_bend[z + 1][p]);
    triangle steep = triangle_of(either(north, south, north, south),
                                 either(left, right, left, right), least(bend, w->bend_here[p]),
                                 is_earlier(left, right), is_earlier(north, south));
    *from = origin_of(level, steep);
    if (c->seeded || (c->air && z == 0))
        amend_origin(c, z, least(level.arrival, steep.arrival), from);
}

static TARGET void find_origins(const column *given, row_span rows, origin *restrict origins)
{
    const column c = *given;
    for (int z = rows.first; z <= rows.last; z++)
        find_origin(&c, z, &origins[z]);
}

INLINE bool matters(lanes flow)
{
    return any_less(splat(LEAST_FLOW * LEAST_FLOW), flow * flow);
}

/* Carries the flow of steep rays up (`way` -1) or down the column, and past the end of `rows` for
 * as long as it matters. */
INLINE void flow_along(const column *c, origin *origins, lanes *flow, row_span *rows, int way)
{
    enum { STRIDE = 4 };
    const int edge = way > 0 ? c->west.rows - 1 : 0;
    int *end = way > 0 ? &rows->last : &rows->first;
    int z = way > 0 ? rows->first : rows->last;
    for (lanes passed = splat(0);; z += way) {
        flow[z] = flow[z] + TRICKLE + passed;
        passed = flow[z] * (way > 0 ? origins[z].to_south : origins[z].to_north);
        if (z != *end)
            continue;
        if (z == edge || !matters(passed))
            return;
        *end = way * (edge - z) > STRIDE ? z + way * STRIDE : edge;
        find_origins(c, way > 0 ? (row_span){z + 1, *end} : (row_span){*end, z - 1}, origins);
    }
}

/* Adds to the nodes of the columns on both sides, `stride` away. */
INLINE void share_out(lanes *node, ptrdiff_t stride, const origin *from, lanes side, lanes corner)
{
    lanes side_west = side * from->west;
    lanes corner_west = corner * from->west;
    lanes corner_east = corner - corner_west;
    lanes north_west = corner_west * from->north;
    lanes north_east = corner_east * from->north;
    node[-stride - 1] += north_west;
    node[-stride] += side_west;
    node[-stride + 1] += corner_west - north_west;
    node[stride - 1] += north_east;
    node[stride] += side - side_west;
    node[stride + 1] += corner_east - north_east;
}

INLINE column column_at(const mesh *ground, const wavefield *waves, int p, int x)
{
    const bool has_west = x > 0;
    const bool has_east = x < ground->nodes.nx - 1;
    return (column){.west = strip_at(ground, waves, x, has_west ? 1 : -1),
                    .east = strip_at(ground, waves, x, has_east ? -1 : 1),
                    .west_toll_ns = has_west ? 0 : SWEEP_UNREACHED_NS,
                    .east_toll_ns = has_east ? 0 : SWEEP_UNREACHED_NS,
                    .air_ns = ground->air_ns,
                    .air = ground->air,
                    .seeded = x >= waves->first_seeded && x <= waves->last_seeded,
                    .p = p};
}

/* Empties `rows` of column `x` into its neighbours. Returns the rows that the flow came to. */
INLINE row_span drain(const mesh *ground, const column *c, const adjoint_space *space, int x,
                      row_span rows)
{
    const ptrdiff_t stride = mesh_stride(ground);
    origin *origins = (origin *)space->origins;
    lanes *flow = (lanes *)space->flow + mesh_index(ground, x, 0);
    lanes *kept = (lanes *)space->kept + mesh_index(ground, x, 0);
    lanes *credit = (lanes *)space->credit + mesh_index(ground, x, 0);
    find_origins(c, rows, origins);
    flow_along(c, origins, flow, &rows, -1);
    flow_along(c, origins, flow, &rows, 1);
    for (int z = rows.first; z <= rows.last; z++) {
        const origin from = origins[z];
        lanes weight = flow[z];
        flow[z] = splat(0);
        share_out(&flow[z], stride, &from, weight * from.to_side, weight * from.to_corner);
        lanes side = weight * from.for_side;
        lanes along = weight * from.for_column;
        share_out(&credit[z], stride, &from, side, weight * from.for_corner);
        credit[z - 1] += along * from.north;
        credit[z] += side + along;
        credit[z + 1] += along - along * from.north;
        if (c->seeded)
            kept[z] += if_less(from.to_north + from.to_south + from.to_side + from.to_corner,
                               splat(0.5F), weight, splat(0));
    }
    return (row_span){rows.first - (rows.first > 0),
                      rows.last + (rows.last < ground->nodes.nz - 1)};
}

/* Takes the rows of column `x` that wait to be drained, less those at the ends that are dry. */
INLINE row_span take_rows(const mesh *ground, const adjoint_space *space, int x)
{
    const lanes *flow = (const lanes *)space->flow + mesh_index(ground, x, 0);
    row_span rows = space->pending[x];
    space->pending[x] = NO_ROWS;
    while (rows.first <= rows.last && !matters(flow[rows.first]))
        rows.first++;
    while (rows.first <= rows.last && !matters(flow[rows.last]))
        rows.last--;
    return rows;
}

static TARGET void retrace(const mesh *ground, const wavefield *waves, int p,
                           const adjoint_space *space)
{
    const int nx = ground->nodes.nx;
    int way = waves->first_seeded + waves->last_seeded < nx ? -1 : 1;
    bool moved = true;
    for (int pass = 0; moved && pass < MOST_PASSES; pass++, way = -way) {
        moved = false;
        for (int i = 0; i < nx; i++) {
            int x = way > 0 ? i : nx - 1 - i;
            row_span rows = take_rows(ground, space, x);
            if (rows.first > rows.last)
                continue;
            const column c = column_at(ground, waves, p, x);
            rows = drain(ground, &c, space, x, rows);
            include_span(&space->pending[x - (x > 0)], rows);
            include_span(&space->pending[x + (x < nx - 1)], rows);
            moved = true;
        }
    }
}
