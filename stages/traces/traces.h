/* Raw radar traces of one survey: the files that hold them, their samples, where the antennas
 * were along their holes, and the first arrivals. Coordinates are the business of survey/. */
#pragma once

#include "core/arena.h"
#include "core/error.h"
#include "core/notes.h"

enum { TRACE_DATE_SIZE = 32 };

typedef enum { SWEEPS_SAME, SWEEPS_ALTERNATE, SWEEPS_LEVEL } sweep_order;

/* What [panel] says of raw files. A number that is not set is NaN. */
typedef struct {
    double tx_positions_m[3], rx_positions_m[3]; /* first, last and step, along the hole */
    int sweeps;                                  /* a sweep_order */
    bool file_per_gather;
    double air_shot_m; /* between the antennas in the air shots */
    bool at_station;   /* the antennas stay on the surface, and need no positions */
} trace_settings;

extern const trace_settings STATION_TRACES;

/* The rows for the setting table of a struct `type` whose `member` is a trace_settings. */
extern const char *const sweep_order_names[];
#define TRACE_SETTING_KEY(type, member, key, kind, ...)                                            \
    {                                                                                              \
#key, kind, offsetof(type, member) + offsetof(trace_settings, key), __VA_ARGS__            \
    }
#define TRACE_SETTING_KEYS(type, member)                                                           \
    TRACE_SETTING_KEY(                                                                             \
        type, member, tx_positions_m, SETTING_NUMBER, .count = 3,                                  \
        .help = "raw traces with no .tlf file: first, last and step of the fixed antenna"),        \
        TRACE_SETTING_KEY(                                                                         \
            type, member, rx_positions_m, SETTING_NUMBER, .count = 3,                              \
            .help = "raw traces with no .tlf file: first, last and step of the moving antenna"),   \
        TRACE_SETTING_KEY(                                                                         \
            type, member, sweeps, SETTING_CHOICE, "same",                                          \
            "the moving antenna goes the same way in each gather, alternates, or keeps level",     \
            .choices = sweep_order_names),                                                         \
        TRACE_SETTING_KEY(                                                                         \
            type, member, file_per_gather, SETTING_FLAG, "no",                                     \
            .help = "each gather is a file of its own, numbered at the end of its name"),          \
        TRACE_SETTING_KEY(type, member, air_shot_m, SETTING_NUMBER, .least = 0.1, .most = 100,     \
                          .help = "distance between the antennas in the air shots")

typedef struct {
    int gather;                          /* from 0, in the order of recording */
    double tx_position_m, rx_position_m; /* along the holes, with no antenna offset */
    double time_ns;                      /* the first arrival; NaN where there is no signal */
    double sd_ns;
    double time_zero_ns; /* by the air shots, to be taken from time_ns; 0 without them */
} trace;

/* Starts as {0}. */
typedef struct {
    trace *traces; /* in the order of recording */
    size_t count;
    int gathers;
    float *amplitudes; /* [trace][sample] */
    int samples;
    double start_ns, step_ns;   /* the time of the first sample, and between samples */
    double period_ns;           /* of the first arrivals */
    char date[TRACE_DATE_SIZE]; /* YYYY-MM-DD[Thh:mm:ss] in local time, or "" */
    notes assumptions, warnings;
    arena heap;
} trace_set;

typedef enum { RAW_MALA, RAW_PULSEEKKO, RAW_GSSI } raw_format;

/* The files of one run of the instrument. One that is not there is NULL. */
typedef struct {
    raw_format format;
    const char *header, *samples, *table;
} recording_files;

/* The files of one survey. Starts as {0}. */
typedef struct {
    const char **paths; /* those that are there, air shots too; the first names the survey */
    size_t count;
    notes missing;               /* empty when the survey is whole; else what it waits for */
    recording_files *recordings; /* one, or one for each gather */
    size_t recording_count;
    recording_files air_before, air_after;
    arena heap;
} trace_files;

/* Whether the name ends as a raw file's does, in any letter case. */
bool traces_named(const char *path);

/* Any file of a survey gives the same list. Looks only at names. `settings` may be NULL. */
bool trace_files_find(const char *path, const trace_settings *settings, trace_files *files,
                      error *err);
void trace_files_free(trace_files *files);

/* Reads the survey that `path` is a file of, and picks it. The amplitudes come out filtered as the
 * picker saw them. `settings` may be NULL. Free `set` after a failure too. */
bool traces_read(const char *path, const trace_settings *settings, trace_set *set, error *err);
void traces_free(trace_set *set);
