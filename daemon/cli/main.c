/* Chooses the command, and turns its outcome into a message and an exit status. */
#include "cli/command.h"
#include "core/libraries.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void list_commands(FILE *stream)
{
    fputs("usage: vadose COMMAND [ARGUMENTS]\n\n"
          "Soil-moisture monitoring from crosshole radar. Every command has --help.\n\n",
          stream);
    for (const command *const *each = commands; *each; each++)
        fprintf(stream, "  %-10s %s\n", (*each)->name, (*each)->summary);
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* As when `head` has seen enough, which calls for no message. */
static bool reader_has_left(void)
{
    struct pollfd output = {.fd = STDOUT_FILENO};
    return ferror(stdout) && poll(&output, 1, 0) == 1 && (output.revents & POLLERR);
}

static int run(const command *chosen, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (is_help(argv[i])) {
            printf("usage: vadose %s %s\n\n%s", chosen->name, chosen->usage, chosen->help);
            return EXIT_DONE;
        }
    error err = {0};
    bool done = chosen->run(argc, argv, &err);
    if (done && (fflush(stdout) != 0 || ferror(stdout)))
        done = FAIL(&err, ERROR_SYSTEM, "cannot write the output: %s", strerror(errno));
    if (done)
        return EXIT_DONE;
    if (!reader_has_left())
        fprintf(stderr, "vadose %s: %s\n", chosen->name, err.message);
    return err.kind == ERROR_SETTINGS ? EXIT_USAGE : EXIT_FAILED;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        list_commands(stderr);
        return EXIT_USAGE;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        list_commands(stdout);
        return EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("vadose " VADOSE_VERSION);
        return EXIT_DONE;
    }
    libraries_prepare();
    for (const command *const *each = commands; *each; each++)
        if (strcmp((*each)->name, argv[1]) == 0)
            return run(*each, argc - 1, argv + 1);
    fprintf(stderr, "vadose: no command is named '%s'; see 'vadose --help'\n", argv[1]);
    return EXIT_USAGE;
}
