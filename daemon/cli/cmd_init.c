#include "cli/command.h"
#include "cli/options.h"
#include "config/site.h"
#include "files/durable.h"
#include "survey/files.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char EXAMPLE[] = {
#include "example_site.inc"
    0};

#define EXAMPLE_NAME "name = example"

/* The folder's own name, less whatever would need quoting. */
static void name_site(const char *folder, char name[PANEL_NAME_SIZE])
{
    char whole[PATH_MAX];
    const char *given = realpath(folder, whole) ? file_name(whole) : "";
    if (!*given || strlen(given) >= PANEL_NAME_SIZE)
        given = "site";
    for (; *given; given++) {
        unsigned char byte = (unsigned char)*given;
        *name++ = (char)(isalnum(byte) || byte > SCHAR_MAX || strchr("._", byte) ? byte : '-');
    }
    *name = '\0';
}

static bool write_settings(const char *folder, const char *path, error *err)
{
    char name[PANEL_NAME_SIZE];
    name_site(folder, name);
    const char *line = strstr(EXAMPLE, EXAMPLE_NAME);
    char *text;
    if (asprintf(&text, "%.*sname = %s%s", (int)(line - EXAMPLE), EXAMPLE, name,
                 line + strlen(EXAMPLE_NAME)) < 0)
        return FAIL_MEMORY(err);
    bool done = durable_write(path, text, strlen(text), err);
    free(text);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    command_operands operands = {.least = 1, .most = 1};
    if (!options_parse(argc, argv, (const command_option[]){{0}}, &operands, err))
        return false;
    const char *folder = operands.words[0];
    char path[PATH_MAX];
    char inbox[PATH_MAX];
    snprintf(path, sizeof path, "%s/site.conf", folder);
    snprintf(inbox, sizeof inbox, "%s/surveys", folder);
    if (!durable_make_folder(folder, err))
        return false;
    struct stat status;
    if (lstat(path, &status) == 0)
        return FAIL(err, ERROR_INPUT, "%s already exists, and was left as it is", path);
    if (!durable_make_folder(inbox, err) || !write_settings(folder, path, err))
        return false;
    printf("Made %s. Put surveys in %s, and start the daemon with:\n\n    vadose run -c %s\n", path,
           inbox, path);
    return true;
}

const command cmd_init = {
    "init",
    "make a site folder with a commented site.conf",
    "DIR",
    "Makes DIR, with a commented site.conf and an empty inbox, DIR/surveys. The site is named\n"
    "after the folder. A site.conf that is already there is never replaced.\n",
    run,
};
