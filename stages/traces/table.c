/* A .tlf file. Each row is a gather: its first and last trace, counted from 0, the first and last
 * position of the moving antenna, and the position of the fixed one. */
#include "traces/layout.h"

#include "survey/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_TRACE, LAST_TRACE, FIRST_POSITION, LAST_POSITION, FIXED_POSITION, COLUMNS };

typedef struct {
    double value[COLUMNS];
    size_t decimals[COLUMNS];
} row;

static bool parse_row(char *line, row *gather)
{
    for (char *comma = strchr(line, ','); comma; comma = strchr(comma, ','))
        *comma = '.';
    for (int column = 0; column < COLUMNS; column++) {
        char *end;
        gather->value[column] = strtod(line, &end);
        if (end == line || !isfinite(gather->value[column]) ||
            (*end && !isspace((unsigned char)*end)))
            return false;
        const char *point = memchr(line, '.', (size_t)(end - line));
        gather->decimals[column] = point ? (size_t)(end - point - 1) : 0;
        line = end;
    }
    return *line == '\0';
}

/* An instrument writes every position with the same decimals, so a last one with fewer was cut. */
static bool looks_cut(const row *gather)
{
    size_t decimals = gather->decimals[LAST_POSITION];
    return decimals >= 2 && gather->decimals[FIRST_POSITION] == decimals &&
           gather->decimals[FIXED_POSITION] < decimals;
}

static bool check_row(const row *gather, error *err)
{
    double first = gather->value[FIRST_TRACE];
    double last = gather->value[LAST_TRACE];
    if (first < 0 || last < first || first != floor(first) || last != floor(last))
        return FAIL(err, ERROR_INPUT, "%g to %g is not a range of traces", first, last);
    for (int column = FIRST_POSITION; column < COLUMNS; column++)
        if (fabs(gather->value[column]) > LAYOUT_MOST_POSITION_M)
            return FAIL(err, ERROR_INPUT, "%g m is not a position in a borehole",
                        gather->value[column]);
    return true;
}

static bool place_gather(const row *gather, trace_set *set, error *err)
{
    const double *value = gather->value;
    double steps = fmax(value[LAST_TRACE] - value[FIRST_TRACE], 1);
    double step_m = (value[LAST_POSITION] - value[FIRST_POSITION]) / steps;
    size_t first = (size_t)value[FIRST_TRACE];
    for (size_t i = first; i <= (size_t)value[LAST_TRACE]; i++) {
        trace *shot = &set->traces[i];
        if (shot->gather >= 0)
            return FAIL(err, ERROR_INPUT, "trace %zu is in an earlier row too", i);
        shot->gather = set->gathers;
        shot->tx_position_m = value[FIXED_POSITION];
        shot->rx_position_m = value[FIRST_POSITION] + (double)(i - first) * step_m;
    }
    set->gathers++;
    return true;
}

static bool read_row(char *line, bool unfinished, trace_set *set, error *err)
{
    row gather;
    if (!parse_row(line, &gather))
        return FAIL(err, ERROR_INPUT,
                    "a row needs five numbers: first and last trace, first and last moving "
                    "position, and fixed position");
    if (unfinished && looks_cut(&gather))
        return FAIL(err, ERROR_INPUT, "the file is cut short inside its last number");
    if (!check_row(&gather, err))
        return false;
    if (gather.value[LAST_TRACE] < (double)set->count)
        return place_gather(&gather, set, err);
    notes_add(&set->warnings,
              "the gather at %g m is left out: the .tlf file ends it at trace %g, and the last "
              "trace is %zu",
              gather.value[FIXED_POSITION], gather.value[LAST_TRACE], set->count - 1);
    return true;
}

static void drop_unplaced(trace_set *set)
{
    size_t samples = (size_t)set->samples;
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++) {
        if (set->traces[i].gather < 0)
            continue;
        memmove(set->amplitudes + kept * samples, set->amplitudes + i * samples,
                samples * sizeof *set->amplitudes);
        set->traces[kept++] = set->traces[i];
    }
    if (kept < set->count)
        notes_add(&set->warnings,
                  "%zu of %zu traces are left out: the .tlf file has no row for them",
                  set->count - kept, set->count);
    set->count = kept;
}

bool layout_from_table(char *text, trace_set *set, error *err)
{
    const char *end = text + strlen(text);
    int number = 0;
    for (char *line; (line = text_next_line(&text));) {
        number++;
        bool unfinished = line + strlen(line) == end;
        line[strcspn(line, "#")] = '\0';
        line = text_trim(line);
        bool title = set->gathers == 0 && isalpha((unsigned char)*line);
        if (*line && !title && !read_row(line, unfinished, set, err)) {
            error_prefix(err, "line %d", number);
            return false;
        }
    }
    if (set->gathers == 0)
        return FAIL(err, ERROR_INPUT, "no row describes the %zu traces", set->count);
    drop_unplaced(set);
    return true;
}
