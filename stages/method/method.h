/* The one seam that carries every method: a survey and the last epoch's memory go in, and a
 * weighted ensemble comes out. What follows from the ensemble is no method's business. */
#pragma once

#include "core/bundle.h"
#include "core/pool.h"
#include "core/progress.h"
#include "core/resume.h"
#include "core/setting.h"
#include "forward/eikonal.h"
#include "moisture/pdf.h"
#include "survey/survey.h"
#include "waveform/station.h"

/* The [errors] section: what is known of a survey's errors before it is seen. */
typedef struct {
    double time_zero_sd_ns;
    double noise_floor_ns;
} error_options;

extern const setting_section error_settings;

typedef struct {
    const survey *picks; /* normalised, and within the panel or near it */
    const panel *cells;
    const box *zones; /* what users will average over, for a sampler to see that it mixes */
    size_t zone_count;
    const bundle *memory; /* NULL for the baseline */
    uint64_t seed;        /* the same in every epoch of a campaign */
    const error_options *errors;
    const void *options; /* the struct that the method's `settings` describe */
    pool *threads;
    const progress *watcher;
    const state_keeper *keeper;      /* may be NULL */
    const station_settings *station; /* NULL between boreholes; else `picks` holds a trace */
} method_input;

/* Draws of the ground. Any run of members from the first is a fair sample when weights are equal.
 */
typedef struct {
    grid nodes;
    eikonal_options physics; /* how times through a member are computed */
    size_t members;
    float *slowness_ns_m; /* [member][node] */
    float *baseline_ns_m; /* each member's ground at the baseline; NULL in the baseline epoch */
    double *weight;       /* sums to 1 */
    size_t chains;        /* if Markov chains drew them, member = draw x chains + chain; else 0 */
    /* NULL, or a station's: then each node is a uniform layer, and this the depth of its bottom. */
    float *bottom_m;
} ensemble;

/* A delay for each member, linear between rising knots and level beyond them. It may have none. */
typedef struct {
    size_t knots;
    double *at;
    float *delay_ns; /* [member][knot] */
} delay_curve;

/* What a pick adds to the time through a member: the sum of these, and noise. */
typedef struct {
    delay_curve angle; /* by degrees from level, 0 to 90; holds time zero too */
    delay_curve left;  /* by the depth of the antenna with the lesser x */
    delay_curve right; /* by the depth of the other */
    double noise_ns;   /* the sd of all that is left, lasting or not */
} pick_errors;

typedef enum { STAGE_PRIOR, STAGE_MEMORY, STAGE_POSTERIOR } parameter_stage;

typedef struct {
    char name[48];
    parameter_stage stage;
    distribution value; /* the tables' `lower` and `upper` are the edges of its density */
    const float *draws; /* a posterior's value in each member, if chains drew them; may be NULL */
} parameter;

/* NaN stands for a figure that the method does not have. */
typedef struct {
    size_t picks_rejected;
    double rms_ns, noise_ns, time_zero_ns, ess, rhat;
    bool converged;
    long forward_solves;
} diagnostics;

/* A station's trace beside the model's, both filtered, and scaled so that the first's envelope
 * peaks at 1. The quantiles hold the noise too. */
typedef struct {
    size_t samples;
    double start_ns, step_ns;
    float *observed, *mean, *p05, *p95, *observed_envelope, *envelope;
    double misfit; /* of the envelopes, as a share */
    antenna_kind antenna;
    pulse_shape pulse;
} fitted_trace;

/* A greater misfit makes an epoch poor. */
#define FIT_MOST_MISFIT 0.5

/* Starts as {0}. Its arrays belong to `heap`. */
typedef struct {
    ensemble ground;
    pick_errors errors;
    diagnostics figures;
    parameter *parameters;
    size_t parameter_count;
    float *sirt_ns_m;    /* on the ensemble's nodes */
    float *predicted_ns; /* for each pick, the posterior mean */
    bool *kept;          /* for each pick */
    fitted_trace fit;    /* a station has this in place of those three */
    notes warnings;
    bundle details; /* further arrays for the archive, such as chains */
    bundle memory;  /* for the next epoch */
    arena heap;
} method_output;

typedef struct {
    const char *name;
    const setting_section *settings; /* methods may share a section */
    size_t options_size;
    /* The caller frees `output`, after a failure too. A memory made by another method or on
     * another grid is an error, never ignored. */
    bool (*invert)(const method_input *input, method_output *output, error *err);
} method;

/* Ends with NULL. The first is the default. */
extern const method *const methods[];

/* NULL if there is none of that name. */
const method *method_find(const char *name);
void method_output_free(method_output *output);
