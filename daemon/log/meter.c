#include "log/meter.h"

#include "files/clock.h"
#include "log/log.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double LEAST_TIMED_SECONDS = 2, LOG_EVERY_SECONDS = 60;

/* By the pace of this step alone: steps differ, and resumed work begins with a leap. */
void meter_show(meter *gauge, const char *step, double fraction)
{
    double now = clock_seconds();
    if (strcmp(gauge->step, step) != 0) {
        snprintf(gauge->step, sizeof gauge->step, "%s", step);
        gauge->step_began_at = gauge->logged_at = now;
        gauge->step_began_fraction = fraction;
    }
    double seconds = now - gauge->step_began_at;
    if (seconds < LEAST_TIMED_SECONDS || fraction <= gauge->step_began_fraction) {
        log_bar(gauge->title, step, fraction);
        return;
    }
    double left = seconds * (1 - fraction) / (fraction - gauge->step_began_fraction);
    char text[sizeof gauge->step + 48];
    snprintf(text, sizeof text, "%s, about %.0f %s left", gauge->step,
             ceil(left < 100 ? left : left / 60), left < 100 ? "s" : "min");
    if (!log_bar(gauge->title, text, fraction) && now > gauge->logged_at + LOG_EVERY_SECONDS) {
        log_info("%s: %.0f %%, %s", gauge->title, 100 * fraction, text);
        gauge->logged_at = now;
    }
}

static bool show(void *gauge, const char *step, double fraction)
{
    meter_show(gauge, step, fraction);
    return true;
}

progress meter_watcher(meter *gauge)
{
    return (progress){show, gauge};
}
