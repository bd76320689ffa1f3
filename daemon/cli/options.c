#include "cli/options.h"

#include "core/setting.h"

#include <assert.h>
#include <getopt.h>
#include <string.h>

enum { MOST_OPTIONS = 24, FIRST_LONG_CODE = 256 };

typedef struct {
    struct option names[MOST_OPTIONS + 1];
    char letters[2 * MOST_OPTIONS + 2];
} getopt_tables;

static int code_of(const command_option *options, int index)
{
    return options[index].letter ? options[index].letter : FIRST_LONG_CODE + index;
}

static getopt_tables tabulate(const command_option *options)
{
    getopt_tables tables = {.letters = ":"};
    char *end = tables.letters + 1;
    for (int i = 0; options[i].name; i++) {
        assert(i < MOST_OPTIONS);
        int argument = options[i].flag ? no_argument : required_argument;
        tables.names[i] = (struct option){options[i].name, argument, NULL, code_of(options, i)};
        if (options[i].letter)
            *end++ = options[i].letter;
        if (options[i].letter && !options[i].flag)
            *end++ = ':';
    }
    return tables;
}

static bool store(const command_option *option, const char *text, error *err)
{
    if (option->flag)
        *option->flag = true;
    if (option->text)
        *option->text = text;
    if (option->flag || option->text)
        return true;
    char name[64] = "--";
    strncat(name, option->name, sizeof name - sizeof "--");
    if (option->choice) {
        const setting key = {name, SETTING_CHOICE, .choices = option->choices};
        return setting_parse(&key, text, option->choice, NULL, err);
    }
    const setting key = {name, option->integer ? SETTING_INTEGER : SETTING_NUMBER,
                         .least = option->least, .most = option->most};
    void *target = option->integer ? (void *)option->integer : option->number;
    return setting_parse(&key, text, target, NULL, err);
}

static bool take_option(int code, char **argv, const command_option *options, error *err)
{
    for (int i = 0; options[i].name; i++)
        if (code_of(options, i) == code)
            return store(&options[i], optarg, err);
    if (code == ':')
        return FAIL(err, ERROR_SETTINGS, "%s needs a value", argv[optind - 1]);
    if (optopt && strncmp(argv[optind - 1], "--", 2) != 0)
        return FAIL(err, ERROR_SETTINGS, "unknown option -%c", optopt);
    return FAIL(err, ERROR_SETTINGS, "unknown option %s", argv[optind - 1]);
}

static bool parse(int argc, char **argv, const command_option *options, command_operands *operands,
                  error *err)
{
    getopt_tables tables = tabulate(options);
    optind = 0; /* makes getopt start afresh */
    for (int code; (code = getopt_long(argc, argv, tables.letters, tables.names, NULL)) != -1;)
        if (!take_option(code, argv, options, err))
            return false;
    operands->words = argv + optind;
    operands->count = argc - optind;
    if (operands->count < operands->least)
        return FAIL(err, ERROR_SETTINGS, "an argument is missing");
    if (operands->count > operands->most)
        return FAIL(err, ERROR_SETTINGS, "unexpected argument '%s'",
                    operands->words[operands->most]);
    return true;
}

bool options_parse(int argc, char **argv, const command_option *options, command_operands *operands,
                   error *err)
{
    command_operands none = {0};
    return parse(argc, argv, options, operands ? operands : &none, err) ||
           FAIL(err, err->kind, "%s; see 'vadose %s --help'", err->message, argv[0]);
}
