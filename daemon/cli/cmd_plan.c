#include "cli/command.h"
#include "cli/options.h"
#include "cli/pairs.h"
#include "planning/geometry.h"
#include "planning/pilots.h"

#include <limits.h>

typedef struct {
    const char *config, *method_name, *panel_name;
    const char *path; /* NULL for the geometry's own pairs */
    geometry layout;
    bool pilot_points;
    long seed, threads;
} request;

static bool parse(int argc, char **argv, request *asked, planning *work, error *err)
{
    geometry *layout = &asked->layout;
    trial_options *ground = &work->ground;
    const command_option options[] = {
        OPTION_CONFIG(&asked->config),
        {"spacing", .number = &layout->spacing_m, .least = 0.5, .most = 50},
        {"top", .number = &layout->top_m, .most = 200},
        {"bottom", .number = &layout->bottom_m, .least = 0.5, .most = 200},
        {"step", .number = &layout->step_m, .least = 0.02, .most = 5},
        {"angle", .number = &layout->most_angle_deg, .most = 89},
        {"eps", .number = &ground->eps_mean, .least = 2, .most = 60},
        {"eps-sd", .number = &ground->eps_sd, .most = 20},
        {"across", .number = &ground->across_m, .least = 0.05, .most = 100},
        {"down", .number = &ground->down_m, .least = 0.05, .most = 100},
        {"noise", .number = &ground->noise_ns, .most = 5},
        {"trials", .integer = &work->trials, .least = 1, .most = 1000},
        {"pilot-points", .flag = &asked->pilot_points},
        {"panel", .text = &asked->panel_name},
        {"method", .text = &asked->method_name},
        {"seed", .integer = &asked->seed},
        {"threads", .integer = &asked->threads, .most = SITE_MOST_THREADS},
        {0},
    };
    command_operands operands = {.most = 1};
    if (!options_parse(argc, argv, options, &operands, err))
        return false;
    asked->path = operands.count ? operands.words[0] : NULL;
    return true;
}

static bool find_pairs(const request *asked, survey *picks, error *err)
{
    if (asked->path)
        return (asked->pilot_points ? picks_read : pairs_read)(asked->path, asked->config,
                                                               asked->panel_name, picks, err);
    bool done = geometry_pairs(&asked->layout, picks, err);
    if (asked->panel_name)
        snprintf(picks->panel_name, sizeof picks->panel_name, "%s", asked->panel_name);
    return done;
}

static bool answer(const request *asked, planning *work, error *err)
{
    site_config *site = work->site;
    site->seed = asked->seed == LONG_MIN ? site->seed : asked->seed;
    work->ground.time_zero_sd_ns = site->errors.time_zero_sd_ns;
    if ((asked->method_name && !site_choose_method(site, asked->method_name, err)) ||
        !find_pairs(asked, work->picks, err) || !survey_normalise(work->picks, err))
        return false;
    work->threads = pool_new((int)(asked->threads < 0 ? site->threads : asked->threads), err);
    if (!work->threads)
        return false;
    arena heap = {0};
    ensemble truth;
    bool done = asked->pilot_points
                    ? (asked->path || planning_simulate(work, 0, &truth, &heap, err)) &&
                          pilots_print(work, stdout, err)
                    : worth_print(work, stdout, err);
    arena_free(&heap);
    pool_free(work->threads);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    site_config site;
    survey picks = {0};
    request asked = {.layout = {.spacing_m = 4,
                                .top_m = 4,
                                .bottom_m = 12,
                                .step_m = 0.25,
                                .most_angle_deg = 50},
                     .seed = LONG_MIN,
                     .threads = -1};
    planning work = {&site,
                     &picks,
                     {.eps_mean = 7, .eps_sd = 1.5, .across_m = 3, .down_m = 0.5, .noise_ns = 0.3},
                     .trials = 3};
    if (!parse(argc, argv, &asked, &work, err) ||
        !site_load(asked.config, SITE_OPTIONAL, &site, err))
        return false;
    bool done = answer(&asked, &work, err);
    survey_free(&picks);
    site_free(&site);
    return done;
}

const command cmd_plan = {
    "plan",
    "say how well a proposed survey would measure moisture",
    "[-c CONF] [OPTIONS] [FILE]",
    "Surveys random grounds with a proposed geometry, inverts them, and prints as CSV the width\n"
    "of the 90 % moisture interval, the error and the coverage, for cells and for each zone: with\n"
    "all the sources, then with a half, a quarter and an eighth. The geometry is that of the\n"
    "first five options, or the antenna pairs of FILE.\n"
    "\n"
    "      --spacing M     the distance between the boreholes (4)\n"
    "      --top M         the depth of the highest antenna (4)\n"
    "      --bottom M      the depth of the lowest (12)\n"
    "      --step M        the greatest step between antenna positions (0.25)\n"
    "      --angle DEG     the steepest ray, from level (50)\n"
    "      --eps E         the ground's mean permittivity (7)\n"
    "      --eps-sd E      its sd (1.5)\n"
    "      --across M      its integral scale across (3)\n"
    "      --down M        and down (0.5)\n"
    "      --noise NS      the sd of a pick's error (0.3)\n"
    "      --trials N      the number of grounds (3)\n"
    "      --pilot-points  choose the number of pilot points instead, by the CRPS of unseen\n"
    "                      picks: those of FILE, or without it those of one random ground\n"
    "  -c, --config CONF   the settings (default: ./site.conf, if there is one)\n"
    "      --panel P       the panel whose zones and extent count\n"
    "      --method M      in place of [inversion] method\n"
    "      --seed N        in place of [inversion] seed; it chooses the grounds too\n"
    "      --threads N     in place of [inversion] threads\n",
    run,
};
