#include "survey/formats.h"

#include <math.h>
#include <stdio.h>

bool picked_read(const trace_set *traces, const read_options *options, ray_set *rays, error *err)
{
    const trace *end = traces->traces + traces->count;
    size_t wanted = 0;
    for (const trace *each = traces->traces; each < end; each++)
        wanted += options->pairs_only || !isnan(each->time_ns);
    if (wanted == 0)
        return FAIL(err, ERROR_INPUT, "none of the %zu traces shows a first arrival",
                    traces->count);
    if (!rays_reserve(rays, wanted, err))
        return false;
    for (const trace *each = traces->traces; each < end; each++)
        if (options->pairs_only || !isnan(each->time_ns))
            rays->items[rays->count++] =
                (ray){.at = {{0, 0, each->tx_position_m}, {0, 0, each->rx_position_m}},
                      .time = each->time_ns - (options->raw_times ? 0 : each->time_zero_ns),
                      .sd = each->sd_ns};
    rays->geometry = RAYS_ALONG_HOLES;
    rays->vertical = VERTICAL_DEPTH;
    rays->measured = true;
    rays->period_ns = traces->period_ns;
    snprintf(rays->heading.date, sizeof rays->heading.date, "%s", traces->date);
    notes_add(&rays->assumptions, "%s", traces->assumptions.text);
    notes_add(&rays->warnings, "%s", traces->warnings.text);
    return true;
}
