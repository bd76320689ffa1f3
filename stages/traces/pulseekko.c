/* Sensors & Software pulseEKKO: a .HD header, and traces in .DT1 with a header each. */
#include "survey/date.h"
#include "traces/recording.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* Offsets of the floats in a trace's header. Its time window is wrong, and is left unread. */
enum { AT_POSITION = 4, AT_SAMPLES = 8, AT_SAMPLE_BYTES = 20, AT_SECOND_OF_DAY = 92 };
enum { TRACE_HEADER_BYTES = 128, DATE_LINES = 8 };

static const double M_PER_FT = 0.3048;

static bool read_layout(const char *header, raw_bytes file, sample_layout *layout, error *err)
{
    *layout = (sample_layout){.trace_header = TRACE_HEADER_BYTES,
                              .channels = 1,
                              .stated_count = header_number(header, "NUMBER OF TRACES")};
    if (!header_require(header, "NUMBER OF PTS/TRC", &layout->samples, err))
        return false;
    if (file.size < TRACE_HEADER_BYTES)
        return FAIL(err, ERROR_INPUT, "the file is cut short: it holds no whole trace");
    double samples = sample_value(file.data + AT_SAMPLES, SAMPLE_F32);
    if (samples != layout->samples)
        return FAIL(err, ERROR_INPUT, "the first trace has %g samples, and the header says %g",
                    samples, layout->samples);
    double bytes = sample_value(file.data + AT_SAMPLE_BYTES, SAMPLE_F32);
    if (bytes != 2 && bytes != 4)
        return FAIL(err, ERROR_INPUT, "the first trace has %g bytes a sample, not 2 or 4", bytes);
    layout->type = bytes == 2 ? SAMPLE_I16 : SAMPLE_F32;
    return true;
}

/* Positions in a unit that is not known are left out, as if the format had none. */
static bool read_positions(const char *header, raw_bytes file, recording *run, arena *heap,
                           error *err)
{
    const char *unit = header_text(header, "POSITION UNITS");
    bool feet = unit && (*unit == 'f' || *unit == 'F');
    bool metres = unit && (strncasecmp(unit, "met", 3) == 0 ||
                           ((*unit == 'm' || *unit == 'M') && strchr(" \t\n", unit[1])));
    if (!feet && !metres)
        return true;
    run->positions_m = ARENA_NEW(heap, double, run->count);
    if (!run->positions_m)
        return FAIL_MEMORY(err);
    size_t stride = file.size / run->count;
    for (size_t i = 0; i < run->count; i++)
        run->positions_m[i] =
            sample_value(file.data + i * stride + AT_POSITION, SAMPLE_F32) * (feet ? M_PER_FT : 1);
    return true;
}

/* The date stands alone on one of the first lines. Spellings that hide which number is the month
 * are passed over, so that the file's name can date the survey. */
static bool find_day(const char *header, struct tm *day)
{
    static const char *const spellings[] = {"%Y-%m-%d", "%Y/%m/%d", "%Y-%b-%d"};
    for (int line = 0; line < DATE_LINES; line++, header += strcspn(header, "\n")) {
        header += strspn(header, " \t\n");
        for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
            *day = (struct tm){0};
            if (strptime(header, spellings[i], day) && day->tm_year >= 80)
                return true;
        }
    }
    return false;
}

static void read_date(const char *header, raw_bytes file, recording *run)
{
    struct tm when;
    if (!find_day(header, &when))
        return;
    double second = sample_value(file.data + AT_SECOND_OF_DAY, SAMPLE_F32);
    if (!(second > 0 && second < DAY_S)) {
        strftime(run->date, sizeof run->date, "%F", &when);
        return;
    }
    when.tm_hour = (int)second / HOUR_S;
    when.tm_min = (int)second / 60 % 60;
    when.tm_sec = (int)second % 60;
    strftime(run->date, sizeof run->date, "%FT%T", &when);
}

bool pulseekko_parse(const char *header, raw_bytes file, recording *run, arena *heap, error *err)
{
    sample_layout layout;
    double window_ns;
    if (!read_layout(header, file, &layout, err) ||
        !header_require(header, "TOTAL TIME WINDOW", &window_ns, err))
        return false;
    run->step_ns = window_ns / layout.samples;
    double zero_sample = header_number(header, "TIMEZERO AT POINT");
    run->start_ns = isnan(zero_sample) ? 0 : -zero_sample * run->step_ns;
    read_date(header, file, run);
    return recording_decode(run, file, &layout, heap, err) &&
           read_positions(header, file, run, heap, err);
}
