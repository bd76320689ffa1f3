/* A command of the program. Each lives in cli/cmd_NAME.c, as `const command cmd_NAME`. */
#pragma once

#include "core/error.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef struct {
    const char *name;
    const char *summary; /* one line */
    const char *usage;   /* the arguments, after "vadose NAME" */
    const char *help;    /* the rest of --help */
    /* argv[0] is the command's name. The caller prints the error and chooses the exit status. */
    bool (*run)(int argc, char **argv, error *err);
} command;

/* Ends with NULL. */
extern const command *const commands[];
