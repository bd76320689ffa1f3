#include "survey/xlsx.h"

#include "survey/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELL_SIZE = 1024, MOST_STRINGS = 10 * SHEET_MOST_ROWS, MOST_CELLS = 20 * SHEET_MOST_ROWS };

/* A text may come in runs of different fonts, and with a guide to its pronunciation. */
typedef struct {
    char text[CELL_SIZE];
    size_t length;
    bool phonetic;
} rich_text;

typedef struct {
    xlsx *book;
    rich_text string;
} strings_state;

typedef struct {
    const xlsx *book;
    sheet *page;
    const char *cells[SHEET_MOST_COLUMNS];
    int line, column;
    size_t kept;
    bool shared; /* the cell holds the index of a string */
    bool number;
    rich_text value;
} sheet_state;

static bool is(const char *name, const char *wanted)
{
    return strcmp(name, wanted) == 0;
}

static void add_run(rich_text *whole, const char *run)
{
    size_t length = strlen(run);
    if (whole->phonetic || whole->length + length >= CELL_SIZE)
        return;
    memcpy(whole->text + whole->length, run, length);
    whole->length += length;
}

/* Leaves `whole` empty. NULL if memory is out. */
static const char *keep_text(rich_text *whole, arena *heap)
{
    for (size_t i = 0; i < whole->length; i++)
        if ((unsigned char)whole->text[i] < ' ')
            whole->text[i] = ' ';
    error unused; /* only control characters fail */
    text_make_plain(whole->text, whole->length, &unused);
    whole->length = 0;
    const char *text = text_trim(whole->text);
    return *text ? arena_text(heap, text) : "";
}

static bool open_in_workbook(void *state, const char *name, const char **attributes, error *err)
{
    xlsx *book = state;
    if (is(name, "workbookPr")) {
        const char *flag = xml_attribute(attributes, "date1904");
        book->from_1904 = is(flag, "1") || is(flag, "true");
    }
    if (!is(name, "sheet"))
        return true;
    if (book->sheet_count == XLSX_MOST_SHEETS)
        return FAIL(err, ERROR_INPUT, "the workbook has more than %d sheets", XLSX_MOST_SHEETS);
    book->sheets[book->sheet_count++] =
        (xlsx_sheet){.name = arena_text(&book->heap, xml_attribute(attributes, "name")),
                     .link = arena_text(&book->heap, xml_attribute(attributes, "id")),
                     .hidden = strcasestr(xml_attribute(attributes, "state"), "hidden") != NULL};
    return !book->heap.failed || FAIL_MEMORY(err);
}

