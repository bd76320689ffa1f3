#include "survey/heading.h"

#include "survey/cell.h"
#include "survey/date.h"
#include "survey/text.h"
#include "survey/timezone.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 512 };

static const char FILLING[] = " \t:=,;|";

/* If the line begins with one of `keys`, however it is spaced, returns what follows. */
static char *value_after(char *line, const char *keys)
{
    char key[24], *value = NULL;
    size_t length = 0;
    for (char *at = line; length < sizeof key && *at && !strchr(":=,;|\t", *at); at++) {
        if (!isalpha((unsigned char)*at) && !strchr(" _-", *at))
            break;
        if (isalpha((unsigned char)*at))
            key[length++] = *at;
        if ((!at[1] || strchr(FILLING, at[1])) && text_among(key, length, keys))
            value = at + 1;
    }
    return value;
}

/* "Panel 3 of the east field" is a title; "panel: 3" is a name. */
static bool has_sign(const char *value)
{
    value += strspn(value, " ");
    return *value && strchr(FILLING, *value);
}

static char *unwrap(char *value)
{
    value += strspn(value, " ");
    value += *value && strchr(FILLING, *value);
    value = text_strip(value, " \t,;|");
    size_t length = strlen(value);
    if (length < 2 || *value != '"' || value[length - 1] != '"')
        return value;
    value[length - 1] = '\0';
    return value + 1;
}

bool heading_set_panel(char panel_name[PANEL_NAME_SIZE], const char *text, error *err)
{
    if (strlen(text) >= PANEL_NAME_SIZE)
        return FAIL(err, ERROR_INPUT, "a panel's name is longer than %d bytes",
                    PANEL_NAME_SIZE - 1);
    memcpy(panel_name, text, strlen(text) + 1);
    return true;
}

static bool take_panel(heading *found, const char *name, int line, error *err)
{
    if (*found->panel_name && strcmp(found->panel_name, name) != 0)
        return FAIL(err, ERROR_INPUT,
                    "line %d names a second panel: give each its own file, or add a panel column",
                    line);
    return heading_set_panel(found->panel_name, name, err);
}

static bool take_date(heading *found, const char *date, int line, error *err)
{
    if (*found->date && strncmp(found->date, date, sizeof found->date - 1) != 0)
        return FAIL(err, ERROR_INPUT, "lines %d and %d give two dates: a file holds one survey",
                    found->date_line, line);
    snprintf(found->date, sizeof found->date, "%s", date);
    found->date_line = line;
    return true;
}

static bool holds_date(const char *text)
{
    bool found;
    int64_t seconds;
    error unused;
    return date_find(text, NULL, DATE_DAY_FIRST, &found, &seconds, &unused) && found;
}

static bool is_date(const heading *found, const char *text)
{
    read_options options = read_options_default();
    options.input.date_order = DATE_DAY_FIRST;
    int64_t seconds;
    error unused;
    return heading_parse_date(found, text, "", &options, &seconds, &unused);
}

static void take_title(heading *found, const char *text)
{
    static const char *const other_events[] = {"export", "print",   "saved",   "creat",
                                               "modif",  "generat", "process", "drill"};
    for (size_t i = 0; i < sizeof other_events / sizeof *other_events; i++)
        if (strcasestr(text, other_events[i]))
            return;
    if (!*found->title && strlen(text) < sizeof found->title && holds_date(text))
        memcpy(found->title, text, strlen(text) + 1);
}

bool heading_read_line(heading *found, const char *text, int line, error *err)
{
    char copy[LONGEST_LINE];
    snprintf(copy, sizeof copy, "%s", text + strspn(text, "#%!/\" \t,;|"));
    char *value = value_after(copy, "panel panelname");
    if (value && has_sign(value))
        return take_panel(found, unwrap(value), line, err);
    if ((value = value_after(copy, "acquiredat")))
        return take_date(found, text_strip(value, " \t:=,;|\""), line, err);
    value = value_after(copy, "date datetime dateandtime timestamp acquired acquiredon surveydate "
                              "acquisitiondate dateofsurvey measured measuredon recorded datum");
    if (value) {
        value = text_strip(value, " \t:=,;|\"");
        if (is_date(found, value))
            return take_date(found, value, line, err);
        take_title(found, text);
    } else if ((value = value_after(copy, "time starttime")) && strchr(unwrap(value), ':')) {
        snprintf(found->clock, sizeof found->clock, "%s", unwrap(value));
    } else {
        take_title(found, text);
    }
    return true;
}

static bool from_day_number(double days, const char *timezone, int64_t *seconds, error *err)
{
    const double days_to_1970 = 25569;
    *seconds = llround((days - days_to_1970) * DAY_S);
    return timezone_to_utc(timezone, seconds, err);
}

bool heading_parse_date(const heading *found, const char *date, const char *clock,
                        const read_options *options, int64_t *seconds, error *err)
{
    const double days_to_1904 = 1462;
    double number = cell_read(date, DECIMAL_AUTO).value;
    if (number > 25569 && number < 73000) {
        double fraction = cell_read(clock, DECIMAL_AUTO).value;
        number += (found->from_1904 ? days_to_1904 : 0) + (fabs(fraction) < 1 ? fraction : 0);
        return from_day_number(number, options->timezone, seconds, err);
    }
    if (number > 1e12 && number < 4e12)
        number /= 1000;
    if (number > 1e9 && number < 2e9) {
        *seconds = (int64_t)number;
        return true;
    }
    char text[2 * HEADING_TEXT_SIZE];
    snprintf(text, sizeof text, "%.120s %.120s", date,
             strchr(date, ':') || !strchr(clock, ':') ? "" : clock);
    char *label = strcasestr(text, "time:");
    if (label)
        memset(label, ' ', strlen("time:"));
    for (char *at = text; (at = strpbrk(at, "\t;|"));)
        *at = ' ';
    return date_parse(text_trim(text), options->timezone, options->input.date_order, seconds, err);
}

/* Two surveys of one day may differ only in the hour that their names give. */
static void add_hour_from_name(const heading *found, const char *file_name,
                               const read_options *options, survey *dated)
{
    bool named;
    int64_t seconds;
    error unused;
    if (strpbrk(found->date, ":T") || *found->clock ||
        !date_find(file_name, options->timezone, options->input.date_order, &named, &seconds,
                   &unused) ||
        !named)
        return;
    read_options as_written = *options;
    as_written.timezone = NULL;
    int64_t written;
    if (heading_parse_date(found, found->date, "", &as_written, &written, &unused) &&
        written % DAY_S == 0 && seconds > dated->acquired_at &&
        seconds < dated->acquired_at + DAY_S)
        dated->acquired_at = seconds;
}

bool heading_date(const heading *found, const char *file_name, const read_options *options,
                  survey *dated, error *err)
{
    date_order order = options->input.date_order;
    if (*found->date) {
        dated->dated =
            heading_parse_date(found, found->date, found->clock, options, &dated->acquired_at, err);
        if (dated->dated)
            add_hour_from_name(found, file_name, options, dated);
        else if (found->date_line)
            error_prefix(err, "line %d", found->date_line);
        return dated->dated;
    }
    if (!date_find(file_name, options->timezone, order, &dated->dated, &dated->acquired_at, err))
        return false;
    if (dated->dated) {
        notes_add(&dated->assumptions, "the date is from the file's name");
    } else if (*found->title) {
        notes_add(&dated->warnings, "the survey is dated by its title, '%s'", found->title);
        return date_find(found->title, options->timezone, order, &dated->dated, &dated->acquired_at,
                         err);
    }
    return true;
}
