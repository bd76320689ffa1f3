/* GSSI: one .DZT file, with a binary header of a KiB or more for each channel. */
#include "traces/recording.h"

#include <math.h>
#include <time.h>

enum { AT_OFFSET = 2, AT_SAMPLES = 4, AT_BITS = 6, AT_RANGE = 26, AT_DATE = 32, AT_CHANNELS = 52 };
enum { HEADER_BYTES = 1024, MOST_CHANNELS = 16 };
/* A trace opens with its number and a marker, not with signal. */
enum { TAG_SAMPLES = 2 };

static size_t word_at(raw_bytes file, size_t offset)
{
    return (size_t)sample_value(file.data + offset, SAMPLE_U16);
}

static bool read_layout(raw_bytes file, sample_layout *layout, error *err)
{
    if (file.size < HEADER_BYTES)
        return FAIL(err, ERROR_INPUT, "the file is cut short inside its header");
    size_t bits = word_at(file, AT_BITS);
    if (bits != 8 && bits != 16 && bits != 32)
        return FAIL(err, ERROR_INPUT, "the header gives %zu bits a sample, not 8, 16 or 32", bits);
    size_t channels = word_at(file, AT_CHANNELS);
    if (channels < 1 || channels > MOST_CHANNELS)
        return FAIL(err, ERROR_INPUT, "the header gives %zu channels", channels);
    size_t offset = word_at(file, AT_OFFSET);
    if (offset < HEADER_BYTES)
        offset *= HEADER_BYTES;
    *layout = (sample_layout){
        .type = bits == 8 ? SAMPLE_U8 : (bits == 16 ? SAMPLE_U16 : SAMPLE_I32),
        .samples = (double)word_at(file, AT_SAMPLES),
        .offset = offset > channels * HEADER_BYTES ? offset : channels * HEADER_BYTES,
        .channels = channels,
        .stated_count = NAN,
    };
    return true;
}

/* Packed as in a DOS directory. A clock that was never set gives no date. */
static void read_date(raw_bytes file, recording *run)
{
    int time = (int)word_at(file, AT_DATE);
    int day = (int)word_at(file, AT_DATE + 2);
    struct tm when = {.tm_sec = 2 * (time & 31),
                      .tm_min = time >> 5 & 63,
                      .tm_hour = time >> 11,
                      .tm_mday = day & 31,
                      .tm_mon = (day >> 5 & 15) - 1,
                      .tm_year = 80 + (day >> 9)};
    if (when.tm_year > 80 && when.tm_mon >= 0 && when.tm_mon < 12 && when.tm_mday > 0 &&
        when.tm_hour < 24 && when.tm_min < 60 && when.tm_sec < 60)
        strftime(run->date, sizeof run->date, "%FT%T", &when);
}

bool gssi_parse(raw_bytes file, recording *run, arena *heap, error *err)
{
    sample_layout layout;
    if (!read_layout(file, &layout, err))
        return false;
    run->step_ns = sample_value(file.data + AT_RANGE, SAMPLE_F32) / fmax(layout.samples, 1);
    if (!recording_decode(run, file, &layout, heap, err))
        return false;
    for (size_t i = 0; i < run->count; i++) {
        float *amplitudes = run->amplitudes + i * (size_t)run->samples;
        for (int tag = 0; tag < TAG_SAMPLES; tag++)
            amplitudes[tag] = amplitudes[TAG_SAMPLES];
    }
    read_date(file, run);
    return true;
}
