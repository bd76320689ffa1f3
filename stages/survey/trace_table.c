#include "survey/trace_table.h"

#include "survey/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Times may be rounded, by so much of a step; a row that is missing shows as more. */
static const double MOST_OFF_LINE = 0.6, MOST_OFF_STEP = 0.9;
static const double SECONDS_BELOW = 1e-3, ROUNDING = 1e-3;

typedef struct {
    int time, amplitude; /* -1 where there is none */
} trace_columns;

static bool names_amplitude(const char *name)
{
    size_t length = 0;
    while (isalpha((unsigned char)name[length]))
        length++;
    return text_among(name, length, "amplitude amplitudes amp ampl signal voltage ex ey ez");
}

static trace_columns find_columns(const table *numbers)
{
    trace_columns found = {-1, -1};
    int numeric[2] = {0}, count = 0;
    for (int i = numbers->width; i-- > 0;) {
        const table_column *column = &numbers->columns[i];
        if (column->name.says.side)
            return (trace_columns){-1, -1};
        if (names_amplitude(column->name.text))
            found.amplitude = i;
        else if (column->name.says.holds == HOLDS_TIME && column->numeric)
            found.time = i;
        if (column->numeric)
            numeric[count++ % 2] = i;
    }
    if (count == 2 && found.time < 0)
        found.time = numeric[1] == found.amplitude ? numeric[0] : numeric[1];
    if (count == 2 && found.amplitude < 0)
        found.amplitude = numeric[0] == found.time ? numeric[1] : numeric[0];
    return found;
}

bool table_is_trace(const table *numbers, const read_options *options)
{
    trace_columns found = find_columns(numbers);
    if (found.amplitude < 0 || found.time < 0)
        return false;
    return (!options->pairs_only && read_options_station(options, numbers->heading.panel_name)) ||
           (numbers->width <= 3 && names_amplitude(numbers->columns[found.amplitude].name.text));
}

static double scale_to_ns(const table_column *times, size_t count, const read_options *options,
                          notes *assumptions)
{
    const unit *stated = unit_if(times->name.says.unit, UNIT_TIME);
    if (!stated)
        stated = unit_of_time(options->input.time_unit);
    if (stated)
        return stated->scale;
    bool seconds = fabs(times->values[count - 1] - times->values[0]) < SECONDS_BELOW;
    notes_add(assumptions, "times are in %s", seconds ? "seconds" : "ns");
    return seconds ? 1e9 : 1;
}

/* The line through all the times, since each may be rounded. */
static void fit_axis(const double *times, size_t count, double *start, double *step)
{
    double middle = ((double)count - 1) / 2, sum = 0, products = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += times[i];
        products += ((double)i - middle) * times[i];
        squares += ((double)i - middle) * ((double)i - middle);
    }
    *step = products / squares;
    *start = sum / (double)count - middle * *step;
}

/* Names the row after the step that is least like the others. */
static bool refuse_axis(const table *numbers, const double *times, double step, error *err)
{
    size_t worst = 1;
    for (size_t i = 2; i < numbers->count; i++)
        if (fabs(times[i] - times[i - 1] - step) > fabs(times[worst] - times[worst - 1] - step))
            worst = i;
    return FAIL(err, ERROR_INPUT,
                "line %d: the times of a trace must rise in even steps, but go from %g to %g",
                numbers->rows[worst]->line, times[worst - 1], times[worst]);
}

static bool take_samples(const table *numbers, trace_columns columns, surface_trace *trace,
                         error *err)
{
    const double *times = numbers->columns[columns.time].values;
    const double *amplitudes = numbers->columns[columns.amplitude].values;
    size_t count = numbers->count;
    for (size_t i = 0; i < count; i++)
        if (!isfinite(times[i]) || !isfinite(amplitudes[i]))
            return FAIL(err, ERROR_INPUT, "line %d lacks its time or its amplitude",
                        numbers->rows[i]->line);
    double start, step;
    fit_axis(times, count, &start, &step);
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(times[i] - start - (double)i * step) <= MOST_OFF_LINE * fabs(step)) ||
            (i > 0 && fabs(times[i] - times[i - 1] - step) > MOST_OFF_STEP * fabs(step)))
            return refuse_axis(numbers, times, step, err);
        trace->amplitudes[step < 0 ? count - 1 - i : i] = amplitudes[i];
    }
    trace->start_ns = fmin(start, start + (double)(count - 1) * step);
    trace->step_ns = fabs(step);
    if (fabs(trace->start_ns) < ROUNDING * trace->step_ns)
        trace->start_ns = 0;
    return true;
}

bool table_trace(const table *numbers, const read_options *options, ray_set *rays, error *err)
{
    trace_columns columns = find_columns(numbers);
    surface_trace *trace = &rays->trace;
    rays->heading = numbers->heading;
    notes_add(&rays->assumptions, "%s", numbers->assumptions.text);
    notes_add(&rays->warnings, "%s", numbers->warnings.text);
    if (!table_check_width(numbers, err) || !table_check_column(numbers, columns.time, err) ||
        !table_check_column(numbers, columns.amplitude, err) ||
        !surface_trace_reserve(trace, numbers->count, err) ||
        !take_samples(numbers, columns, trace, err))
        return false;
    double scale =
        scale_to_ns(&numbers->columns[columns.time], numbers->count, options, &rays->assumptions);
    trace->start_ns *= scale;
    trace->step_ns *= scale;
    return true;
}

void trace_table_write(FILE *stream, const surface_trace *trace)
{
    fputs("time_ns,amplitude\n", stream);
    for (size_t i = 0; i < trace->samples; i++)
        fprintf(stream, "%.10g,%.7g\n", trace->start_ns + (double)i * trace->step_ns,
                trace->amplitudes[i]);
}
