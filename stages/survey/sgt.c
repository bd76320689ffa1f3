/* A count of sensors and their positions, then a count of data and rows that number the sensors. */
#include "survey/cell.h"
#include "survey/formats.h"
#include "survey/sheet.h"
#include "survey/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SENSORS = 2 * SURVEY_MOST_PICKS, MOST_FIELDS = 32, ABSENT = -1 };

typedef struct {
    char *rest;
    int line;
    char *fields[MOST_FIELDS]; /* of the last row */
    int count;
    char *legend; /* the last comment above that row that could name its columns */
    heading *heading;
} scanner;

typedef struct {
    double (*at)[AXES];
    size_t count;
} sensor_list;

static int split(char *text, char *fields[MOST_FIELDS])
{
    int count = 0;
    char *rest;
    for (char *word = strtok_r(text, " \t;#", &rest); word && count < MOST_FIELDS;
         word = strtok_r(NULL, " \t;#", &rest))
        fields[count++] = text_strip(word, ",");
    return count;
}

/* Whether the comment has one of these words, which may have a unit after them, as t/ms has. */
static bool mentions(const char *comment, const char *words)
{
    while (*comment && *comment != '\n') {
        comment += strspn(comment, " \t;,#");
        if (text_among(comment, strcspn(comment, " \t;,#/([\n"), words))
            return true;
        comment += strcspn(comment, " \t;,#\n");
    }
    return false;
}

static bool names_data(const char *comment)
{
    return mentions(comment, "s") && mentions(comment, "g");
}

/* At the end of the file the row has no fields. */
static bool next_row(scanner *scan, error *err)
{
    scan->count = 0;
    scan->legend = NULL;
    for (char *line; scan->count == 0 && (line = text_next_line(&scan->rest));) {
        scan->line++;
        char *comment = line;
        scan->count = split(strsep(&comment, "#"), scan->fields);
        if (scan->count || !comment)
            continue;
        if (names_data(comment) || (mentions(comment, "x") && mentions(comment, "y z")))
            scan->legend = comment;
        else if (!heading_read_line(scan->heading, comment, scan->line, err))
            return false;
    }
    return true;
}

static bool read_count(scanner *scan, const char *what, size_t *count, error *err)
{
    if (!next_row(scan, err))
        return false;
    double value = scan->count ? cell_read(scan->fields[0], DECIMAL_POINT).value : NAN;
    bool more = scan->count > 1 && cell_read(scan->fields[1], DECIMAL_AUTO).kind == CELL_NUMBER;
    if (!(value >= 1) || value != floor(value) || more)
        return FAIL(err, ERROR_INPUT, "line %d should give the number of %s", scan->line, what);
    if (value > MOST_SENSORS)
        return sheet_refuse_size(err);
    *count = (size_t)value;
    return true;
}

static bool need_row(scanner *scan, size_t index, size_t count, const char *what, error *err)
{
    return next_row(scan, err) &&
           (scan->count || FAIL(err, ERROR_INPUT, "the file is cut short: it has %zu of its %zu %s",
                                index, count, what));
}

static bool read_field(const scanner *scan, int column, double *value, error *err)
{
    if (column == ABSENT)
        return true;
    if (column >= scan->count)
        return FAIL(err, ERROR_INPUT, "line %d has too few columns", scan->line);
    cell found = cell_read(scan->fields[column], DECIMAL_AUTO);
    *value = found.value;
    return found.kind == CELL_NUMBER || found.kind == CELL_MISSING ||
           FAIL(err, ERROR_INPUT, "line %d: '%.60s' is not a number", scan->line,
                scan->fields[column]);
}

/* Finds the columns `wanted`, with their units, in the legend or else in `usual`. */
static void find_columns(char *legend, char *usual, const char *const *wanted, int *columns,
                         const unit **units)
{
    char *names[MOST_FIELDS];
    int count = split(legend ? legend : usual, names);
    for (int i = 0; wanted[i]; i++) {
        columns[i] = ABSENT;
        for (int column = count - 1; column >= 0; column--) {
            size_t length = strcspn(names[column], "/([");
            const char *after = names[column] + length + (names[column][length] != '\0');
            if (text_among(names[column], length, wanted[i])) {
                columns[i] = column;
                units[i] = unit_find(after, strcspn(after, ")]"));
            }
        }
    }
}

