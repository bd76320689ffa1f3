/* The readers of raw traces and of .tlf tables, and the picker on whatever they accept. The first
 * byte chooses the format and the settings. Then come the header and the table, each ending in
 * NUL, and the file of samples. */
#include "fuzz.h"
#include "survey_promises.h"

#include "traces/layout.h"
#include "traces/picker.h"

#include <string.h>

enum { RD3, RD7, DT1, DZT };

static char *take_text(raw_bytes *rest, arena *heap)
{
    size_t length = strnlen((const char *)rest->data, rest->size);
    char *text = ARENA_NEW(heap, char, length + 1);
    REQUIRE(text);
    memcpy(text, rest->data, length);
    length += length < rest->size;
    *rest = (raw_bytes){rest->data + length, rest->size - length};
    return text;
}

static bool parse(int format, const char *header, raw_bytes file, recording *run, arena *heap)
{
    error err;
    if (format == DZT)
        return gssi_parse(file, run, heap, &err);
    if (format == DT1)
        return pulseekko_parse(header, file, run, heap, &err);
    return mala_parse(header, file, format == RD3 ? SAMPLE_I16 : SAMPLE_I32, run, heap, &err);
}

static bool place(uint8_t choice, char *table, const recording *run, trace_set *set)
{
    error err;
    if (*table)
        return layout_from_table(table, set, &err);
    trace_settings settings = {.tx_positions_m = {1, 1 + (choice >> 2 & 3), 1},
                               .rx_positions_m = {choice & 16 ? NAN : 1, 2, 0.25},
                               .sweeps = (choice >> 5) % 3};
    return layout_from_settings(&settings, run, 1, set, &err);
}

static void require_sound_picks(const trace_set *set)
{
    REQUIRE(set->period_ns > 0 && isfinite(set->period_ns));
    for (const trace *shot = set->traces; shot < set->traces + set->count; shot++) {
        REQUIRE(shot->gather >= 0 && shot->gather < set->gathers);
        REQUIRE(isfinite(shot->tx_position_m + shot->rx_position_m));
        if (isnan(shot->time_ns))
            continue;
        double sample = (shot->time_ns - set->start_ns) / set->step_ns;
        REQUIRE(sample > -1 && sample < set->samples);
        REQUIRE(shot->sd_ns > 0 && isfinite(shot->sd_ns));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    trace_set set = {0};
    recording run = {0};
    error err;
    raw_bytes rest = {data + 1, size - 1};
    const char *header = take_text(&rest, &set.heap);
    char *table = take_text(&rest, &set.heap);
    if (parse(*data & 3, header, rest, &run, &set.heap) && recordings_join(&run, 1, &set, &err) &&
        place(*data, table, &run, &set) && picker_run(&set, &err))
        require_sound_picks(&set);
    traces_free(&set);
    return 0;
}
