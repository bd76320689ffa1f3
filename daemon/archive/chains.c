#include "archive/chains.h"

/* Puts values[member] into column `at` of table[chain][draw][width]. */
static void sort_by_chain(const ensemble *ground, const float *values, size_t at, size_t width,
                          float *table)
{
    size_t draws = ground->members / ground->chains;
    for (size_t member = 0; table && member < draws * ground->chains; member++)
        table[(member % ground->chains * draws + member / ground->chains) * width + at] =
            values[member];
}

static void put_zones(netcdf *out, const epoch *result, arena *scratch)
{
    const ensemble *ground = &result->inversion.ground;
    size_t zones = result->zone_count;
    float *theta = ARENA_NEW(scratch, float, (ground->members * zones));
    float *change = ARENA_NEW(scratch, float, (ground->members * zones));
    for (size_t zone = 0; zone < zones; zone++) {
        sort_by_chain(ground, result->moisture.zones[zone].theta, zone, zones, theta);
        sort_by_chain(ground, result->moisture.zones[zone].change, zone, zones, change);
    }
    netcdf_axis(out, (netcdf_variable){"zone", NETCDF_TEXT, .values = result->zone_names}, zones);
    netcdf_put(out, (netcdf_variable){"zone_theta", NETCDF_FLOAT, theta, "m3 m-3", "moisture",
                                      .axes = {"chain", "draw", "zone"}});
    if (!result->is_baseline)
        netcdf_put(out, (netcdf_variable){"zone_change", NETCDF_FLOAT, change, "m3 m-3",
                                          "change since the baseline",
                                          .axes = {"chain", "draw", "zone"}});
}

static void put_series(netcdf *out, const ensemble *ground, netcdf_variable series, arena *scratch)
{
    float *table = ARENA_NEW(scratch, float, ground->members);
    sort_by_chain(ground, series.values, 0, 1, table);
    netcdf_put(out, (netcdf_variable){series.name, NETCDF_FLOAT, table, series.units,
                                      series.meaning, .axes = {"chain", "draw"}});
}

static void put_mean_slowness(netcdf *out, const ensemble *ground, arena *scratch)
{
    size_t nodes = grid_nodes(&ground->nodes);
    float *mean = ARENA_NEW(scratch, float, ground->members);
    if (!mean)
        return;
    for (size_t member = 0; member < ground->members; member++) {
        double sum = 0;
        for (size_t node = 0; node < nodes; node++)
            sum += ground->slowness_ns_m[member * nodes + node];
        mean[member] = (float)(sum / (double)nodes);
    }
    put_series(out, ground,
               (netcdf_variable){"mean_slowness_ns_m", .values = mean, .units = "ns m-1",
                                 .meaning = "mean over the nodes"},
               scratch);
}

void chains_write(netcdf *out, const epoch *result, arena *scratch)
{
    const method_output *found = &result->inversion;
    const ensemble *ground = &found->ground;
    if (ground->chains == 0)
        return;
    netcdf_group(out, "posterior");
    netcdf_text(out, "inference_library", "vadose");
    netcdf_text(out, "inference_library_version", VADOSE_VERSION);
    netcdf_axis(out, (netcdf_variable){.name = "chain"}, ground->chains);
    netcdf_axis(out, (netcdf_variable){.name = "draw"}, ground->members / ground->chains);
    put_mean_slowness(out, ground, scratch);
    for (const parameter *each = found->parameters;
         each < found->parameters + found->parameter_count; each++)
        if (each->draws)
            put_series(out, ground, (netcdf_variable){each->name, .values = each->draws}, scratch);
    if (result->zone_count > 0)
        put_zones(out, result, scratch);
}
