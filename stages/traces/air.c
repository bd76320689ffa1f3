#include "traces/air.h"

#include "core/grid.h"
#include "survey/files.h"
#include "traces/onset.h"
#include "traces/recording.h"

#include <math.h>

/* Shots from one distance lie within this share of a period of their median, half of them. */
static const double MOST_SCATTER_PERIODS = 0.05;
/* Beyond this drift, the way that time zero went between the shots matters. */
static const double LARGE_DRIFT_PERIODS = 0.125;

/* The median onset, in samples. */
static bool pick_shots(const recording *run, arena *heap, double *time, error *err)
{
    wave signal = {.samples = run->samples};
    if (!wave_find_period(run->amplitudes, run->count, run->samples, &signal.period, err))
        return false;
    double *scratch = ARENA_NEW(heap, double, (size_t)run->samples);
    double *times = ARENA_NEW(heap, double, run->count);
    if (heap->failed)
        return FAIL_MEMORY(err);
    size_t count = 0;
    for (size_t i = 0; i < run->count; i++) {
        signal.amplitudes = run->amplitudes + i * (size_t)run->samples;
        wave_filter(&signal, scratch);
        times[count] = onset_find(&signal, wave_noise(&signal, scratch), 0).time;
        count += !isnan(times[count]);
    }
    if (2 * count <= run->count)
        return FAIL(err, ERROR_INPUT, "most of its traces show no arrival");
    *time = median_of_known(times, count);
    for (size_t i = 0; i < count; i++)
        times[i] = fabs(times[i] - *time);
    double scatter = median_of_known(times, count);
    if (scatter > MOST_SCATTER_PERIODS * signal.period)
        return FAIL(err, ERROR_INPUT, "its arrivals scatter by %.1f ns, as if the antennas moved",
                    scatter * run->step_ns);
    return true;
}

/* The arrival on the survey's time axis, not on the one that the instrument set from this very
 * arrival. NaN when there is none. */
static bool arrival_ns(const recording_files *files, trace_set *set, double *time_ns, error *err)
{
    *time_ns = NAN;
    if (!files->samples)
        return true;
    arena heap = {0};
    recording run = {0};
    double time;
    error cause;
    bool ok = recording_read(files, &run, &heap, &cause);
    if (ok && !pick_shots(&run, &heap, &time, &cause)) {
        error_prefix(&cause, "%s", file_name(files->samples));
        ok = false;
    }
    arena_free(&heap);
    if (ok)
        *time_ns = set->start_ns + time * run.step_ns;
    else if (cause.kind == ERROR_INPUT)
        notes_add(&set->warnings, "an air shot is not used: %s", cause.message);
    else
        return FAIL(err, cause.kind, "%s", cause.message);
    return true;
}

bool air_correct(const trace_files *files, double distance_m, trace_set *set, error *err)
{
    double before_ns;
    double after_ns;
    if (!arrival_ns(&files->air_before, set, &before_ns, err) ||
        !arrival_ns(&files->air_after, set, &after_ns, err))
        return false;
    if (isnan(before_ns) && isnan(after_ns))
        return true;

    double zero_ns = (isnan(before_ns) ? after_ns : before_ns) - distance_m / LIGHT_M_PER_NS;
    if (isnan(zero_ns))
        notes_add(&set->assumptions, "air shots give no time zero without [panel] air_shot_m");
    else
        notes_add(&set->assumptions, "time zero is at %.2f ns by the air shots", zero_ns);
    double drift_ns = after_ns - before_ns;
    if (!isnan(drift_ns))
        notes_add(fabs(drift_ns) > LARGE_DRIFT_PERIODS * set->period_ns ? &set->warnings
                                                                        : &set->assumptions,
                  "the clock drifted by %+.2f ns between the air shots, taken as steady", drift_ns);

    for (size_t i = 0; i < set->count; i++) {
        double share = (double)i / fmax((double)set->count - 1, 1);
        set->traces[i].time_zero_ns =
            (isnan(zero_ns) ? 0 : zero_ns) + (isnan(drift_ns) ? 0 : share * drift_ns);
    }
    return true;
}
