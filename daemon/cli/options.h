/* A command's options, described as a table. */
#pragma once

#include "core/error.h"

/* One of the five targets is set. It keeps its value if the option is not given. */
typedef struct {
    const char *name; /* without its dashes */
    char letter;      /* or 0 */
    bool *flag;
    const char **text;
    long *integer;
    double *number;
    double least, most; /* bounds on an integer or number, unless both are 0 */
    int *choice;        /* gets an index into `choices`, which end with NULL */
    const char *const *choices;
} command_option;

#define OPTION_CONFIG(path) ((command_option){"config", 'c', .text = (path)})

/* The arguments that are not options. The caller sets the bounds on their count. */
typedef struct {
    int least, most;
    char **words;
    int count;
} command_operands;

/* `options` ends with {0}. `operands` is NULL if the command takes none. */
bool options_parse(int argc, char **argv, const command_option *options, command_operands *operands,
                   error *err);
