/* One run of a radar instrument, decoded from its maker's format. It knows nothing of boreholes. */
#pragma once

#include "traces/traces.h"

#include <stdint.h>

enum { TRACE_LEAST_SAMPLES = 16, TRACE_MOST_SAMPLES = 65536 };

/* Starts as {0}. Its arrays lie in the arena that the parser is given. */
typedef struct {
    float *amplitudes; /* [trace][sample], all finite */
    size_t count;
    int samples;
    double start_ns, step_ns;
    double *positions_m; /* as each trace's header has it; NULL in a format that has none */
    char date[TRACE_DATE_SIZE];
} recording;

typedef struct {
    const unsigned char *data;
    size_t size;
} raw_bytes;

typedef enum { SAMPLE_U8, SAMPLE_U16, SAMPLE_I16, SAMPLE_I32, SAMPLE_F32 } sample_type;

/* A header is decoded text. `type` is SAMPLE_I16 for .rd3 and SAMPLE_I32 for .rd7. */
bool mala_parse(const char *header, raw_bytes file, sample_type type, recording *run, arena *heap,
                error *err);
bool pulseekko_parse(const char *header, raw_bytes file, recording *run, arena *heap, error *err);
bool gssi_parse(raw_bytes file, recording *run, arena *heap, error *err);

/* Loads and parses the files, none of which may be missing but the table. */
bool recording_read(const recording_files *files, recording *run, arena *heap, error *err);

/* Fills an empty set with the traces of runs that are sampled alike, each with a gather of -1.
 * The set may borrow their amplitudes. */
bool recordings_join(const recording *runs, size_t run_count, trace_set *set, error *err);

/* What follows serves the parsers. */

/* Where the samples lie in a file. */
typedef struct {
    sample_type type;
    double samples;      /* in a trace, as stated and not yet checked */
    size_t offset;       /* of the first trace */
    size_t trace_header; /* bytes before each trace's samples */
    size_t channels;     /* whose traces take turns; the first is read */
    double stated_count; /* of traces, or NaN */
} sample_layout;

/* Fills the amplitudes and their counts, and checks the time axis, which must be set. */
bool recording_decode(recording *run, raw_bytes file, const sample_layout *layout, arena *heap,
                      error *err);

/* One little-endian value. The unsigned types are not yet centred. */
double sample_value(const unsigned char *bytes, sample_type type);

/* The rest of the line that begins with `key` and then ':' or '=', or NULL. */
const char *header_text(const char *header, const char *key);
/* NaN when the key is absent or has no finite number. A decimal comma is understood. */
double header_number(const char *header, const char *key);
bool header_require(const char *header, const char *key, double *value, error *err);
