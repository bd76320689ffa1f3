#include "probe/readings.h"

#include "probe/rows.h"
#include "survey/delimited.h"
#include "survey/files.h"
#include "survey/text.h"
#include "survey/xlsx.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    const read_options *options;
    reading_list *found;
    notes *assumed;
    bool seen; /* a table of readings */
} search;

static bool take_sheet(search *work, sheet *page, error *err)
{
    probe_form form;
    bool seen = probe_form_find(page, &form);
    work->seen |= seen;
    if (page->heap.failed)
        return FAIL_MEMORY(err);
    return !seen ||
           probe_rows_read(page, &form, work->name, work->options, work->found, work->assumed, err);
}

/* The right separator is the one under which the header shows. */
static bool read_text(search *work, const char *bytes, size_t size, error *err)
{
    static const separator_choice separators[] = {SEPARATOR_TAB, SEPARATOR_SEMICOLON, SEPARATOR_BAR,
                                                  SEPARATOR_COMMA, SEPARATOR_BLANK};
    char *text = text_decode(bytes, size, work->options->input.encoding, work->assumed, err);
    bool ok = text != NULL;
    for (size_t i = 0; ok && !work->seen && i < sizeof separators / sizeof *separators; i++) {
        sheet page = {0};
        char *copy = strdup(text);
        ok = copy ? delimited_read(copy, 1, separators[i], &page, err) &&
                        take_sheet(work, &page, err)
                  : FAIL_MEMORY(err);
        sheet_free(&page);
        free(copy);
    }
    free(text);
    return ok;
}

static bool read_workbook(search *work, const char *bytes, size_t size, error *err)
{
    xlsx book = {0};
    bool ok = xlsx_open(bytes, size, &book, err);
    for (int i = 0; ok && i < book.sheet_count; i++) {
        sheet page = {0};
        size_t before = work->found->count;
        ok = book.sheets[i].hidden ||
             (xlsx_read_sheet(&book, i, &page, err) && take_sheet(work, &page, err));
        if (!ok)
            error_prefix(err, "sheet '%.64s'", book.sheets[i].name);
        else if (work->found->count > before)
            notes_add(work->assumed, "read from sheet '%.64s'", book.sheets[i].name);
        sheet_free(&page);
    }
    xlsx_close(&book);
    return ok;
}

bool readings_read(const char *path, const read_options *options, reading_list *found,
                   notes *assumed, error *err)
{
    search work = {file_name(path), options, found, assumed, false};
    char *bytes = NULL;
    size_t size;
    bool ok = file_load(path, &bytes, &size, err) &&
              (strncmp(bytes, "PK\3\4", 4) == 0 ? read_workbook(&work, bytes, size, err)
                                                : read_text(&work, bytes, size, err)) &&
              (work.seen || FAIL(err, ERROR_INPUT,
                                 "it holds no table of readings: name its columns time, depth_m "
                                 "and theta"));
    free(bytes);
    if (!ok)
        error_prefix(err, "%s", path);
    return ok;
}

void readings_free(reading_list *found)
{
    free(found->items);
    arena_free(&found->heap);
    *found = (reading_list){0};
}
