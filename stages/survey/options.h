/* What the readers need from site.conf, and from the history of the site. */
#pragma once

#include "core/setting.h"
#include "survey/survey.h"
#include "traces/traces.h"
#include "waveform/station.h"

typedef enum {
    SEPARATOR_AUTO,
    SEPARATOR_COMMA,
    SEPARATOR_SEMICOLON,
    SEPARATOR_TAB,
    SEPARATOR_BAR,
    SEPARATOR_BLANK
} separator_choice;
typedef enum { DECIMAL_AUTO, DECIMAL_POINT, DECIMAL_COMMA } decimal_choice;
typedef enum { TIME_AUTO, TIME_NS, TIME_US, TIME_MS, TIME_S, TIME_PS } time_unit;
typedef enum { LENGTH_AUTO, LENGTH_M, LENGTH_CM, LENGTH_MM, LENGTH_FT, LENGTH_IN } length_unit;
typedef enum { VERTICAL_AUTO, VERTICAL_DEPTH, VERTICAL_ELEVATION } vertical_choice;
typedef enum { DATE_AUTO, DATE_DAY_FIRST, DATE_MONTH_FIRST } date_order;

/* [input]: each key fixes one guess. */
typedef struct {
    const char *encoding, *sheet, *columns;
    separator_choice separator;
    decimal_choice decimal;
    time_unit time_unit;
    length_unit length_unit;
    vertical_choice vertical;
    double surface_elevation_m;
    date_order date_order;
} input_settings;

/* [borehole NAME] */
typedef struct {
    const char *name;
    double collar_m[3];    /* x, y, elevation */
    const char *deviation; /* the path of its log */
} borehole_settings;

/* The readers' part of [panel NAME]. */
typedef struct {
    const char *name;
    const char *tx_borehole, *rx_borehole;
    double antenna_offset_m, rx_antenna_offset_m;
    trace_settings traces;
} layout_settings;

extern const setting_section input_section, borehole_section, layout_section;

/* Starts as read_options_default(). Everything in it is borrowed. */
typedef struct {
    input_settings input;
    const char *timezone; /* [site] timezone; NULL is UTC */
    const borehole_settings *boreholes;
    size_t borehole_count;
    const layout_settings *layouts;
    size_t layout_count;
    const station_settings *stations;
    size_t station_count;

    /* The file's subfolder of the inbox, or NULL. */
    const char *folder_panel;
    /* Only the antenna pairs matter: every row is kept, and its time may be missing (then 0). */
    bool pairs_only;
    /* Times picked from traces stay on the traces' own axis, whatever the air shots say. */
    bool raw_times;

    /* The panels that have epochs, so that a pair of holes in a 3-D file keeps its name. */
    const char *const *known_panels;
    size_t known_panel_count;
} read_options;

read_options read_options_default(void);

/* Checks what no single key can: the time zone, the encoding, the column list, the boreholes that
 * panels name, and their deviation logs. Fails with ERROR_SETTINGS. */
bool read_options_check(const read_options *options, error *err);

/* NULL when the settings have no such section. Letter case does not matter. */
const borehole_settings *read_options_borehole(const read_options *options, const char *name);
const layout_settings *read_options_layout(const read_options *options, const char *panel_name);

/* The panel of a file that names none: its subfolder, else "main". */
const char *read_options_panel(const read_options *options);

/* The [surface] that a file is of, or NULL: the one that it names (`panel_name` may be empty), else
 * that of its subfolder. With neither it is "main", or else a site's only one, provided that the
 * site has no boreholes. */
const station_settings *read_options_station(const read_options *options, const char *panel_name);

/* What that panel's section says of raw files, or NULL. */
const trace_settings *read_options_traces(const read_options *options);
