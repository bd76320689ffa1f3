#include "survey/vertical.h"

#include <math.h>

/* An antenna may stand this far above depth 0, on uneven ground. */
static const double HIGHEST_M = 1;

/* A survey whose top antenna seems deeper than this has probably been misread. */
static const double DEEPEST_TOP_M = 50;

typedef struct {
    double least, most;
    bool negative; /* most of them are */
} z_range;

double vertical_surface_m(const read_options *options)
{
    double surface_m = options->input.surface_elevation_m;
    if (!isnan(surface_m))
        return surface_m;
    for (size_t i = 0; i < options->borehole_count; i++)
        surface_m = fmax(surface_m, options->boreholes[i].collar_m[2]);
    return surface_m;
}

static z_range measure(const ray_set *rays)
{
    z_range range = {INFINITY, -INFINITY, false};
    long balance = 0;
    for (size_t i = 0; i < rays->count; i++)
        for (int end = 0; end < ENDS; end++) {
            double z = rays->items[i].at[end][AXIS_Z];
            range.least = fmin(range.least, z);
            range.most = fmax(range.most, z);
            balance += (z > 0) - (z < 0);
        }
    range.negative = balance < 0;
    return range;
}

static bool count_down_from(double surface_m, ray_set *rays)
{
    for (size_t i = 0; i < rays->count; i++)
        for (int end = 0; end < ENDS; end++)
            rays->items[i].at[end][AXIS_Z] = surface_m - rays->items[i].at[end][AXIS_Z];
    notes_add(&rays->assumptions, "the vertical coordinate is elevation, with depth 0 at %g m",
              surface_m);
    return true;
}

static bool from_depths(ray_set *rays, z_range z)
{
    if (z.negative && z.most <= HIGHEST_M)
        return count_down_from(0, rays);
    notes_add(&rays->assumptions, "the vertical coordinate is depth");
    return true;
}

static bool from_elevations(ray_set *rays, z_range z, double surface_m, error *err)
{
    if (z.most <= (isnan(surface_m) ? 0 : surface_m) + HIGHEST_M)
        return count_down_from(isnan(surface_m) ? 0 : surface_m, rays);
    return FAIL(err, ERROR_INPUT,
                "the elevations reach %g m, above %s: set surface_elevation_m in [input], or "
                "vertical = depth if they are depths",
                z.most, isnan(surface_m) ? "0, and the ground's is not known" : "the ground");
}

static bool is_likely_top(double depth_m)
{
    return depth_m >= -HIGHEST_M && depth_m <= DEEPEST_TOP_M;
}

/* For a column called z, or one with no name. */
static bool from_either(ray_set *rays, z_range z, const read_options *options, error *err)
{
    double surface_m = vertical_surface_m(options);
    bool as_elevation = is_likely_top(surface_m - z.most);
    bool as_depth = is_likely_top(z.negative ? -z.most : z.least) ||
                    (z.negative && z.most < 0 && isnan(surface_m));
    /* A local datum near the ground, or a setting made for these very files, leaves no doubt. */
    bool expected = (z.negative && fabs(surface_m) <= 2 * HIGHEST_M) ||
                    !isnan(options->input.surface_elevation_m);
    if (as_elevation && (!as_depth || expected))
        return count_down_from(surface_m, rays);
    if (as_depth && !as_elevation)
        return from_depths(rays, z);
    return FAIL(err, ERROR_INPUT,
                "the vertical coordinates, %g to %g m, may be depths or elevations: in [input] set "
                "vertical = depth, or vertical = elevation and surface_elevation_m",
                z.least, z.most);
}

bool vertical_to_depth(ray_set *rays, const read_options *options, error *err)
{
    z_range z = measure(rays);
    double surface_m = vertical_surface_m(options);
    /* The setting is for files that leave a doubt, which a column called depth does not. */
    bool named_depth = rays->vertical == VERTICAL_DEPTH && !(z.least > DEEPEST_TOP_M);
    vertical_choice choice =
        options->input.vertical && !named_depth ? options->input.vertical : rays->vertical;
    if (choice == VERTICAL_DEPTH)
        return from_depths(rays, z);
    if (choice == VERTICAL_AUTO)
        return from_either(rays, z, options, err);
    bool below_ground_level = z.negative && surface_m - z.most > DEEPEST_TOP_M;
    if (below_ground_level && !options->input.vertical)
        return from_either(rays, z, options, err);
    return from_elevations(rays, z, surface_m, err);
}
