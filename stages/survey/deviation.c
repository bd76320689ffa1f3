#include "survey/deviation.h"

#include "survey/delimited.h"
#include "survey/files.h"
#include "survey/table.h"
#include "survey/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { ALONG, DOWN, ELEVATION, EAST, NORTH, INCLINATION, DIP, AZIMUTH, KINDS } log_column;

typedef struct {
    const table *numbers;
    int of[KINDS]; /* -1 where the log has no such column */
} log_columns;

static const double DEGREE = M_PI / 180, FARTHEST_M = 1e8;

static bool has_word(const char *name, const char *words)
{
    while (*name) {
        size_t length = 0;
        while (isalpha((unsigned char)name[length]))
            length++;
        if (length && text_among(name, length, words))
            return true;
        name += length ? length : 1;
    }
    return false;
}

static log_columns find_columns(const table *numbers)
{
    static const struct {
        log_column kind;
        const char *words;
    } names[] = {{INCLINATION, "inclination incl inc tilt zenith neigung"},
                 {DIP, "dip plunge"},
                 {AZIMUTH, "azimuth azim azi az azimut bearing"},
                 {EAST, "east easting x dx e"},
                 {NORTH, "north northing y dy n"},
                 {ELEVATION, "elevation elev"},
                 {DOWN, "tvd vertical z dz"},
                 {ALONG, "md depth along position length teufe tiefe"}};
    log_columns log = {numbers, {-1, -1, -1, -1, -1, -1, -1, -1}};
    for (int column = numbers->width - 1; column >= 0; column--)
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            if (has_word(numbers->columns[column].name.text, names[i].words)) {
                log.of[names[i].kind] = column;
                break;
            }
    return log;
}

static bool has(const log_columns *log, log_column kind)
{
    return log->of[kind] >= 0;
}

static double value(const log_columns *log, log_column kind, size_t row)
{
    const table_column *column = &log->numbers->columns[log->of[kind]];
    const unit *length = unit_if(column->name.says.unit, UNIT_LENGTH);
    return column->values[row] * (length ? length->scale : 1);
}

static bool check_values(const log_columns *log, error *err)
{
    for (log_column kind = ALONG; kind < KINDS; kind++)
        for (size_t row = 0; has(log, kind) && row < log->numbers->count; row++)
            if (!(fabs(value(log, kind, row)) < FARTHEST_M))
                return FAIL(err, ERROR_INPUT, "line %d, column %d: a number is missing or absurd",
                            log->numbers->rows[row]->line, log->of[kind] + 1);
    return true;
}

/* Loggers differ on whether these angles count from the vertical, so one that makes the hole
 * nearly level must bear a name that leaves no doubt. */
static bool check_convention(const log_columns *log, error *err)
{
    log_column kind = has(log, INCLINATION) ? INCLINATION : DIP;
    const char *name = log->numbers->columns[log->of[kind]].name.text;
    double first = fabs(value(log, kind, 0)), from_vertical = kind == DIP ? 90 - first : first;
    return fabs(from_vertical) < 60 || has_word(name, "zenith plunge") ||
           FAIL(err, ERROR_INPUT,
                "'%s' of %g degrees makes the hole nearly level: name the column zenith if it "
                "counts from the vertical, or plunge if from the horizontal",
                name, first);
}

static double dot(const double a[AXES], const double b[AXES])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* The point `along_m` on the circular arc that leaves `from` and ends in the direction of `to`. */
static void arc_point(const station *from, const station *to, double along_m, double at_m[AXES])
{
    double bend = acos(fmax(-1, fmin(1, dot(from->direction, to->direction))));
    double length = to->along_m - from->along_m, part = along_m - from->along_m;
    double forward = part, sideways = 0;
    if (bend > 1e-6 && bend < M_PI - 1e-6) {
        double radius = length / bend;
        forward = radius * sin(part / radius);
        sideways = radius * (1 - cos(part / radius)) / sin(bend);
    }
    for (int axis = 0; axis < AXES; axis++)
        at_m[axis] = from->at_m[axis] + forward * from->direction[axis] +
                     sideways * (to->direction[axis] - cos(bend) * from->direction[axis]);
}

static void station_by_angles(const log_columns *log, size_t row, station *last, station *next)
{
    double tilt =
        has(log, INCLINATION) ? value(log, INCLINATION, row) : 90 - fabs(value(log, DIP, row));
    double azimuth = value(log, AZIMUTH, row) * DEGREE;
    next->along_m = fabs(value(log, ALONG, row));
    next->direction[AXIS_X] = sin(tilt * DEGREE) * sin(azimuth);
    next->direction[AXIS_Y] = sin(tilt * DEGREE) * cos(azimuth);
    next->direction[AXIS_Z] = cos(tilt * DEGREE);
    if (row == 0)
        memcpy(last->direction, next->direction, sizeof last->direction);
    if (next->along_m > last->along_m)
        arc_point(last, next, next->along_m, next->at_m);
}

/* A log gives either offsets from the collar or the site's coordinates: its first row shows which.
 */
