#include "survey/options.h"

#include "survey/borehole.h"
#include "survey/layout.h"
#include "survey/text.h"
#include "survey/timezone.h"

#include <math.h>
#include <stddef.h>
#include <strings.h>

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define INPUT(field) .key = #field, .offset = offsetof(input_settings, field)
#define BOREHOLE(field) .key = #field, .offset = offsetof(borehole_settings, field)
#define LAYOUT(field) .key = #field, .offset = offsetof(layout_settings, field)

static const setting input_keys[] = {
    {INPUT(encoding), .type = SETTING_TEXT,
     .help = "code page of files that are not Unicode, such as windows-1251"},
    {INPUT(sheet), .type = SETTING_TEXT, .help = "the sheet of a workbook that holds the picks"},
    {INPUT(columns), .type = SETTING_TEXT,
     .help = "what the columns hold, in order, such as: tx_x tx_depth rx_x rx_depth time skip"},
    {INPUT(separator), .type = SETTING_CHOICE, .fallback = "auto", .help = "what divides columns",
     .choices = CHOICES("auto", "comma", "semicolon", "tab", "bar", "blank")},
    {INPUT(decimal), .type = SETTING_CHOICE, .fallback = "auto", .help = "the decimal mark",
     .choices = CHOICES("auto", "point", "comma")},
    {INPUT(time_unit), .type = SETTING_CHOICE, .fallback = "auto", .help = "unit of travel times",
     .choices = CHOICES("auto", "ns", "us", "ms", "s", "ps")},
    {INPUT(length_unit), .type = SETTING_CHOICE, .fallback = "auto", .help = "unit of positions",
     .choices = CHOICES("auto", "m", "cm", "mm", "ft", "in")},
    {INPUT(vertical), .type = SETTING_CHOICE, .fallback = "auto",
     .help = "what the vertical coordinate is", .choices = CHOICES("auto", "depth", "elevation")},
    {INPUT(surface_elevation_m), .type = SETTING_NUMBER,
     .help = "the elevation of depth 0; the highest collar when not set"},
    {INPUT(date_order), .type = SETTING_CHOICE, .fallback = "auto",
     .help = "how to read 01/02/2025: day first or month first",
     .choices = CHOICES("auto", "dmy", "mdy")},
    {0},
};

static const setting borehole_keys[] = {
    {BOREHOLE(collar_m), .type = SETTING_NUMBER, .count = 3,
     .help = "x, y and elevation of the top of the hole"},
    {BOREHOLE(deviation), .type = SETTING_PATH,
     .help = "the hole's deviation log; without one the hole is vertical"},
    {0},
};

static const setting layout_keys[] = {
    {LAYOUT(tx_borehole), .type = SETTING_TEXT, .help = "the transmitter's borehole"},
    {LAYOUT(rx_borehole), .type = SETTING_TEXT, .help = "the receiver's borehole"},
    {LAYOUT(antenna_offset_m), .type = SETTING_NUMBER, .least = -100, .most = 100,
     .help = "how far an antenna's centre lies below its recorded position"},
    {LAYOUT(rx_antenna_offset_m), .type = SETTING_NUMBER, .least = -100, .most = 100,
     .help = "the same for the receiver, where it differs"},
    TRACE_SETTING_KEYS(layout_settings, traces),
    {0},
};

const setting_section input_section = {"input", input_keys};
const setting_section borehole_section = {"borehole", borehole_keys};
const setting_section layout_section = {"panel", layout_keys};

read_options read_options_default(void)
{
    return (read_options){.input.surface_elevation_m = NAN};
}

const borehole_settings *read_options_borehole(const read_options *options, const char *name)
{
    for (size_t i = 0; i < options->borehole_count; i++)
        if (strcasecmp(options->boreholes[i].name, name) == 0)
            return &options->boreholes[i];
    return NULL;
}

const layout_settings *read_options_layout(const read_options *options, const char *panel_name)
{
    for (size_t i = 0; i < options->layout_count; i++)
        if (strcasecmp(options->layouts[i].name, panel_name) == 0)
            return &options->layouts[i];
    return NULL;
}

const char *read_options_panel(const read_options *options)
{
    return options->folder_panel && *options->folder_panel ? options->folder_panel : "main";
}

const station_settings *read_options_station(const read_options *options, const char *panel_name)
{
    const char *wanted = *panel_name ? panel_name : read_options_panel(options);
    for (size_t i = 0; i < options->station_count; i++)
        if (strcasecmp(options->stations[i].name, wanted) == 0)
            return &options->stations[i];
    bool unnamed = !*panel_name && !(options->folder_panel && *options->folder_panel);
    bool alone = options->station_count == 1 && !options->borehole_count && !options->layout_count;
    return unnamed && alone ? options->stations : NULL;
}

const trace_settings *read_options_traces(const read_options *options)
{
    if (read_options_station(options, ""))
        return &STATION_TRACES;
    const layout_settings *section = read_options_layout(options, read_options_panel(options));
    return section ? &section->traces : NULL;
}

bool read_options_check(const read_options *options, error *err)
{
    const input_settings *input = &options->input;
    if (input->encoding && !text_encoding_known(input->encoding))
        return FAIL(err, ERROR_SETTINGS,
                    "encoding in [input]: '%s' is unknown; `iconv -l` lists the names",
                    input->encoding);
    int64_t seconds = 0;
    layout columns;
    return timezone_to_utc(options->timezone, &seconds, err) &&
           (!input->columns || layout_from_setting(input->columns, &columns, err)) &&
           boreholes_check(options, err);
}