static bool open_in_links(void *state, const char *name, const char **attributes, error *err)
{
    xlsx *book = state;
    if (!is(name, "Relationship"))
        return true;
    const char *target = xml_attribute(attributes, "Target");
    char part[CELL_SIZE];
    snprintf(part, sizeof part, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
    if (!book->strings_part && strstr(xml_attribute(attributes, "Type"), "/sharedStrings"))
        book->strings_part = arena_text(&book->heap, part);
    for (xlsx_sheet *each = book->sheets; each < book->sheets + book->sheet_count; each++)
        if (!each->part && is(each->link, xml_attribute(attributes, "Id")))
            each->part = arena_text(&book->heap, part);
    return !book->heap.failed || FAIL_MEMORY(err);
}

static bool open_in_strings(void *state, const char *name, const char **attributes, error *err)
{
    (void)attributes;
    (void)err;
    ((strings_state *)state)->string.phonetic |= is(name, "rPh");
    return true;
}

static bool add_string(xlsx *book, const char *text, error *err)
{
    if (book->string_count == MOST_STRINGS)
        return sheet_refuse_size(err);
    if (book->string_count == book->string_capacity) {
        size_t capacity = 2 * book->string_capacity + 64;
        const char **strings = reallocarray(book->strings, capacity, sizeof *strings);
        if (!strings)
            return FAIL_MEMORY(err);
        book->strings = strings;
        book->string_capacity = capacity;
    }
    book->strings[book->string_count++] = text;
    return text || FAIL_MEMORY(err);
}

static bool close_in_strings(void *state, const char *name, const char *text, error *err)
{
    strings_state *work = state;
    work->string.phonetic &= !is(name, "rPh");
    if (is(name, "t"))
        add_run(&work->string, text);
    return !is(name, "si") ||
           add_string(work->book, keep_text(&work->string, &work->book->heap), err);
}

bool xlsx_open(const char *bytes, size_t size, xlsx *book, error *err)
{
    if (!(book->archive = zipped_open(bytes, size, err)))
        return false;
    if (!zipped_has(book->archive, "xl/workbook.xml"))
        return FAIL(err, ERROR_INPUT,
                    "this is a zip archive, but no .xlsx workbook: unpack it, or save the table "
                    "as .xlsx or CSV");
    strings_state strings = {.book = book};
    return zipped_xml_parse(book->archive, "xl/workbook.xml",
                            (xml_handlers){open_in_workbook, NULL, book}, err) &&
           zipped_xml_parse(book->archive, "xl/_rels/workbook.xml.rels",
                            (xml_handlers){open_in_links, NULL, book}, err) &&
           (!book->strings_part || !zipped_has(book->archive, book->strings_part) ||
            zipped_xml_parse(book->archive, book->strings_part,
                             (xml_handlers){open_in_strings, close_in_strings, &strings}, err));
}

void xlsx_close(xlsx *book)
{
    if (book->archive)
        zip_discard(book->archive);
    free(book->strings);
    arena_free(&book->heap);
    *book = (xlsx){0};
}

/* From a reference such as AB12. A cell without one follows the last. */
static int column_of(const char *reference, int last)
{
    int column = 0;
    for (; isupper((unsigned char)*reference) && column <= SHEET_MOST_COLUMNS; reference++)
        column = 26 * column + (*reference - 'A' + 1);
    return column ? column - 1 : last + (last < SHEET_MOST_COLUMNS);
}

static void begin_row(sheet_state *work, const char *reference)
{
    const long last_row = 1 << 20;
    long line = strtol(reference, NULL, 10);
    work->line = line > 0 && line <= last_row ? (int)line : work->line + 1;
    work->column = -1;
    for (int i = 0; i < SHEET_MOST_COLUMNS; i++)
        work->cells[i] = "";
}

static bool open_in_sheet(void *state, const char *name, const char **attributes, error *err)
{
    (void)err;
    sheet_state *work = state;
    work->value.phonetic |= is(name, "rPh");
    if (is(name, "row"))
        begin_row(work, xml_attribute(attributes, "r"));
    if (is(name, "c")) {
        work->column = column_of(xml_attribute(attributes, "r"), work->column);
        const char *type = xml_attribute(attributes, "t");
        work->shared = is(type, "s");
        work->number = !*type || is(type, "n");
        work->value.length = 0;
    }
    return true;
}

static bool end_cell(sheet_state *work, error *err)
{
    if (work->column < 0 || work->column >= SHEET_MOST_COLUMNS || work->value.length == 0)
        return true;
    if (++work->kept > MOST_CELLS)
        return sheet_refuse_size(err);
    work->value.text[work->value.length] = '\0';
    /* A stored 1.234 has a decimal point whatever the texts beside it have; an exponent says so. */
    if (work->number && strchr(work->value.text, '.') && !strpbrk(work->value.text, "eE"))
        add_run(&work->value, "e0");
    if (!work->shared)
        return (work->cells[work->column] = keep_text(&work->value, &work->page->heap)) ||
               FAIL_MEMORY(err);
    unsigned long index = strtoul(work->value.text, NULL, 10);
    if (index >= work->book->string_count)
        return FAIL(err, ERROR_INPUT,
                    "the workbook is damaged: row %d has a text that is not there", work->line);
    work->cells[work->column] = work->book->strings[index];
    return true;
}

static bool close_in_sheet(void *state, const char *name, const char *text, error *err)
{
    sheet_state *work = state;
    work->value.phonetic &= !is(name, "rPh");
    if (is(name, "v") || is(name, "t"))
        add_run(&work->value, text);
    if (is(name, "c"))
        return end_cell(work, err);
    return !is(name, "row") ||
           sheet_add_row(work->page, work->cells, SHEET_MOST_COLUMNS, work->line, err);
}

bool xlsx_read_sheet(const xlsx *book, int index, sheet *page, error *err)
{
    sheet_state work = {.book = book, .page = page};
    begin_row(&work, "");
    work.line = 0;
    page->from_1904 = book->from_1904;
    const char *part = book->sheets[index].part;
    return zipped_xml_parse(book->archive, part ? part : "",
                            (xml_handlers){open_in_sheet, close_in_sheet, &work}, err);
}
