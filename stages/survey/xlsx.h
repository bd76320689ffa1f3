/* The sheets of an .xlsx workbook, as text. A formula gives the value that was saved with it. */
#pragma once

#include "survey/sheet.h"
#include "survey/zipped_xml.h"

enum { XLSX_MOST_SHEETS = 64 };

typedef struct {
    const char *name, *link, *part;
    bool hidden;
} xlsx_sheet;

/* Starts as {0}. */
typedef struct {
    zip_t *archive;
    xlsx_sheet sheets[XLSX_MOST_SHEETS];
    int sheet_count;
    bool from_1904;
    const char *strings_part;
    const char **strings;
    size_t string_count, string_capacity;
    arena heap;
} xlsx;

/* It borrows the bytes. Close it after a failure too. */
bool xlsx_open(const char *bytes, size_t size, xlsx *book, error *err);
void xlsx_close(xlsx *book);

/* The sheet borrows from the book. Free it after a failure too. */
bool xlsx_read_sheet(const xlsx *book, int index, sheet *page, error *err);
