#include "survey/delimited.h"

#include "survey/cell.h"
#include "survey/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_BYTES = 1 << 16, LONGEST_QUOTE = 2000 };

typedef struct {
    char *at;
    char separator;
    int line;
    bool line_ended;
} cutter;

static bool ends_cell(const cutter *cut, char character)
{
    return !character || character == '\n' || character == cut->separator ||
           (cut->separator == ' ' && character == '\t');
}

static void skip_blanks(cutter *cut)
{
    cut->at += strspn(cut->at, cut->separator == '\t' ? " " : " \t");
}

/* The quote that closes the cell, or NULL if the opening one is only a character. A cell may hold
 * line breaks, but a stray quote must not swallow the rows below it. */
static char *closing_quote(const cutter *cut)
{
    int separators = 0;
    bool broken = false;
    for (char *at = cut->at + 1; *at && at < cut->at + LONGEST_QUOTE; at++) {
        broken |= *at == '\n';
        separators += broken && *at == cut->separator;
        if (separators > 1)
            return NULL;
        if (*at == '"' && at[1] != '"')
            return ends_cell(cut, at[1 + (cut->separator == ' ' ? 0 : strspn(at + 1, " "))]) ? at
                                                                                             : NULL;
        at += *at == '"';
    }
    return NULL;
}

static void unquote(cutter *cut, char *closing)
{
    char *out = cut->at;
    for (const char *in = cut->at + 1; in < closing; in++) {
        cut->line += *in == '\n';
        *out++ = *in == '\n' ? (char)' ' : *in;
        in += *in == '"';
    }
    *out = '\0';
    cut->at = closing + 1;
}

/* "# " after a number begins a remark. Without the blank it could be #N/A. */
static bool starts_remark(const char *at)
{
    return at[0] == ' ' && at[1] == '#' && at[2] == ' ';
}

static char *take_cell(cutter *cut, bool among_numbers)
{
    char *text = cut->at, *closing = *text == '"' ? closing_quote(cut) : NULL;
    if (closing)
        unquote(cut, closing);
    while (!ends_cell(cut, *cut->at) && !(among_numbers && starts_remark(cut->at)))
        cut->at++;
    char *end = cut->at;
    if (among_numbers && starts_remark(end))
        cut->at += strcspn(end, "\n");
    cut->line_ended = !*cut->at || *cut->at == '\n';
    cut->at += *cut->at != '\0';
    *end = '\0';
    return text_trim(text);
}

static bool take_row(cutter *cut, sheet *page, error *err)
{
    const char *cells[SHEET_MOST_COLUMNS];
    int count = 0, line = cut->line;
    skip_blanks(cut);
    bool among_numbers = isdigit((unsigned char)cut->at[*cut->at == '-']);
    char *comment = NULL;
    if (*cut->at == '#') {
        size_t length = strcspn(cut->at, "\n");
        if (!(comment = arena_copy(&page->heap, cut->at, length + 1, 1)))
            return FAIL_MEMORY(err);
        comment[length] = '\0';
    }
    do {
        skip_blanks(cut);
        const char *text = take_cell(cut, among_numbers);
        if (count < SHEET_MOST_COLUMNS)
            cells[count++] = text;
    } while (!cut->line_ended);
    cut->line++;
    if (!sheet_add_row(page, cells, count, line, err))
        return false;
    if (comment)
        page->rows[page->count - 1].comment = comment;
    return true;
}

static bool cut_rows(char *text, int first_line, char separator, sheet *page, error *err)
{
    cutter cut = {.at = text, .separator = separator, .line = first_line};
    page->separator = separator;
    while (*cut.at) {
        size_t empty_lines = strspn(cut.at, "\n");
        cut.at += empty_lines;
        cut.line += (int)empty_lines;
        if (!take_row(&cut, page, err))
            return false;
    }
    return true;
}

typedef struct {
    long score;
    bool flawless; /* nearly every row is as wide as the others, and has no broken number */
} tidiness;

/* Under the right separator most rows have one width, and their digits make numbers. */
static tidiness measure(const sheet *page)
{
    long scores[SHEET_MOST_COLUMNS + 1] = {0};
    size_t clean_rows[SHEET_MOST_COLUMNS + 1] = {0};
    int best = 0;
    for (const sheet_row *row = page->rows; row < page->rows + page->count; row++) {
        int numbers = 0, broken = 0, width = 0;
        for (int i = 0; i < row->count; i++) {
            cell_kind kind = cell_read(row->cells[i], DECIMAL_AUTO).kind;
            numbers += kind == CELL_NUMBER;
            broken += kind == CELL_MIXED;
            width = kind == CELL_NUMBER ? i + 1 : width;
        }
        if (numbers < 2)
            continue;
        scores[width] += 2 * numbers > broken ? 2 * numbers - broken : 1;
        clean_rows[width] += !broken;
        best = scores[width] > scores[best] ? width : best;
    }
    return (tidiness){scores[best], 10 * clean_rows[best] > 8 * page->count};
}

static bool guess_separator(const char *text, char *separator, error *err)
{
    tidiness best = {0};
    for (const char *each = "\t;|, "; *each; each++) {
        char *sample = strndup(text, SAMPLE_BYTES);
        sheet page = {0};
        bool ok = sample ? cut_rows(sample, 1, *each, &page, err) : FAIL_MEMORY(err);
        tidiness found = ok && page.count ? measure(&page) : (tidiness){0};
        sheet_free(&page);
        free(sample);
        if (!ok)
            return false;
        /* Blanks cut a table of tabs too, but lose its empty cells and split its remarks. */
        bool against_tabs = *each == ' ' && *separator == '\t';
        if (against_tabs ? !best.flawless && found.score > best.score + best.score / 50
                         : found.score > best.score) {
            best = found;
            *separator = *each;
        }
    }
    return true;
}

bool delimited_read(char *text, int first_line, separator_choice separator, sheet *page, error *err)
{
    static const char marks[] = {
        [SEPARATOR_AUTO] = ',', [SEPARATOR_COMMA] = ',', [SEPARATOR_SEMICOLON] = ';',
        [SEPARATOR_TAB] = '\t', [SEPARATOR_BAR] = '|',   [SEPARATOR_BLANK] = ' '};
    char mark = marks[separator];
    if (separator == SEPARATOR_AUTO && !guess_separator(text, &mark, err))
        return false;
    page->open_end = *text && !isspace((unsigned char)text[strlen(text) - 1]);
    return cut_rows(text, first_line, mark, page, err);
}

const char *delimited_separator_name(char separator)
{
    switch (separator) {
    case ',':
        return "commas";
    case ';':
        return "semicolons";
    case '\t':
        return "tabs";
    case '|':
        return "bars";
    default:
        return "blanks";
    }
}
