/* What a file says of its survey outside the picks: "# panel: north", "Date: 3.3.2025". */
#pragma once

#include "survey/options.h"

enum { HEADING_TEXT_SIZE = 128 };

/* Starts as {0}. */
typedef struct {
    char panel_name[PANEL_NAME_SIZE];
    char date[HEADING_TEXT_SIZE], clock[HEADING_TEXT_SIZE];
    int date_line;
    char title[HEADING_TEXT_SIZE]; /* the first other line that holds a date */
    bool from_1904;                /* where a spreadsheet's day numbers count from */
} heading;

/* Takes what a title or a comment has to say. Two panels or two dates are a fault. */
bool heading_read_line(heading *found, const char *text, int line, error *err);

/* Refuses a name that is too long to keep. */
bool heading_set_panel(char panel_name[PANEL_NAME_SIZE], const char *text, error *err);

/* Reads a written date, a spreadsheet's day number, or seconds since 1970. */
bool heading_parse_date(const heading *found, const char *date, const char *clock,
                        const read_options *options, int64_t *seconds, error *err);

/* Dates the survey by the heading, else by the file's name, else by a title, else not at all. */
bool heading_date(const heading *found, const char *file_name, const read_options *options,
                  survey *dated, error *err);
