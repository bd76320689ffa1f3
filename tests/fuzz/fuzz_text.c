/* Every reader of text: tables, GeoEAS, .sgt, deviation logs, dates, and the setting `columns`.
 * The first byte chooses among them, and the settings. */
#include "fuzz.h"
#include "survey_promises.h"

#include "survey/deviation.h"
#include "survey/layout.h"
#include "survey/text.h"

#include <string.h>

static const borehole_settings HOLES[] = {{"F1", {0, 0, 0}, NULL}, {"F2", {4, 0.5, 0.1}, NULL}};
static const layout_settings PANEL = {.name = "main",
                                      .tx_borehole = "F1",
                                      .rx_borehole = "F2",
                                      .antenna_offset_m = 0.5,
                                      .rx_antenna_offset_m = NAN};
static const char *const KNOWN_PANELS[] = {"x0y0-x4y0", "north"};

static void parse_deviation(char *text)
{
    arena heap = {0};
    deviation course;
    error err;
    if (deviation_parse(text, HOLES[1].collar_m, &heap, &course, &err))
        for (int along_m = -1; along_m < 30; along_m++) {
            double at_m[AXES];
            deviation_point(&course, along_m, at_m);
            REQUIRE(isfinite(at_m[AXIS_X] + at_m[AXIS_Y] + at_m[AXIS_Z]));
        }
    arena_free(&heap);
}

/* The first line is both the file's name and the setting `columns`. */
static void parse_with_first_line(char *text, read_options options)
{
    const char *first = strsep(&text, "\n");
    layout columns;
    error err;
    if (layout_from_setting(first, &columns, &err))
        options.input.columns = first;
    if (text)
        parse_and_require(first, text, strlen(text), &options);
}

static read_options options_of(uint8_t choice)
{
    read_options options = read_options_default();
    options.pairs_only = choice & 4;
    if (choice & 8) {
        options.boreholes = HOLES;
        options.borehole_count = 2;
        options.layouts = &PANEL;
        options.layout_count = 1;
    }
    if (choice & 16) {
        options.known_panels = KNOWN_PANELS;
        options.known_panel_count = 2;
        options.timezone = "Europe/Copenhagen";
        options.input.date_order = DATE_DAY_FIRST;
    }
    if (choice & 32)
        options.input = (input_settings){.encoding = "windows-1251",
                                         .separator = SEPARATOR_SEMICOLON,
                                         .decimal = DECIMAL_COMMA,
                                         .time_unit = TIME_US,
                                         .length_unit = LENGTH_FT,
                                         .vertical = VERTICAL_ELEVATION,
                                         .surface_elevation_m = 20};
    return options;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { SURVEY, SGT, NAMED_SURVEY, DEVIATION };
    if (size == 0)
        return 0;
    int parser = *data & 3;
    read_options options = options_of(*data);
    if (parser == SURVEY || parser == SGT) {
        parse_and_require(parser == SGT ? "a.sgt" : "a.csv", data + 1, size - 1, &options);
        return 0;
    }
    error err;
    char *text = text_decode((const char *)data + 1, size - 1, NULL, NULL, &err);
    if (text && parser == DEVIATION)
        parse_deviation(text);
    else if (text)
        parse_with_first_line(text, options);
    free(text);
    return 0;
}
