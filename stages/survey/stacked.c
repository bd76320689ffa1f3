/* A station's raw file holds repeats of one trace, whose mean is less noisy than any. */
#include "survey/formats.h"
#include "traces/recording.h"

#include <stdio.h>

static bool take_mean(const recording *run, ray_set *rays, error *err)
{
    surface_trace *trace = &rays->trace;
    *trace = (surface_trace){.start_ns = run->start_ns, .step_ns = run->step_ns};
    if (!surface_trace_reserve(trace, (size_t)run->samples, err))
        return false;
    double each = 0, together = 0; /* of the squared steps, which know no offset */
    for (size_t i = 0; i < run->count * trace->samples; i++) {
        size_t sample = i % trace->samples;
        double step = sample ? run->amplitudes[i] - run->amplitudes[i - 1] : 0;
        trace->amplitudes[sample] += run->amplitudes[i] / (double)run->count;
        each += step * step / (double)run->count;
    }
    for (size_t i = 1; i < trace->samples; i++) {
        double step = trace->amplitudes[i] - trace->amplitudes[i - 1];
        together += step * step;
    }
    snprintf(rays->heading.date, sizeof rays->heading.date, "%s", run->date);
    if (run->count > 1)
        notes_add(&rays->assumptions, "the trace is the mean of the file's %zu", run->count);
    if (together < each / 2)
        notes_add(&rays->warnings, "the file's %zu traces are noisy, or not all of one spot",
                  run->count);
    return true;
}

bool stacked_read(const char *path, ray_set *rays, error *err)
{
    trace_files files = {0};
    recording run = {0};
    bool ok = trace_files_find(path, &STATION_TRACES, &files, err) &&
              (!*files.missing.text ||
               FAIL(err, ERROR_INPUT, "the survey is not whole: %s", files.missing.text)) &&
              recording_read(files.recordings, &run, &rays->heap, err) &&
              take_mean(&run, rays, err);
    trace_files_free(&files);
    return ok;
}
