#include "cli/command.h"

#include <stddef.h>

#define COMMAND(name) extern const command name;
#include "commands.inc"
#undef COMMAND

const command *const commands[] = {
#define COMMAND(name) &(name),
#include "commands.inc"
    NULL,
};
