#include "traces/traces.h"

#include <math.h>

const char *const sweep_order_names[] = {"same", "alternate", "level", NULL};

const trace_settings STATION_TRACES = {.tx_positions_m = {NAN, NAN, NAN},
                                       .rx_positions_m = {NAN, NAN, NAN},
                                       .air_shot_m = NAN,
                                       .at_station = true};
