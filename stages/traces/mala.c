/* MALÅ RAMAC: a .rad header, and bare samples in .rd3 or .rd7. */
#include "traces/recording.h"

bool mala_parse(const char *header, raw_bytes file, sample_type type, recording *run, arena *heap,
                error *err)
{
    sample_layout layout = {
        .type = type, .channels = 1, .stated_count = header_number(header, "LAST TRACE")};
    double sampling_mhz;
    if (!header_require(header, "SAMPLES", &layout.samples, err) ||
        !header_require(header, "FREQUENCY", &sampling_mhz, err))
        return false;
    /* TIMEWINDOW would give the step too, but it can be wrong. */
    run->step_ns = 1000 / sampling_mhz;
    return recording_decode(run, file, &layout, heap, err);
}
