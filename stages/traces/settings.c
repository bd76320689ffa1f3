#include "traces/traces.h"

const char *const sweep_order_names[] = {"same", "alternate", "level", NULL};
