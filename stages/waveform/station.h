/* A station: an antenna that stays on one spot of ground, and the layers under it. */
#pragma once

#include "core/setting.h"
#include "layered/ground.h"
#include "layered/pulse.h"

enum { LAYER_NAME_MOST = 30 };

/* [layer NAME]. Several stations may list one. A number that is not set is NaN. */
typedef struct {
    const char *name;
    double thickness_m, thickness_sd_m, thickness_limits_m[2], drift_m;
    double eps_limits[2], conductivity_limits_s_m[2];
    double a, b; /* its own calibration */
} layer_settings;

/* [surface NAME] */
typedef struct {
    const char *name;
    const char *layer_names;
    antenna_kind antenna;
    pulse_shape pulse;
    double frequency_mhz, frequency_sd_mhz;
    double offset_m, height_m, height_sd_m;
    bool plate;
    double plate_depth_m;
    double cell_m;

    const layer_settings *layers[MOST_LAYERS]; /* from the top; station_complete finds them */
    size_t layer_count;
} station_settings;

extern const setting_section station_section, layer_section;

/* Each checks what no single key can. A message begins with the key at fault. */
bool layer_check(const layer_settings *layer, error *err);
bool station_complete(station_settings *station, const layer_settings *layers, size_t count,
                      error *err);
