#include "cli/command.h"
#include "cli/options.h"
#include "simulate/simulation.h"
#include "survey/date.h"

#include <stdio.h>

/* Reads the command line over the defaults already in `plan`. */
static bool parse(int argc, char **argv, simulation *plan, bool *tiny, const char **folder,
                  error *err)
{
    drying_options *ground = &plan->ground;
    const char *start = NULL;
    const command_option options[] = {
        {"tiny", .flag = tiny},
        {"epochs", .integer = &plan->epochs, .least = 1, .most = 10000},
        {"days", .number = &plan->days_apart, .least = 0.001, .most = 100},
        {"start", .text = &start},
        {"drying", .number = &plan->progress, .most = 1},
        {"spacing", .number = &ground->spacing_m, .least = 1, .most = 30},
        {"top", .number = &ground->top_m, .most = 200},
        {"bottom", .number = &ground->bottom_m, .least = 1, .most = 200},
        {"step", .number = &ground->antenna_step_m, .least = 0.02, .most = 5},
        {"cell", .number = &plan->cell_m, .least = 0.05, .most = 2},
        {"noise", .number = &ground->noise_ns, .most = 5},
        {"time-zero", .number = &ground->time_zero_sd_ns, .most = 5},
        {"method", .text = &plan->method_name},
        {"seed", .integer = &ground->seed},
        {0},
    };
    command_operands operands = {.least = 1, .most = 1};
    if (!options_parse(argc, argv, options, &operands, err))
        return false;
    *folder = operands.words[0];
    return !start || date_parse(start, NULL, DATE_AUTO, &plan->first_at, err) ||
           FAIL(err, ERROR_SETTINGS, "--start: %s", err->message);
}

static bool run(int argc, char **argv, error *err)
{
    bool tiny = false;
    const char *folder = NULL;
    simulation plan = simulation_default(false);
    if (!parse(argc, argv, &plan, &tiny, &folder, err))
        return false;
    /* --tiny changes the defaults, which the other options override wherever they stand. */
    plan = simulation_default(tiny);
    if (!parse(argc, argv, &plan, &tiny, &folder, err) || !simulation_write(folder, &plan, err))
        return false;
    printf("Made %s, with its true moisture in %s/truth. Invert its surveys with:\n\n"
           "    vadose invert -c %s/site.conf -o %s/out %s/surveys/*.csv\n",
           folder, folder, folder, folder, folder);
    return true;
}

const command cmd_simulate = {
    "simulate",
    "write a drying campaign whose true moisture is known",
    "[OPTIONS] DIR",
    "Makes a site folder: site.conf, a plain survey for each epoch in surveys/, and the true\n"
    "moisture in truth/cells.csv and truth/zones.csv. The ground is sand with silt lenses, and\n"
    "dries outward from the middle of the transmitter's borehole.\n"
    "\n"
    "      --epochs N      the number of surveys (6)\n"
    "      --days D        the days between them (14)\n"
    "      --start DATE    the time of the first (2025-03-03T09:00:00Z)\n"
    "      --drying F      how far the front gets, from 0 for no change to 1 (1)\n"
    "      --spacing M     the distance between the boreholes (4)\n"
    "      --top M         the depth of the highest antenna (4)\n"
    "      --bottom M      the depth of the lowest (12)\n"
    "      --step M        the greatest step between antenna positions (0.32)\n"
    "      --cell M        the side of a cell (0.25)\n"
    "      --noise NS      the sd of a pick's error (0.2)\n"
    "      --time-zero NS  the sd of a survey's error in time zero (0.3)\n"
    "      --method M      the method that site.conf names\n"
    "      --seed N        chooses the ground and the errors (1)\n"
    "      --tiny          start from a 2 x 2 m panel of 25 picks, for quick trials\n",
    run,
};
