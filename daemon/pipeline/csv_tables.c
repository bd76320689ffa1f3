#include "pipeline/csv_tables.h"

#include "files/csv.h"
#include "survey/date.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>

static bool fail_on(const csv_tables *tables, int table, error *err)
{
    return FAIL(err, ERROR_SYSTEM, "cannot write %s/%s: %s", tables->folder,
                result_tables[table].file, strerror(errno));
}

static bool flush(const csv_tables *tables, int table, error *err)
{
    FILE *file = tables->files[table];
    return (fflush(file) == 0 && !ferror(file)) || fail_on(tables, table, err);
}

void csv_table_put_names(FILE *file, const result_table *table)
{
    fputs("site,panel,acquired_at", file);
    for (const result_column *column = table->columns; column->name; column++)
        if (column->type != COLUMN_PDF)
            fprintf(file, ",%s", column->name);
}

static void put_field(FILE *file, column_type type, result_value value)
{
    if (type == COLUMN_PDF)
        return;
    fputc(',', file);
    if (type == COLUMN_TEXT)
        csv_put_text(file, value.text);
    else if (type == COLUMN_INTEGER)
        fprintf(file, "%" PRId64, value.integer);
    else if (type == COLUMN_FLAG)
        fputs(value.flag ? "true" : "false", file);
    else
        csv_put_number(file, value.number);
}

void csv_table_put_row(FILE *file, const result_table *table, const csv_row_key *key,
                       const result_value *values)
{
    char date[DATE_TEXT_SIZE];
    csv_put_text(file, key->site_name);
    fputc(',', file);
    csv_put_text(file, key->panel_name);
    fprintf(file, ",%s", date_format(key->acquired_at, date));
    for (size_t i = 0; table->columns[i].name; i++)
        put_field(file, table->columns[i].type, values[i]);
}

bool csv_tables_open(const char *folder, csv_tables *tables, error *err)
{
    *tables = (csv_tables){.folder = folder};
    for (int i = 0; i < TABLE_COUNT; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, result_tables[i].file);
        FILE *file = tables->files[i] = fopen(path, "we");
        if (!file)
            return fail_on(tables, i, err);
        csv_table_put_names(file, &result_tables[i]);
        fputc('\n', file);
        if (!flush(tables, i, err))
            return false;
    }
    return true;
}

static void put_rows(FILE *file, const result_table *table, const epoch *result)
{
    const csv_row_key key = {result->site->name, result->picks.panel_name,
                             result->picks.acquired_at};
    for (size_t row = 0; row < table->count_rows(result); row++) {
        result_value values[RESULT_MOST_COLUMNS];
        table->fill_row(result, row, values);
        csv_table_put_row(file, table, &key, values);
        fputc('\n', file);
    }
}

bool csv_tables_add(csv_tables *tables, const epoch *result, error *err)
{
    for (int i = 0; i < TABLE_COUNT; i++) {
        put_rows(tables->files[i], &result_tables[i], result);
        if (!flush(tables, i, err))
            return false;
    }
    return true;
}

void csv_tables_close(csv_tables *tables)
{
    for (int i = 0; i < TABLE_COUNT; i++)
        if (tables->files[i])
            fclose(tables->files[i]);
    *tables = (csv_tables){0};
}
