#include "pilot/delays.h"

#include <math.h>

enum { MOST_DEPTHS = 128, ANGLE_MODES = 2, SIDES = 2 };
static const double ANGLE_STEP_DEGREES = 90.0 / (ANGLE_KNOTS - 1);
static const double STEEP_DEGREES = 45;
/* Of the square and the cube of the angle. Layers too thin to see delay steep rays too, and tighter
 * bounds would let them pass for a time zero. */
static const double STEEP_SD_NS[ANGLE_MODES] = {1, 0.4};
static const double BEND_M = 1.5; /* of a crooked borehole */
static const double BEND_SD_NS = 0.12;
static const double LASTING_GATHER_SD_NS = 0.05;
static const double NEW_GATHER_SD_NS = 0.02;

delay_knots delay_knots_for(const grid *nodes)
{
    size_t depths = nodes->nz < MOST_DEPTHS ? (size_t)nodes->nz : MOST_DEPTHS;
    return (delay_knots){nodes->top_m, nodes->step_m * (nodes->nz - 1) / (double)(depths - 1),
                         depths, ANGLE_KNOTS + SIDES * depths};
}

void pair_ends(const pick *ray, float end_m[4])
{
    int tx = ray->tx_x_m <= ray->rx_x_m ? 0 : 2;
    end_m[tx] = (float)ray->tx_x_m;
    end_m[tx + 1] = (float)ray->tx_depth_m;
    end_m[2 - tx] = (float)ray->rx_x_m;
    end_m[3 - tx] = (float)ray->rx_depth_m;
}

static double interpolate(const float *values, size_t count, double position)
{
    position = fmin(fmax(position, 0), (double)count - 1);
    size_t knot = (size_t)fmin(position, (double)count - 2);
    return values[knot] + (position - (double)knot) * (values[knot + 1] - values[knot]);
}

double delay_of(const delay_knots *layout, const float *delay_ns, const pick *ray)
{
    float end_m[4];
    pair_ends(ray, end_m);
    double degrees = atan2f(fabsf(end_m[3] - end_m[1]), end_m[2] - end_m[0]) * 180 / M_PI;
    double sum = interpolate(delay_ns, ANGLE_KNOTS, degrees / ANGLE_STEP_DEGREES);
    for (size_t side = 0; side < SIDES; side++)
        sum += interpolate(delay_ns + ANGLE_KNOTS + side * layout->depths, layout->depths,
                           (end_m[2 * side + 1] - layout->top_m) / layout->step_m);
    return sum;
}

static float *add_mode(const delay_knots *layout, double sd_ns, delay_modes *modes)
{
    modes->sd_ns[modes->count] = sd_ns;
    return modes->pattern + modes->count++ * layout->knots;
}

static void add_lasting_modes(const delay_knots *layout, delay_modes *modes)
{
    for (int mode = 0; mode < ANGLE_MODES; mode++) {
        float *pattern = add_mode(layout, STEEP_SD_NS[mode], modes);
        for (int knot = 0; knot < ANGLE_KNOTS; knot++)
            pattern[knot] = (float)pow(knot * ANGLE_STEP_DEGREES / STEEP_DEGREES, 2 + mode);
    }
    size_t stride = (size_t)ceil(BEND_M / layout->step_m);
    for (size_t side = 0; side < SIDES; side++)
        for (size_t centre = 0; centre < layout->depths; centre += stride) {
            float *hole = add_mode(layout, BEND_SD_NS, modes) + ANGLE_KNOTS + side * layout->depths;
            for (size_t knot = 0; knot < layout->depths; knot++) {
                double away = ((double)knot - (double)centre) / (double)stride;
                hole[knot] = fabs(away) < 4 ? (float)exp(-0.5 * away * away) : 0;
            }
        }
}

static float nearest_station_m(const survey *picks, size_t side, double depth_m)
{
    float best_m = INFINITY;
    for (size_t i = 0; i < picks->count; i++) {
        float end_m[4];
        pair_ends(&picks->picks[i], end_m);
        if (fabs(end_m[2 * side + 1] - depth_m) < fabs(best_m - depth_m))
            best_m = end_m[2 * side + 1];
    }
    return best_m;
}

/* Each knot moves with the antenna's nearest station. */
static void add_gather_modes(const delay_knots *layout, const survey *picks, size_t side,
                             delay_modes *modes)
{
    float *pattern = NULL;
    float last_m = 0;
    for (size_t knot = 0; knot < layout->depths; knot++) {
        float station_m =
            nearest_station_m(picks, side, layout->top_m + (double)knot * layout->step_m);
        if (!pattern || station_m != last_m) {
            modes->gathers[modes->count] = (gather){.side = side, .depth_m = station_m};
            pattern = add_mode(layout, modes->gather_sd_ns, modes);
        }
        pattern[ANGLE_KNOTS + side * layout->depths + knot] = 1;
        last_m = station_m;
    }
}

bool delay_modes_for(const delay_knots *layout, const survey *picks, double time_zero_sd_ns,
                     bool baseline, arena *heap, delay_modes *modes)
{
    size_t most = 2 * layout->knots;
    *modes = (delay_modes){.pattern = ARENA_NEW(heap, float, (most * layout->knots)),
                           .sd_ns = ARENA_NEW(heap, double, most),
                           .gathers = ARENA_NEW(heap, gather, most)};
    if (heap->failed)
        return false;
    float *time_zero = add_mode(layout, (baseline ? 1 : M_SQRT2) * time_zero_sd_ns, modes);
    for (int knot = 0; knot < ANGLE_KNOTS; knot++)
        time_zero[knot] = 1;
    add_mode(layout, 0, modes); /* MODE_LEVEL, until a widened memory sizes it */
    if (baseline)
        add_lasting_modes(layout, modes);
    modes->first_gather = modes->count;
    modes->gather_sd_ns = baseline ? LASTING_GATHER_SD_NS : NEW_GATHER_SD_NS;
    for (size_t side = 0; side < SIDES; side++)
        add_gather_modes(layout, picks, side, modes);
    return true;
}

bool delays_publish(const delay_knots *layout, const float *delay_ns, size_t members, arena *heap,
                    pick_errors *errors)
{
    delay_curve *curves[] = {&errors->angle, &errors->left, &errors->right};
    for (size_t k = 0; k <= SIDES; k++) {
        size_t knots = k == 0 ? ANGLE_KNOTS : layout->depths;
        delay_curve *curve = curves[k];
        *curve = (delay_curve){knots, ARENA_NEW(heap, double, knots),
                               ARENA_NEW(heap, float, (members * knots))};
        if (heap->failed)
            return false;
        for (size_t knot = 0; knot < knots; knot++) {
            curve->at[knot] = k == 0 ? (double)knot * ANGLE_STEP_DEGREES
                                     : layout->top_m + (double)knot * layout->step_m;
            for (size_t member = 0; member < members; member++)
                curve->delay_ns[member * knots + knot] = delay_ns[member * layout->knots + knot];
        }
        delay_ns += knots;
    }
    return true;
}
