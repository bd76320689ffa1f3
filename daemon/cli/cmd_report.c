#include "cli/command.h"
#include "cli/options.h"
#include "report/report.h"
#include "store/session.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { MOST_MEGABYTES = 500 };

static bool write_of_site(report_writer *writer, const char *config, error *err)
{
    session here;
    bool done = session_open(&here, config, err) && report_site(writer, &here.db, &here.site, err);
    session_close(&here);
    return done;
}

/* The page replaces its file, which must not be done to a link or to a device. */
static bool choose_target(report_writer *writer, char target[PATH_MAX], error *err)
{
    struct stat status;
    if (!writer->path)
        return FAIL(err, ERROR_SETTINGS, "name a file for the page with -o");
    if (stat(writer->path, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode) || !realpath(writer->path, target))
        return FAIL(err, ERROR_SETTINGS, "%s is not a regular file", writer->path);
    writer->path = target;
    return true;
}

static bool run(int argc, char **argv, error *err)
{
    report_writer writer = {0};
    const char *config = NULL;
    const command_option options[] = {
        OPTION_CONFIG(&config),
        {"output", 'o', .text = &writer.path},
        {"megabytes", .number = &writer.megabytes, .least = 0.01, .most = MOST_MEGABYTES},
        {0},
    };
    command_operands folder = {.most = 1};
    char target[PATH_MAX];
    if (!options_parse(argc, argv, options, &folder, err) || !choose_target(&writer, target, err))
        return false;
    bool done = folder.count ? report_folder(&writer, folder.words[0], &(campaign){0}, err)
                             : write_of_site(&writer, config, err);
    report_writer_free(&writer);
    return done && (writer.unreadable == 0 ||
                    FAIL(err, ERROR_INPUT, "%s is written, but lacks %zu of the epochs: %s",
                         writer.path, writer.unreadable, writer.first_unreadable.message));
}

const command cmd_report = {
    "report",
    "write the site's state, histories and sections as one web page",
    "[-c CONF] [--megabytes N] -o FILE.html [DIR]",
    "Writes one HTML page, which needs no network: the state of the zones and of the system,\n"
    "histories, sections, and the quality of each inversion. It shows the site, with the daemon\n"
    "up or down, or else DIR, the output of `vadose invert`.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n"
    "  -o, --output FILE  the page\n"
    "      --megabytes N  the room for data (9); beyond it, fewer epochs have sections\n",
    run,
};
