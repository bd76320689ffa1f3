/* One epoch as its archive holds it. Only the parts that are asked for are read. */
#pragma once

#include "moisture/summary.h"

/* The identity, the diagnostics and the geometry of the cells are always read. */
typedef enum {
    STORED_CELLS = 1 << 0,     /* every figure but the densities' `mass` */
    STORED_CELL_PDFS = 1 << 1, /* that too */
    STORED_ZONES = 1 << 2,
    STORED_PARAMETERS = 1 << 3,
    STORED_PICKS = 1 << 4,
    STORED_SIRT = 1 << 5,
    STORED_ENSEMBLE = 1 << 6,
    STORED_CHAINS = 1 << 7,
    STORED_STATION = 1 << 8, /* the layers and the waveform of a surface station */
} stored_part;

typedef struct {
    const char *name;
    box area;
    moisture summary;
} stored_zone;

typedef struct {
    const char *name; /* of the variable in /posterior */
    const char *zone; /* or NULL */
    float *draws;     /* [chain][draw] */
} stored_series;

typedef struct {
    const char **names;
    double *top_m, *bottom_m, *bottom_p05_m, *bottom_p95_m;
    size_t count;
} stored_layers;

typedef struct {
    float *time_ns, *observed, *fit_mean, *fit_p05, *fit_p95, *observed_envelope, *fit_envelope;
    size_t count;
    double misfit;
} stored_waveform;

/* Its texts and arrays belong to `heap`. A part that was not read, or that the epoch does not
 * have, is NULL with a count of 0. */
typedef struct {
    const char *site_name, *panel_name, *method_name;
    const char *settings; /* as a site.conf, for site_parse() */
    const char *warnings; /* empty if there are none */
    int64_t acquired_at, baseline_at;
    size_t picks_read;   /* rejected ones included */
    diagnostics figures; /* `picks_rejected` counts impossible picks too */
    bool sound;          /* or else a poor epoch, which raises no alert */
    panel cells;         /* `air` is set with STORED_ENSEMBLE only */

    moisture *cell_moisture; /* [x][depth] */
    stored_zone *zones;
    size_t zone_count;
    parameter *parameters;
    size_t parameter_count;

    pick *picks;
    float *predicted_ns;
    bool *kept;
    size_t pick_count;

    grid sirt_nodes;
    float *sirt_ns_m;

    ensemble ground; /* thinned, with weights */
    pick_errors errors;

    stored_series *series;
    size_t series_count, chains, draws;

    stored_layers layers;
    stored_waveform waveform;

    arena heap;
} stored_epoch;

/* `parts` is a sum of stored_part. After a failure there is nothing to free. */
bool stored_read(const char *path, unsigned parts, stored_epoch *found, error *err);
void stored_free(stored_epoch *found);
