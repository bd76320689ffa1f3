/* Finds the sheet of a workbook that holds the picks. */
#include "survey/columns.h"
#include "survey/formats.h"
#include "survey/table_rays.h"
#include "survey/trace_table.h"
#include "survey/xlsx.h"

#include <strings.h>

typedef struct {
    const xlsx_sheet *read; /* the sheet that gave the rays, or NULL */
    size_t read_rows, refused_rows;
    error refusal; /* of the longest sheet that gave none */
    heading others;
} outcome;

/* A sheet of notes may give the date and the panel. */
static void read_notes(const sheet *page, heading *found)
{
    enum { MOST_ROWS = 50 };
    error unused;
    for (size_t i = 0; i < page->count && page->count <= MOST_ROWS; i++) {
        char text[2 * HEADING_TEXT_SIZE];
        sheet_join(page, &page->rows[i], text, sizeof text);
        heading_read_line(found, text, page->rows[i].line, &unused);
    }
}

static bool take_sheet(const sheet *page, const xlsx_sheet *which, const read_options *options,
                       outcome *so_far, ray_set *rays, error *err)
{
    table numbers = {0};
    layout columns;
    error fault = {0};
    bool ok = true;
    bool is_table = table_read(page, options->input.decimal, &numbers, &fault);
    bool is_trace = is_table && table_is_trace(&numbers, options);
    if (!is_trace && !(is_table && columns_choose(&numbers, options, &columns, &fault))) {
        read_notes(page, &so_far->others);
        if (!so_far->refusal.kind || numbers.count > so_far->refused_rows) {
            so_far->refused_rows = numbers.count;
            error_set(&so_far->refusal, fault.kind, "sheet '%.64s': %s", which->name,
                      fault.message);
        }
    } else if (so_far->read) {
        ok = FAIL(err, ERROR_INPUT,
                  "it holds picks, and so does sheet '%.64s': set sheet in [input]",
                  so_far->read->name);
    } else {
        so_far->read = which;
        so_far->read_rows = numbers.count;
        notes_add(&rays->assumptions, "the %s in sheet '%.64s'",
                  is_trace ? "trace is" : "picks are", which->name);
        ok = is_trace ? table_trace(&numbers, options, rays, err)
                      : table_rays(&numbers, &columns, options, rays, err);
    }
    table_free(&numbers);
    return ok;
}

static void add_notes(const heading *others, heading *found)
{
    error unused; /* the name fitted once */
    if (!*found->panel_name)
        heading_set_panel(found->panel_name, others->panel_name, &unused);
    if (!*found->date && *others->date) {
        heading merged = *others;
        heading_set_panel(merged.panel_name, found->panel_name, &unused);
        merged.from_1904 = found->from_1904;
        *found = merged;
    }
}

static bool read_sheets(const xlsx *book, const read_options *options, ray_set *rays, error *err)
{
    const char *wanted = options->input.sheet;
    outcome so_far = {0};
    for (int i = 0; i < book->sheet_count; i++) {
        const xlsx_sheet *each = &book->sheets[i];
        if (wanted ? strcasecmp(each->name, wanted) != 0 : each->hidden)
            continue;
        sheet page = {0};
        bool ok = xlsx_read_sheet(book, i, &page, err) &&
                  take_sheet(&page, each, options, &so_far, rays, err);
        sheet_free(&page);
        if (!ok)
            return FAIL(err, err->kind, "sheet '%.64s': %s", each->name, err->message);
    }
    if (!so_far.read && so_far.refusal.kind)
        return FAIL(err, so_far.refusal.kind, "%s", so_far.refusal.message);
    if (!so_far.read && wanted)
        return FAIL(err, ERROR_INPUT, "there is no sheet '%.64s', which [input] asks for", wanted);
    if (so_far.refused_rows > so_far.read_rows)
        notes_add(&rays->warnings, "a longer table was passed over, in %s", so_far.refusal.message);
    add_notes(&so_far.others, &rays->heading);
    return so_far.read || FAIL(err, ERROR_INPUT, "the workbook has no visible sheet");
}

bool workbook_read(const char *bytes, size_t size, const read_options *options, ray_set *rays,
                   error *err)
{
    xlsx book = {0};
    bool ok = xlsx_open(bytes, size, &book, err) && read_sheets(&book, options, rays, err);
    xlsx_close(&book);
    return ok;
}
