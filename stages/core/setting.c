#include "core/setting.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_NUMBERS = 8, NUMBERS_TEXT_SIZE = 256 };

static int count_of(const setting *key)
{
    assert(key->count <= MOST_NUMBERS);
    return key->count > 1 ? key->count : 1;
}

static bool check_bounds(const setting *key, double value, error *err)
{
    if ((key->least == 0 && key->most == 0) || (value >= key->least && value <= key->most))
        return true;
    return FAIL(err, ERROR_SETTINGS, "%s must lie between %.10g and %.10g, but is %.10g", key->key,
                key->least, key->most, value);
}

/* Whether `text` holds just `count` numbers, with each comma read as `comma`. */
static bool read_numbers(const char *text, char comma, int count, double *numbers)
{
    char copy[NUMBERS_TEXT_SIZE];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy)
        return false;
    for (char *at = strchr(copy, ','); at; at = strchr(at + 1, ','))
        *at = isdigit((unsigned char)at[1]) ? comma : ' ';
    int found = 0;
    char *rest;
    for (char *word = strtok_r(copy, " \t;", &rest); word; word = strtok_r(NULL, " \t;", &rest)) {
        char *end;
        double number = strtod(word, &end);
        if (*end || !isfinite(number) || found == count)
            return false;
        numbers[found++] = number;
    }
    return found == count;
}

/* "0,5 2" has a decimal comma and "0,2" a separating one: the count tells which. */
static bool parse_numbers(const setting *key, const char *text, double *field, error *err)
{
    int count = count_of(key);
    double numbers[MOST_NUMBERS];
    if (!read_numbers(text, '.', count, numbers) && !read_numbers(text, ' ', count, numbers)) {
        if (count == 1)
            return FAIL(err, ERROR_SETTINGS, "%s must be a number, not '%s'", key->key, text);
        return FAIL(err, ERROR_SETTINGS, "%s must be %d numbers with spaces between, not '%s'",
                    key->key, count, text);
    }
    for (int i = 0; i < count; i++)
        if (!check_bounds(key, numbers[i], err))
            return false;
    memcpy(field, numbers, (size_t)count * sizeof *numbers);
    return true;
}

/* Takes "1e6" too, but not "1.000", which may mean one or a thousand. */
static bool parse_integer(const setting *key, const char *text, long *field, error *err)
{
    const double exact_up_to = 0x1p53;
    char *end;
    errno = 0;
    long value = strtol(text, &end, 10);
    if (end == text || *end || errno) {
        double number;
        if (!strpbrk(text, "eE") || !read_numbers(text, '.', 1, &number) ||
            number != floor(number) || fabs(number) > exact_up_to)
            return FAIL(err, ERROR_SETTINGS, "%s must be a whole number, not '%s'", key->key, text);
        value = (long)number;
    }
    if (!check_bounds(key, (double)value, err))
        return false;
    *field = value;
    return true;
}

static int find_word(const char *const *words, const char *text)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(words[i], text) == 0)
            return i;
    return -1;
}

static bool parse_flag(const setting *key, const char *text, bool *field, error *err)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    int index = find_word(words, text);
    if (index < 0)
        return FAIL(err, ERROR_SETTINGS, "%s must be yes or no, not '%s'", key->key, text);
    *field = index % 2;
    return true;
}

static bool parse_choice(const setting *key, const char *text, int *field, error *err)
{
    int index = find_word(key->choices, text);
    if (index >= 0) {
        *field = index;
        return true;
    }
    error_set(err, ERROR_SETTINGS, "%s cannot be '%s'; the choices are", key->key, text);
    for (int i = 0; key->choices[i]; i++)
        error_set(err, ERROR_SETTINGS, "%s%s %s", err->message, i ? "," : "", key->choices[i]);
    return false;
}

bool setting_parse(const setting *key, const char *text, void *values, arena *heap, error *err)
{
    void *field = (char *)values + key->offset;
    switch (key->type) {
    case SETTING_NUMBER:
        return parse_numbers(key, text, field, err);
    case SETTING_INTEGER:
        return parse_integer(key, text, field, err);
    case SETTING_FLAG:
        return parse_flag(key, text, field, err);
    case SETTING_CHOICE:
        return parse_choice(key, text, field, err);
    case SETTING_TEXT:
    case SETTING_PATH:
        break;
    }
    const char *copy = heap ? arena_text(heap, text) : text;
    *(const char **)field = copy;
    return copy || FAIL_MEMORY(err);
}

static void unset(const setting *key, void *field)
{
    switch (key->type) {
    case SETTING_NUMBER:
        for (int i = 0; i < count_of(key); i++)
            ((double *)field)[i] = NAN;
        break;
    case SETTING_INTEGER:
        *(long *)field = 0;
        break;
    case SETTING_FLAG:
        *(bool *)field = false;
        break;
    case SETTING_CHOICE:
        *(int *)field = 0;
        break;
    case SETTING_TEXT:
    case SETTING_PATH:
        *(const char **)field = NULL;
        break;
    }
}

void settings_default(const setting_section *section, void *values)
{
    for (const setting *key = section->keys; key->key; key++) {
        error err;
        unset(key, (char *)values + key->offset);
        if (key->fallback && !setting_parse(key, key->fallback, values, NULL, &err))
            abort(); /* the table contradicts itself */
    }
}

bool setting_is_default(const setting *key, const void *values)
{
    union {
        double numbers[MOST_NUMBERS];
        long integer;
        bool flag;
        int choice;
        const char *text;
    } usual = {0};
    setting alone[2] = {*key};
    alone[0].offset = 0;
    settings_default(&(setting_section){"", alone}, &usual);
    const void *field = (const char *)values + key->offset;
    switch (key->type) {
    case SETTING_NUMBER:
        return memcmp(field, usual.numbers, (size_t)count_of(key) * sizeof(double)) == 0;
    case SETTING_INTEGER:
        return *(const long *)field == usual.integer;
    case SETTING_FLAG:
        return *(const bool *)field == usual.flag;
    case SETTING_CHOICE:
        return *(const int *)field == usual.choice;
    case SETTING_TEXT:
    case SETTING_PATH:
        break;
    }
    const char *text = *(const char *const *)field;
    return text && usual.text ? strcmp(text, usual.text) == 0 : text == usual.text;
}
