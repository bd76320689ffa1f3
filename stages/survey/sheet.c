#include "survey/sheet.h"

#include <stdio.h>
#include <stdlib.h>

bool sheet_refuse_size(error *err)
{
    return FAIL(err, ERROR_INPUT, "the file has too many rows: the limit is 200,000 picks");
}

static bool make_room(sheet *page, error *err)
{
    if (page->count == SHEET_MOST_ROWS)
        return sheet_refuse_size(err);
    if (page->count < page->capacity)
        return true;
    size_t capacity = 2 * page->capacity + 64;
    sheet_row *rows = realloc(page->rows, capacity * sizeof *rows);
    if (!rows)
        return FAIL_MEMORY(err);
    page->rows = rows;
    page->capacity = capacity;
    return true;
}

bool sheet_add_row(sheet *page, const char *const *cells, int count, int line, error *err)
{
    while (count > 0 && !*cells[count - 1])
        count--;
    if (count == 0)
        return true;
    if (!make_room(page, err))
        return false;
    const char **copy = arena_copy(&page->heap, cells, (size_t)count, sizeof *cells);
    if (!copy)
        return FAIL_MEMORY(err);
    page->rows[page->count++] = (sheet_row){copy, count, line, NULL};
    return true;
}

void sheet_free(sheet *page)
{
    free(page->rows);
    arena_free(&page->heap);
    *page = (sheet){0};
}

const char *sheet_cell(const sheet_row *row, int column)
{
    return column >= 0 && column < row->count ? row->cells[column] : "";
}

void sheet_join(const sheet *page, const sheet_row *row, char *text, size_t size)
{
    const char between[] = {page->separator ? page->separator : '\t', '\0'};
    size_t used = 0;
    snprintf(text, size, "%s", row->comment ? row->comment : "");
    for (int i = 0; i < row->count && used < size && !row->comment; i++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? between : "", row->cells[i]);
}
