/* probe_picks FILE [AIR_SHOT_M] prints, for each raw trace, its two positions, time, sd and time
 * zero. Unlike `vadose check` it keeps the traces that have no pick or are not crosshole. */
#include "traces/traces.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    trace_settings settings = {.tx_positions_m = {NAN, NAN, NAN},
                               .rx_positions_m = {NAN, NAN, NAN},
                               .air_shot_m = argc > 2 ? strtod(argv[2], NULL) : NAN};
    trace_set set = {0};
    error err = {.message = "usage: probe_picks FILE [AIR_SHOT_M]"};
    bool ok = argc > 1 && traces_read(argv[1], &settings, &set, &err);
    for (size_t i = 0; ok && i < set.count; i++) {
        const trace *shot = &set.traces[i];
        printf("%.4f %.4f %.4f %.4f %.4f\n", shot->tx_position_m, shot->rx_position_m,
               shot->time_ns, shot->sd_ns, shot->time_zero_ns);
    }
    fprintf(stderr, "%s\n", ok ? set.warnings.text : err.message);
    traces_free(&set);
    return ok ? 0 : 1;
}
