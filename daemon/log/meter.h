/* Shows how far long work has come and how long it has left: as a bar on a terminal, and elsewhere
 * as a line of the log now and then. */
#pragma once

#include "core/progress.h"

/* Starts with only its title, which it borrows. */
typedef struct {
    const char *title;
    char step[48];
    double step_began_at, step_began_fraction, logged_at;
} meter;

void meter_show(meter *gauge, const char *step, double fraction);

/* A watcher that shows the meter and never cancels. */
progress meter_watcher(meter *gauge);
