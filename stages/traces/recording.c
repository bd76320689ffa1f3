#include "traces/recording.h"

#include "survey/files.h"
#include "survey/survey.h"
#include "survey/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Wide of any ground radar: a sample every picosecond, or every 100 ns. */
static const double LEAST_STEP_NS = 1e-3, MOST_STEP_NS = 100;
/* Beyond this a float sample is damage, and its square would overflow. */
static const double MOST_AMPLITUDE = 1e15;

static size_t sample_size(sample_type type)
{
    return type == SAMPLE_U8 ? 1 : type == SAMPLE_U16 || type == SAMPLE_I16 ? 2 : 4;
}

double sample_value(const unsigned char *bytes, sample_type type)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < sample_size(type); i++)
        bits |= (uint32_t)bytes[i] << (8 * i);
    if (type == SAMPLE_F32) {
        float value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    if (type == SAMPLE_I16)
        return (int16_t)bits;
    if (type == SAMPLE_I32)
        return (int32_t)bits;
    return bits;
}

static bool check_axis(const recording *run, double samples, error *err)
{
    if (!(samples >= TRACE_LEAST_SAMPLES && samples <= TRACE_MOST_SAMPLES) ||
        samples != floor(samples))
        return FAIL(err, ERROR_INPUT, "the header gives %g samples a trace; %d to %d can be read",
                    samples, TRACE_LEAST_SAMPLES, TRACE_MOST_SAMPLES);
    if (!(run->step_ns >= LEAST_STEP_NS && run->step_ns <= MOST_STEP_NS))
        return FAIL(err, ERROR_INPUT, "the header gives a sample every %g ns, which is not radar",
                    run->step_ns);
    if (!(fabs(run->start_ns) <= samples * run->step_ns))
        return FAIL(err, ERROR_INPUT, "the header puts time zero %g ns from the first sample",
                    -run->start_ns);
    return true;
}

static bool check_count(size_t count, size_t spare_bytes, double stated_count, error *err)
{
    if ((double)count < stated_count)
        return FAIL(err, ERROR_INPUT, "the file is cut short: it holds %zu of %g traces", count,
                    stated_count);
    if (spare_bytes > 0)
        return FAIL(err, ERROR_INPUT,
                    "the file ends inside trace %zu: it is cut short, or the header is another's",
                    count + 1);
    /* A trace or so may follow the last that was counted; twice as many is a wrong trace length. */
    if (stated_count > 1 && (double)count >= 2 * stated_count)
        return FAIL(err, ERROR_INPUT, "the file holds %zu traces, and the header says %g", count,
                    stated_count);
    if (count == 0)
        return FAIL(err, ERROR_INPUT, "the file holds no traces");
    if (count > SURVEY_MOST_PICKS)
        return FAIL(err, ERROR_INPUT, "the file holds %zu traces, and the limit is %d", count,
                    SURVEY_MOST_PICKS);
    return true;
}

/* A trace with a damaged sample stays all zero, and so gets no pick. */
static void decode_trace(const unsigned char *bytes, sample_type type, int samples, float *out)
{
    double centre = type == SAMPLE_U8 ? 128 : type == SAMPLE_U16 ? 32768 : 0;
    for (int i = 0; i < samples; i++, bytes += sample_size(type)) {
        double value = sample_value(bytes, type) - centre;
        if (!(fabs(value) <= MOST_AMPLITUDE)) {
            memset(out, 0, (size_t)samples * sizeof *out);
            return;
        }
        out[i] = (float)value;
    }
}

bool recording_decode(recording *run, raw_bytes file, const sample_layout *layout, arena *heap,
                      error *err)
{
    if (!check_axis(run, layout->samples, err))
        return false;
    run->samples = (int)layout->samples;
    size_t samples = (size_t)run->samples;
    size_t stride = (layout->trace_header + samples * sample_size(layout->type)) * layout->channels;
    size_t bytes = file.size > layout->offset ? file.size - layout->offset : 0;
    run->count = bytes / stride;
    if (!check_count(run->count, bytes % stride, layout->stated_count, err))
        return false;
    run->amplitudes = ARENA_NEW(heap, float, run->count *samples);
    if (!run->amplitudes)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < run->count; i++)
        decode_trace(file.data + layout->offset + i * stride + layout->trace_header, layout->type,
                     run->samples, run->amplitudes + i * samples);
    return true;
}

static bool parse(const recording_files *files, const char *header, raw_bytes file, recording *run,
                  arena *heap, error *err)
{
    if (files->format == RAW_GSSI)
        return gssi_parse(file, run, heap, err);
    if (files->format == RAW_PULSEEKKO)
        return pulseekko_parse(header, file, run, heap, err);
    sample_type type = file_ends_with(files->samples, ".rd7") ? SAMPLE_I32 : SAMPLE_I16;
    return mala_parse(header, file, type, run, heap, err);
}

bool recording_read(const recording_files *files, recording *run, arena *heap, error *err)
{
    char *header = files->header ? text_load(files->header, NULL, NULL, err) : NULL;
    if (files->header && !header) {
        error_prefix(err, "%s", file_name(files->header));
        return false;
    }
    char *bytes = NULL;
    size_t size = 0;
    bool ok = file_load(files->samples, &bytes, &size, err) &&
              parse(files, header, (raw_bytes){(unsigned char *)bytes, size}, run, heap, err);
    if (!ok)
        error_prefix(err, "%s", file_name(files->samples));
    free(bytes);
    free(header);
    return ok;
}

/* The first file's time zero serves all: an instrument finds it anew for each file from the first
 * break, which in a gather is not time zero. */
bool recordings_join(const recording *runs, size_t run_count, trace_set *set, error *err)
{
    size_t samples = (size_t)runs->samples;
    for (size_t i = 0; i < run_count; i++)
        set->count += runs[i].count;
    set->samples = runs->samples;
    set->start_ns = runs->start_ns;
    set->step_ns = runs->step_ns;
    memcpy(set->date, runs->date, sizeof set->date);
    set->traces = ARENA_NEW(&set->heap, trace, set->count);
    set->amplitudes =
        run_count > 1 ? ARENA_NEW(&set->heap, float, set->count *samples) : runs->amplitudes;
    if (set->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < set->count; i++)
        set->traces[i] = (trace){.gather = -1};
    float *next = set->amplitudes;
    for (size_t i = 0; run_count > 1 && i < run_count; i++)
        next = mempcpy(next, runs[i].amplitudes, runs[i].count * samples * sizeof *next);
    return true;
}