static void offsets_of(const log_columns *log, size_t row, const double collar_m[3], double at_m[])
{
    double east = value(log, EAST, 0), north = value(log, NORTH, 0);
    bool absolute = hypot(east - collar_m[0], north - collar_m[1]) < hypot(east, north);
    at_m[AXIS_X] = value(log, EAST, row) - (absolute ? collar_m[0] : 0);
    at_m[AXIS_Y] = value(log, NORTH, row) - (absolute ? collar_m[1] : 0);
    if (has(log, DOWN)) {
        double top = value(log, DOWN, 0), bottom = value(log, DOWN, log->numbers->count - 1);
        double level = fabs(top - collar_m[2]) < fabs(top) ? collar_m[2] : 0;
        at_m[AXIS_Z] = bottom < top ? level - value(log, DOWN, row) : value(log, DOWN, row);
    } else if (has(log, ELEVATION)) {
        at_m[AXIS_Z] = collar_m[2] - value(log, ELEVATION, row);
    }
}

static void station_by_offsets(const log_columns *log, size_t row, const double collar_m[3],
                               station *last, station *next)
{
    offsets_of(log, row, collar_m, next->at_m);
    double step[AXES];
    for (int axis = 0; axis < AXES; axis++)
        step[axis] = next->at_m[axis] - last->at_m[axis];
    next->along_m =
        has(log, ALONG) ? fabs(value(log, ALONG, row)) : last->along_m + sqrt(dot(step, step));
    double length = next->along_m - last->along_m;
    if (!has(log, DOWN) && !has(log, ELEVATION)) {
        step[AXIS_Z] = sqrt(fmax(0, pow(length, 2) - pow(step[0], 2) - pow(step[1], 2)));
        next->at_m[AXIS_Z] = last->at_m[AXIS_Z] + step[AXIS_Z];
    }
    for (int axis = 0; axis < AXES && length > 0; axis++)
        last->direction[axis] = next->direction[axis] = step[axis] / length;
}

static bool add_station(const log_columns *log, size_t row, const double collar_m[3],
                        deviation *course, error *err)
{
    station *last = &course->stations[course->count - 1], *next = last + 1;
    *next = (station){0};
    if (course->curved)
        station_by_angles(log, row, last, next);
    else
        station_by_offsets(log, row, collar_m, last, next);
    int line = log->numbers->rows[row]->line;
    if (row == 0 && next->along_m < 1e-6)
        return sqrt(dot(next->at_m, next->at_m)) < 0.5 ||
               FAIL(err, ERROR_INPUT, "line %d: the log does not begin at the hole's collar", line);
    if (!(next->along_m > last->along_m))
        return FAIL(err, ERROR_INPUT, "line %d: the depths must increase from the collar", line);
    if (fabs(dot(next->direction, next->direction) - 1) > 0.3)
        return FAIL(err, ERROR_INPUT,
                    "line %d: the step from the row above differs from that in depth: check the "
                    "units, and collar_m",
                    line);
    course->count++;
    return true;
}

static bool from_table(const table *numbers, const double collar_m[3], arena *heap,
                       deviation *course, error *err)
{
    log_columns log = find_columns(numbers);
    bool angles =
        has(&log, ALONG) && has(&log, AZIMUTH) && (has(&log, INCLINATION) || has(&log, DIP));
    bool offsets = has(&log, EAST) && has(&log, NORTH) &&
                   (has(&log, ALONG) || has(&log, DOWN) || has(&log, ELEVATION));
    if (!angles && !offsets)
        return FAIL(err, ERROR_INPUT,
                    "a deviation log needs a header that names depth, inclination and azimuth, or "
                    "depth, east and north");
    if (!table_check_width(numbers, err) || !check_values(&log, err) ||
        (angles && !check_convention(&log, err)))
        return false;
    *course = (deviation){ARENA_NEW(heap, station, numbers->count + 1), 1, angles};
    if (!course->stations)
        return FAIL_MEMORY(err);
    course->stations->direction[AXIS_Z] = 1;
    for (size_t row = 0; row < numbers->count; row++)
        if (!add_station(&log, row, collar_m, course, err))
            return false;
    return true;
}

bool deviation_parse(char *text, const double collar_m[3], arena *heap, deviation *course,
                     error *err)
{
    sheet page = {0};
    table numbers = {0};
    bool ok = delimited_read(text, 1, SEPARATOR_AUTO, &page, err) &&
              table_read(&page, DECIMAL_AUTO, &numbers, err) &&
              from_table(&numbers, collar_m, heap, course, err);
    table_free(&numbers);
    sheet_free(&page);
    return ok;
}

bool deviation_load(const borehole_settings *hole, arena *heap, deviation *course, error *err)
{
    *course = (deviation){0};
    if (!hole->deviation)
        return true;
    char *text = text_load(hole->deviation, NULL, NULL, err);
    bool ok = text && deviation_parse(text, hole->collar_m, heap, course, err);
    free(text);
    if (!ok)
        error_prefix(err, "%s, the deviation log of [borehole %s]", file_name(hole->deviation),
                     hole->name);
    return ok;
}

void deviation_point(const deviation *course, double along_m, double at_m[AXES])
{
    static const station upright = {.direction[AXIS_Z] = 1};
    size_t low = 0, high = course->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(course->stations[middle].along_m <= along_m ? &low : &high) = middle;
    }
    const station *from = course->count ? &course->stations[low] : &upright;
    if (course->curved && along_m > 0 && high < course->count) {
        arc_point(from, from + 1, along_m, at_m);
        return;
    }
    for (int axis = 0; axis < AXES; axis++)
        at_m[axis] = from->at_m[axis] + (along_m - from->along_m) * from->direction[axis];
}
