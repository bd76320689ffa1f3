#include "forward/horizon.h"

#include <math.h>

static const float GENEROSITY = 1.06F;
/* A ray's first step reads times this many steps beyond its receiver's cell. */
static const float CLEAR_STEPS = 2.5F;

static float later(float a_ns, float b_ns)
{
    return a_ns > b_ns ? a_ns : b_ns;
}

/* From straight rays through level layers. */
static void guess(const mesh *ground, const batch *group, float *horizon_ns)
{
    for (int lane = 0; lane < SWEEP_LANES; lane++)
        horizon_ns[lane] = 0;
    for (const shot *pair = group->shots; pair < group->shots + group->shot_count; pair++) {
        int from = (int)pair->source.z;
        int to = (int)pair->receiver.z;
        int top = from < to ? from : to;
        int rows = from + to - 2 * top + 1;
        float step_ns = (ground->above_ns[top + rows] - ground->above_ns[top]) / (float)rows;
        float beyond_ns = ((float)M_SQRT2 + CLEAR_STEPS) * ground->node_ns[pair->node];
        horizon_ns[pair->lane] =
            later(GENEROSITY * step_ns * pair->length + beyond_ns, horizon_ns[pair->lane]);
    }
}

/* Lifts the horizon of each source that has a receiver too near it. False if there was none. */
static bool lift(const mesh *ground, const batch *group, const wavefield *waves, float *horizon_ns)
{
    bool lifted = false;
    for (const shot *pair = group->shots; pair < group->shots + group->shot_count; pair++) {
        const float *left = waves->time_ns + (ptrdiff_t)pair->node * SWEEP_LANES + pair->lane;
        const float *right = left + mesh_stride(ground) * SWEEP_LANES;
        float latest_ns =
            later(later(left[0], left[SWEEP_LANES]), later(right[0], right[SWEEP_LANES]));
        if (latest_ns + CLEAR_STEPS * ground->node_ns[pair->node] > horizon_ns[pair->lane]) {
            horizon_ns[pair->lane] = SWEEP_UNREACHED_NS;
            lifted = true;
        }
    }
    return lifted;
}

void horizon_sweep(const sweeper *kernel, const mesh *ground, const batch *group, wavefield *waves)
{
    float horizon_ns[SWEEP_LANES];
    guess(ground, group, horizon_ns);
    sources_ignite(ground, group, horizon_ns, waves);
    kernel->spread(ground, waves);
    if (lift(ground, group, waves, horizon_ns)) {
        sources_ignite(ground, group, horizon_ns, waves);
        kernel->spread(ground, waves);
    }
}
