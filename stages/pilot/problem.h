/* One epoch of a pilot-point method, up to the point where a sampler takes over: the grid, SIRT,
 * the pilot points, their MRE priors and their memory. The parameters are the permittivity at each
 * pilot point, and then the variogram's range. */
#pragma once

#include "memory/record.h"
#include "pilot/delays.h"
#include "prior/density.h"
#include "prior/sgs.h"

#include <math.h>

typedef enum { MEMORY_WIDENED, MEMORY_PAPER } memory_kind;
typedef enum { PRIOR_MRE, PRIOR_UNIFORM } prior_kind;

typedef struct {
    long pilot_points;
    double prior_sd;
    double eps_limits[2], anisotropy, node_m; /* NaN for their defaults */
    int memory;
    long members, most_picks;
    int prior;
    const char *pilots_at;    /* x and depth of each in turn; NULL for a lattice */
    double range_limits_m[2]; /* the defaults unless they are positive */
} pilot_options;

/* The indices from which an epoch's random streams derive. */
enum {
    SEED_PATH,
    SEED_SOBOL,
    SEED_SIMULATION,
    SEED_RESAMPLE,
    SEED_THIN,
    SEED_ROUGHNESS,
    SEED_CHAINS,
    SEED_DETAIL
};

/* It borrows the input and the options, and fills the output as the work goes on. */
typedef struct {
    const method_input *input;
    const pilot_options *options;
    method_output *output;
    bool published; /* the paper's tight first bounds, and isotropy by default */
    uint64_t seed;  /* of this epoch */

    grid nodes;
    delay_knots delays;
    size_t pilots;
    int *pilot_node;
    sgs_path path;
    double least_eps, most_eps, least_range_m, most_range_m, sirt_range_m;

    bool *reached;            /* for each node, whether a straight ray passes near */
    density *prior;           /* for each parameter, from SIRT */
    density *start;           /* the prior times the memory function: what a sampler starts from */
    const pilot_record *past; /* NULL at the baseline */
    arena heap;
} pilot_problem;

/* The caller frees `heap`, after a failure too. */
bool pilot_prepare(const method_input *input, const pilot_options *options, bool published,
                   method_output *output, pilot_problem *task, error *err);

/* Allocates the output's ensemble, with equal weights and each member's baseline. */
bool pilot_ensemble(pilot_problem *task, error *err);

/* A solver for each worker, in an array that ends with NULL. */
eikonal **pilot_solvers(const pilot_problem *task, const pick *pairs, size_t count, error *err);
void pilot_solvers_free(eikonal **solvers);

static inline double eps_of(double slowness_ns_m)
{
    return slowness_ns_m * LIGHT_M_PER_NS * slowness_ns_m * LIGHT_M_PER_NS;
}

static inline double slowness_of(double eps)
{
    return sqrt(eps) / LIGHT_M_PER_NS;
}

/* A simulation has no bounds, but nothing is faster than air. */
static inline float no_faster_than_air(float slowness_ns_m)
{
    const float air_ns_m = (float)(1 / LIGHT_M_PER_NS);
    return slowness_ns_m > air_ns_m ? slowness_ns_m : air_ns_m;
}
