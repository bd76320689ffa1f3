#include "survey/cell.h"

#include "survey/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 64 };

static const char DIGITS[] = "0123456789";

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

static bool is_missing(const char *text)
{
    return !*text || strstr(text, ".#") || (*text == '#' && strpbrk(text, "!?")) ||
           text_among(text, strlen(text),
                      "nan -nan +nan na n/a n.a. #n/a #nv null none nil inf -inf +inf infinity "
                      "-infinity - -- --- ? * . \u2013 \u2014");
}

/* The digits and the marks among them. A blank or an apostrophe counts only before a digit. */
static size_t mantissa_length(const char *text)
{
    size_t length = 0;
    while (is_digit(text[length]) || text[length] == '.' || text[length] == ',' ||
           (length && (text[length] == ' ' || text[length] == '\'') && is_digit(text[length + 1])))
        length++;
    return length;
}

/* As 1,234,567: one kind of mark, before each three digits. */
static bool is_grouped(const char *text, size_t length)
{
    size_t lead = strspn(text, DIGITS);
    if (lead < 1 || lead > 3 || lead >= length || *text == '0' || (length - lead) % 4 != 0)
        return false;
    for (size_t at = lead; at < length; at += 4)
        if (text[at] != text[lead] || strspn(text + at + 1, DIGITS) != 3)
            return false;
    return true;
}

static decimal_choice mark_of(char character)
{
    return character == '.' ? DECIMAL_POINT : character == ',' ? DECIMAL_COMMA : DECIMAL_AUTO;
}

/* Finds where the whole part ends, and notes what the marks prove. */
static bool find_decimal_mark(const char *text, size_t length, decimal_choice decimal, cell *found,
                              size_t *whole)
{
    size_t lead = strspn(text, DIGITS), last = length;
    *whole = length;
    if (lead == length)
        return length > 0;
    while (is_digit(text[last - 1]))
        last--;
    last--;
    decimal_choice mark = mark_of(text[last]);
    bool exponent = text[length] && strchr("eEdD", text[length]);
    if (is_grouped(text, length) && !exponent) {
        found->open = last == lead ? mark : DECIMAL_AUTO;
        if (found->open && (decimal == DECIMAL_AUTO || decimal == mark))
            *whole = last;
        return true;
    }
    *whole = last;
    found->shows = exponent ? DECIMAL_AUTO : mark;
    if (last == lead)
        return mark && length > 1 && (mark == DECIMAL_POINT || last + 1 < length);
    return mark && text[lead] != text[last] && is_grouped(text, last);
}

/* Fortran writes D for E. */
static size_t exponent_length(const char *text)
{
    if (!*text || !strchr("eEdD", *text))
        return 0;
    size_t sign = text[1] == '+' || text[1] == '-', digits = strspn(text + 1 + sign, DIGITS);
    return digits ? 1 + sign + digits : 0;
}

/* Moves `*at` past a number that has no sign. */
static bool take_magnitude(const char **at, decimal_choice decimal, cell *found)
{
    const char *text = *at;
    size_t length = mantissa_length(text), exponent = exponent_length(text + length), whole;
    if (length + exponent >= LONGEST_NUMBER ||
        !find_decimal_mark(text, length, decimal, found, &whole))
        return false;
    char plain[LONGEST_NUMBER], *end = plain;
    for (size_t i = 0; i < length + exponent; i++) {
        if (i == length)
            *end++ = 'e';
        else if (i == whole)
            *end++ = '.';
        else if (i > length || is_digit(text[i]))
            *end++ = text[i];
    }
    *end = '\0';
    found->value = strtod(plain, NULL);
    found->decimals = whole < length ? (int)(length - whole - 1) : 0;
    *at += length + exponent;
    return true;
}

/* Accountants write -4 as (4) or 4-, and a spreadsheet marks a number kept as text with '. */
static bool read_number(const char *at, decimal_choice decimal, cell *found)
{
    at += *at == '\'';
    bool bracket = *at == '(', negative = bracket || *at == '-';
    at += negative || *at == '+';
    if (!take_magnitude(&at, decimal, found) || (bracket && *at++ != ')'))
        return false;
    if (!negative && strcmp(at, "-") == 0) {
        negative = true;
        at++;
    }
    found->value = negative ? -found->value : found->value;
    at += strspn(at, " ");
    found->unit = *at ? unit_find(at, strlen(at)) : NULL;
    return !*at || found->unit;
}

cell cell_read(const char *text, decimal_choice decimal)
{
    cell found = {.kind = CELL_NUMBER};
    bool number = read_number(text, decimal, &found);
    if (number && isfinite(found.value))
        return found;
    if (number || is_missing(text))
        return (cell){.kind = CELL_MISSING, .value = NAN};
    return (cell){.kind = strpbrk(text, DIGITS) ? CELL_MIXED : CELL_WORDS, .value = NAN};
}
