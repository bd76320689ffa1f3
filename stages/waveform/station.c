#include "waveform/station.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define STATION(field) #field, SETTING_NUMBER, offsetof(station_settings, field)
#define LAYER(field) #field, SETTING_NUMBER, offsetof(layer_settings, field)

const setting_section station_section = {
    "surface",
    (const setting[]){
        {"layers", SETTING_TEXT, offsetof(station_settings, layer_names),
         .help = "The names of its [layer] sections, from the top"},
        {"plate", SETTING_FLAG, offsetof(station_settings, plate), "yes",
         .help = "A metal plate lies under the last layer"},
        {STATION(plate_depth_m), NULL, "Its depth under the top of the first layer, if known",
         .least = 0.001, .most = 100},
        {"antenna", SETTING_CHOICE, offsetof(station_settings, antenna), "auto",
         "Dipoles side by side or end to end, or the line sources of a 2-D model",
         .choices = antenna_names},
        {STATION(offset_m), NULL, "From the transmitter to the receiver", .least = 0.005,
         .most = 20},
        {STATION(height_m), "0", "Of the antennas above the first layer", .most = 20},
        {STATION(height_sd_m), "0.002", "How far that may be off (sd)", .most = 1},
        {"pulse", SETTING_CHOICE, offsetof(station_settings, pulse), "auto",
         "The shape of the transmitter's current", .choices = pulse_names},
        {STATION(frequency_mhz), NULL, "Its centre frequency", .least = 10, .most = 20000},
        {STATION(frequency_sd_mhz), NULL, "How far that may be off (sd): by default 5 %",
         .most = 5000},
        {STATION(cell_m), "0.01", "The height of the station's cells", .least = 0.001, .most = 10},
        {0},
    },
};

const setting_section layer_section = {
    "layer",
    (const setting[]){
        {LAYER(thickness_m), NULL, "Its thickness, if known", .least = 0.001, .most = 100},
        {LAYER(thickness_sd_m), "0.002", "How far that may be off (sd)", .most = 10},
        {LAYER(thickness_limits_m), NULL, "Its least and most thickness, if unknown", .most = 100,
         .count = 2},
        {LAYER(drift_m), "0.005", "How far that changes from one trace to the next (sd)",
         .most = 10},
        {LAYER(eps_limits), "1 40", "Its least and most permittivity", .least = 1, .most = 100,
         .count = 2},
        {LAYER(conductivity_limits_s_m), "0 0.2", "Its least and most conductivity", .most = 10,
         .count = 2},
        {LAYER(a), NULL, "Its own calibration: theta = a * sqrt(eps) + b", .least = 0.001,
         .most = 1},
        {LAYER(b), NULL, "The intercept of that", .least = -2, .most = 1},
        {0},
    },
};

static bool check_order(const char *key, const double limits[2], error *err)
{
    return !(limits[0] > limits[1]) ||
           FAIL(err, ERROR_SETTINGS,
                "%s must go from the lesser value to the greater, not %g to %g", key, limits[0],
                limits[1]);
}

bool layer_check(const layer_settings *layer, error *err)
{
    if (strlen(layer->name) > LAYER_NAME_MOST || strpbrk(layer->name, " \t,/"))
        return FAIL(err, ERROR_SETTINGS,
                    "a layer's name is one word of %d bytes at most, with no comma or slash",
                    LAYER_NAME_MOST);
    if (!isnan(layer->thickness_m) && !isnan(layer->thickness_limits_m[0]))
        return FAIL(err, ERROR_SETTINGS, "thickness_limits_m and thickness_m cannot both be set");
    if (layer->thickness_limits_m[1] == 0)
        return FAIL(err, ERROR_SETTINGS, "thickness_limits_m leave no room for the layer");
    if (isnan(layer->a) != isnan(layer->b))
        return FAIL(err, ERROR_SETTINGS, "a and b go together, for theta = a * sqrt(eps) + b");
    return check_order("thickness_limits_m", layer->thickness_limits_m, err) &&
           check_order("eps_limits", layer->eps_limits, err) &&
           check_order("conductivity_limits_s_m", layer->conductivity_limits_s_m, err);
}

static bool add_layer(station_settings *station, const char *name, size_t length,
                      const layer_settings *layers, size_t count, error *err)
{
    size_t at = 0;
    while (at < count &&
           (strlen(layers[at].name) != length || strncasecmp(layers[at].name, name, length) != 0))
        at++;
    if (at == count)
        return FAIL(err, ERROR_SETTINGS, "layers names %.*s, and there is no [layer %.*s]",
                    (int)length, name, (int)length, name);
    for (size_t i = 0; i < station->layer_count; i++)
        if (station->layers[i] == &layers[at])
            return FAIL(err, ERROR_SETTINGS, "layers names %s twice", layers[at].name);
    if (station->layer_count == MOST_LAYERS)
        return FAIL(err, ERROR_SETTINGS, "layers may name %d at most", MOST_LAYERS);
    station->layers[station->layer_count++] = &layers[at];
    return true;
}

static bool check_thicknesses(const station_settings *station, error *err)
{
    bool by_depth = !isnan(station->plate_depth_m);
    if (by_depth && !station->plate)
        return FAIL(err, ERROR_SETTINGS, "plate_depth_m is set, but there is no plate");
    double above_m = 0;
    for (size_t i = 0; i < station->layer_count; i++) {
        const layer_settings *layer = station->layers[i];
        double least_m = fmin(layer->thickness_m, layer->thickness_limits_m[0]);
        bool follows = by_depth && i + 1 == station->layer_count;
        if (follows && !isnan(least_m))
            return FAIL(err, ERROR_SETTINGS,
                        "plate_depth_m fixes the thickness of [layer %s], which must then set none",
                        layer->name);
        if (!follows && isnan(least_m))
            return FAIL(err, ERROR_SETTINGS,
                        "layers names %s, which needs thickness_m or thickness_limits_m",
                        layer->name);
        above_m += follows ? 0 : least_m;
    }
    return !(above_m >= station->plate_depth_m) ||
           FAIL(err, ERROR_SETTINGS, "plate_depth_m leaves no room for the last layer");
}

bool station_complete(station_settings *station, const layer_settings *layers, size_t count,
                      error *err)
{
    static const char between[] = " \t,";
    const char *name = station->layer_names ? station->layer_names : "";
    station->layer_count = 0;
    for (; *(name += strspn(name, between)); name += strcspn(name, between))
        if (!add_layer(station, name, strcspn(name, between), layers, count, err))
            return false;
    if (station->layer_count == 0)
        return FAIL(err, ERROR_SETTINGS,
                    "layers must name the [layer] sections under [surface %s], from the top",
                    station->name);
    return check_thicknesses(station, err);
}