static void find_axes(scanner *scan, int columns[AXES], ray_set *rays)
{
    char flat[] = "x y", full[] = "x y z";
    const unit *units[AXES] = {0};
    find_columns(scan->legend, scan->count > 2 ? full : flat, (const char *[]){"x", "y", "z", NULL},
                 columns, units);
    if (columns[AXIS_Z] == ABSENT) {
        columns[AXIS_Z] = columns[AXIS_Y];
        columns[AXIS_Y] = ABSENT;
    }
    rays->geometry = columns[AXIS_Y] == ABSENT ? RAYS_IN_PLANE : RAYS_IN_SPACE;
    rays->vertical = VERTICAL_ELEVATION;
    rays->length_unit = unit_if(units[AXIS_X], UNIT_LENGTH);
}

static bool read_sensors(scanner *scan, sensor_list *sensors, ray_set *rays, error *err)
{
    if (!read_count(scan, "sensors", &sensors->count, err))
        return false;
    if (!(sensors->at = arena_alloc(&rays->heap, sensors->count, sizeof *sensors->at)))
        return FAIL_MEMORY(err);
    int columns[AXES];
    for (size_t i = 0; i < sensors->count; i++) {
        if (!need_row(scan, i, sensors->count, "sensors", err))
            return false;
        if (i == 0)
            find_axes(scan, columns, rays);
        for (int axis = 0; axis < AXES; axis++)
            if (!read_field(scan, columns[axis], &sensors->at[i][axis], err))
                return false;
    }
    return true;
}

enum { SHOT, GEOPHONE, TIME, ERR, VALID, DATA_COLUMNS };

static void find_data_columns(scanner *scan, int columns[DATA_COLUMNS], ray_set *rays)
{
    char usual[] = "s g t";
    const unit *units[DATA_COLUMNS] = {0};
    find_columns(scan->legend && names_data(scan->legend) ? scan->legend : NULL, usual,
                 (const char *[]){"s", "g", "t time tt", "err error", "valid", NULL}, columns,
                 units);
    rays->time_unit = unit_if(units[TIME], UNIT_TIME) ? units[TIME] : unit_of_time(TIME_S);
    rays->sd_unit = unit_if(units[ERR], UNIT_PERCENT) ? units[ERR] : unit_if(units[ERR], UNIT_TIME);
}

static bool read_ray(const scanner *scan, const int columns[DATA_COLUMNS],
                     const sensor_list *sensors, ray_set *rays, error *err)
{
    double values[DATA_COLUMNS] = {NAN, NAN, NAN, NAN, 1};
    for (int i = 0; i < DATA_COLUMNS; i++)
        if (!read_field(scan, columns[i], &values[i], err))
            return false;
    if (values[VALID] == 0)
        return true;
    ray path = {.time = values[TIME], .sd = values[ERR], .line = scan->line};
    for (int end = 0; end < ENDS; end++) {
        double number = values[SHOT + end];
        if (!(number >= 1 && number <= (double)sensors->count) || number != floor(number))
            return FAIL(err, ERROR_INPUT,
                        "line %d: there is no sensor %g; sensors count from 1 to %zu", scan->line,
                        number, sensors->count);
        memcpy(path.at[end], sensors->at[(size_t)number - 1], sizeof path.at[end]);
    }
    rays->items[rays->count++] = path;
    return true;
}

static bool read_data(scanner *scan, const sensor_list *sensors, ray_set *rays, error *err)
{
    size_t count = 0;
    if (!read_count(scan, "data", &count, err) || !rays_reserve(rays, count, err))
        return false;
    int columns[DATA_COLUMNS];
    for (size_t i = 0; i < count; i++) {
        if (!need_row(scan, i, count, "picks", err))
            return false;
        if (i == 0)
            find_data_columns(scan, columns, rays);
        if (!read_ray(scan, columns, sensors, rays, err))
            return false;
    }
    if (rays->count < count)
        notes_add(&rays->assumptions, "%zu rows marked as not valid are left out",
                  count - rays->count);
    /* A count of points of topography may follow. */
    return next_row(scan, err) &&
           (scan->count < 3 || FAIL(err, ERROR_INPUT,
                                    "line %d: there are more than the %zu picks "
                                    "that the file declares",
                                    scan->line, count));
}

bool sgt_read(char *text, ray_set *rays, error *err)
{
    scanner scan = {.rest = text, .heading = &rays->heading};
    sensor_list sensors = {0};
    notes_add(&rays->assumptions, "the format is pyGIMLi's");
    return read_sensors(&scan, &sensors, rays, err) && read_data(&scan, &sensors, rays, err);
}

bool sgt_recognise(const char *text)
{
    const char *at = text;
    while (*(at += strspn(at, " \t\n")) == '#')
        at += strcspn(at, "\n");
    size_t digits = strspn(at, "0123456789");
    at += digits + strspn(at + digits, " \t");
    if (!digits || (*at != '\n' && *at != '#'))
        return false;
    for (; (at = strchr(at, '#')); at += strcspn(at, "\n"))
        if (names_data(at))
            return true;
    return false;
}
