#include "archive/archive.h"
#include "cli/command.h"
#include "cli/options.h"
#include "cli/pairs.h"
#include "method/predict.h"
#include "survey/plain.h"

#include <string.h>

static bool predict(const char *folder, const char *panel_name, survey *pairs, error *err)
{
    archived_model model;
    if (!archive_read_last(folder, panel_name, &model, err))
        return false;
    bool done = predict_picks(&model.ground, &model.errors, pairs->picks, pairs->count, err) &&
                predict_carry_misfit(&model.ground, &model.errors, model.seen, model.seen_count,
                                     pairs->picks, pairs->count, err);
    if (done)
        plain_write(stdout, pairs->picks, pairs->count);
    else
        error_prefix(err, "panel %s", model.panel_name);
    archived_model_free(&model);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    const char *panel_name = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {"panel", .text = &panel_name}, {0}};
    command_operands operands = {.least = 2, .most = 2};
    survey pairs;
    if (!options_parse(argc, argv, options, &operands, err) ||
        !pairs_read(operands.words[1], config, panel_name, &pairs, err))
        return false;
    /* "main" is what a file gets when it names no panel, so it may stand for the only one. */
    bool named = panel_name || strcmp(pairs.panel_name, "main") != 0;
    bool done = predict(operands.words[0], named ? pairs.panel_name : "", &pairs, err);
    survey_free(&pairs);
    return done;
}

const command cmd_predict = {
    "predict",
    "print the times that the last epoch predicts for antenna pairs",
    "[-c CONF] [--panel P] DIR FILE",
    "Prints the times that the last epoch in DIR predicts for the antenna pairs of FILE, as a\n"
    "plain survey. time_sd_ns is the sd of a new pick, with noise and lasting errors. DIR is the\n"
    "output of `vadose invert`, or the daemon's state/archive. FILE needs no times.\n"
    "\n"
    "  -c, --config CONF  the settings for reading FILE (default: ./site.conf, if there is one)\n"
    "      --panel P      the panel (default: the one that FILE names, else the only one in DIR)\n",
    run,
};
