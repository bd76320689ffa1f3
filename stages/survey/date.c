#include "survey/date.h"

#include "survey/text.h"
#include "survey/timezone.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { FIRST_YEAR = 1970, LAST_YEAR = 2099 };

typedef struct {
    int year, month, day, hour, minute, second;
    bool zoned, ambiguous;
    int offset_s;
} written_date;

/* A run of digits, or the name of a month. */
typedef struct {
    int value, digits;
    bool month;
} date_part;

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

static size_t count_letters(const char *text)
{
    size_t count = 0;
    while (isalpha((unsigned char)text[count]))
        count++;
    return count;
}

static int take_digits(const char **at, size_t count)
{
    int value = 0;
    for (; count > 0; count--)
        value = 10 * value + (*(*at)++ - '0');
    return value;
}

static bool take_word(const char **at, const char *words)
{
    size_t length = count_letters(*at);
    if (!text_among(*at, length, words))
        return false;
    *at += length;
    return true;
}

static bool take_part(const char **at, date_part *part)
{
    static const char *const months[] = {"jan january", "feb february", "mar march",
                                         "apr april",   "may",          "jun june",
                                         "jul july",    "aug august",   "sep sept september",
                                         "oct october", "nov november", "dec december"};
    size_t digits = count_digits(*at);
    if (digits == 1 || digits == 2 || digits == 4) {
        *part = (date_part){.value = take_digits(at, digits), .digits = (int)digits};
        take_word(at, "st nd rd th");
        return true;
    }
    for (int month = 0; month < 12; month++)
        if (take_word(at, months[month])) {
            *part = (date_part){.value = month + 1, .month = true};
            return true;
        }
    return false;
}

/* Gives the three parts their meanings. With dots between them, the day comes first everywhere. */
static bool order_parts(const date_part part[3], char mark, date_order order, written_date *date)
{
    if (part[2].month || (part[0].month && part[1].month) || part[1].digits == 4)
        return false;
    int a = part[0].value, b = part[1].value, c = part[2].value;
    if (part[0].digits == 4) {
        *date = (written_date){.year = a, .month = b, .day = c};
        return true;
    }
    bool open = !part[0].month && !part[1].month && a <= 12 && b <= 12;
    bool month_first = open ? order == DATE_MONTH_FIRST : part[0].month || b > 12;
    *date = (written_date){.year = part[2].digits != 2 ? c : c + (c < 70 ? 2000 : 1900),
                           .month = month_first ? a : b,
                           .day = month_first ? b : a,
                           .ambiguous = open && a != b && order == DATE_AUTO && mark != '.'};
    return true;
}

/* Among other words, three short numbers are too common to be taken for a date. */
static bool take_day(const char **at, date_order order, bool among_words, written_date *date)
{
    size_t digits = count_digits(*at);
    if (digits == 8 || digits == 12 || digits == 14) {
        *date = (written_date){.year = take_digits(at, 4)};
        date->month = take_digits(at, 2);
        date->day = take_digits(at, 2);
        return true;
    }
    date_part part[3];
    char marks[3] = {0};
    for (int i = 0; i < 3; i++) {
        if (i > 0) {
            marks[i] = **at;
            *at += strspn(*at, "-_./, ");
        }
        if (!take_part(at, &part[i]))
            return false;
    }
    bool named = part[0].month || part[1].month;
    bool full_year = part[0].digits == 4 || part[2].digits == 4;
    if (!named && (marks[1] != marks[2] || (among_words && !full_year)))
        return false;
    return order_parts(part, marks[1], order, date);
}

static bool is_real_day(const written_date *date)
{
    struct tm parts = {
        .tm_year = date->year - 1900, .tm_mon = date->month - 1, .tm_mday = date->day};
    timegm(&parts);
    return date->year >= FIRST_YEAR && date->year <= LAST_YEAR && parts.tm_mday == date->day &&
           parts.tm_mon == date->month - 1;
}

/* Two digits after one of `marks`. */
static bool take_sixtieths(const char **at, const char *marks, int *value)
{
    if (!**at || !strchr(marks, **at) || count_digits(*at + 1) != 2)
        return false;
    ++*at;
    *value = take_digits(at, 2);
    return true;
}

static bool take_half_day(const char **at, int *hour)
{
    const char *word = *at + strspn(*at, " _");
    bool afternoon = take_word(&word, "pm");
    if (*hour > 12 || (!afternoon && !take_word(&word, "am")))
        return false;
    *hour = *hour % 12 + (afternoon ? 12 : 0);
    *at = word;
    return true;
}

static bool take_clock(const char **at, written_date *date)
{
    *at += strspn(*at, "-_, ");
    bool announced = take_word(at, "t at");
    *at += strspn(*at, " ");
    size_t digits = count_digits(*at);
    bool minutes = digits == 4 || digits == 6;
    if (minutes) {
        date->hour = take_digits(at, 2);
        date->minute = take_digits(at, 2);
        date->second = take_digits(at, digits - 4);
    } else if (digits == 1 || digits == 2) {
        date->hour = take_digits(at, digits);
        minutes = take_sixtieths(at, ":.-_hH", &date->minute);
        if (minutes && take_sixtieths(at, ":.-_mM", &date->second) && **at && strchr(".,", **at))
            *at += 1 + count_digits(*at + 1);
    } else {
        return false;
    }
    bool half_day = take_half_day(at, &date->hour);
    return (minutes || announced || half_day) && date->hour < 24 && date->minute < 60 &&
           date->second <= 60;
}

/* In a file's name, "-01" after the time is more likely a counter than a zone. */
static bool take_offset(const char **at, bool among_words, int *offset_s)
{
    char sign = **at;
    if (sign != '+' && sign != '-')
        return false;
    const char *rest = *at + 1;
    size_t digits = count_digits(rest);
    if (digits != 1 && digits != 2 && digits != 4)
        return false;
    int hours = take_digits(&rest, digits == 1 ? 1 : 2);
    int minutes = digits == 4 ? take_digits(&rest, 2) : 0;
    bool whole = digits == 4 || take_sixtieths(&rest, ":", &minutes);
    if (hours > 14 || minutes % 15 != 0 || minutes > 45 || (among_words && sign == '-' && !whole))
        return false;
    *offset_s = (sign == '-' ? -60 : 60) * (60 * hours + minutes);
    *at = rest;
    return true;
}

static void take_zone(const char **at, bool among_words, written_date *date)
{
    /* Abbreviations with several meanings, such as CST and IST, are left out. */
    static const struct {
        const char *names;
        int hours;
    } zones[] = {{"z utc gmt", 0}, {"cet", 1},  {"cest eet", 2}, {"eest", 3}, {"edt", -4},
                 {"est", -5},      {"mdt", -6}, {"mst pdt", -7}, {"pst", -8}};
    const char *rest = *at + strspn(*at, " ");
    for (size_t i = 0; i < sizeof zones / sizeof *zones && !date->zoned; i++)
        if (take_word(&rest, zones[i].names)) {
            date->zoned = true;
            date->offset_s = HOUR_S * zones[i].hours;
        }
    date->zoned |= take_offset(&rest, among_words, &date->offset_s);
    if (date->zoned)
        *at = rest;
}

static bool take_date(const char **at, date_order order, bool among_words, written_date *date)
{
    if (!take_day(at, order, among_words, date) || !is_real_day(date))
        return false;
    const char *rest = *at;
    written_date timed = *date;
    if (take_clock(&rest, &timed)) {
        take_zone(&rest, among_words, &timed);
        *date = timed;
        *at = rest;
    } else if (!among_words) {
        take_zone(at, false, date);
    }
    return true;
}

static bool to_seconds(const written_date *date, const char *text, const char *timezone,
                       int64_t *seconds, error *err)
{
    if (date->ambiguous)
        return FAIL(err, ERROR_INPUT,
                    "the date in '%.80s' may have the day or the month first: set date_order in "
                    "[input] to dmy or mdy",
                    text);
    struct tm parts = {.tm_year = date->year - 1900,
                       .tm_mon = date->month - 1,
                       .tm_mday = date->day,
                       .tm_hour = date->hour,
                       .tm_min = date->minute,
                       .tm_sec = date->second};
    *seconds = timegm(&parts) - date->offset_s;
    return date->zoned || timezone_to_utc(timezone, seconds, err);
}

bool date_parse(const char *text, const char *timezone, date_order order, int64_t *seconds,
                error *err)
{
    const char *at = text + strspn(text, " ");
    if (take_word(&at, "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday "
                       "saturday sunday"))
        at += strspn(at, ", ");
    written_date date;
    if (!take_date(&at, order, false, &date) || at[strspn(at, " ")])
        return FAIL(err, ERROR_INPUT, "'%.80s' is not a date: write it as 2025-03-03T09:00:00Z",
                    text);
    return to_seconds(&date, text, timezone, seconds, err);
}

static bool starts_word(const char *text, const char *at)
{
    unsigned char here = (unsigned char)*at, before = at > text ? (unsigned char)at[-1] : ' ';
    return (isdigit(here) && !isdigit(before)) || (isalpha(here) && !isalpha(before));
}

bool date_find(const char *text, const char *timezone, date_order order, bool *found,
               int64_t *seconds, error *err)
{
    /* In "hole_1_2_2025_03_03" the date that begins with its year is the one meant. */
    for (int year_first = 1; year_first >= 0; year_first--)
        for (const char *start = text; *start; start++) {
            const char *at = start;
            written_date date;
            if (starts_word(text, start) && (count_digits(start) >= 4) == year_first &&
                take_date(&at, order, true, &date)) {
                *found = true;
                return to_seconds(&date, text, timezone, seconds, err);
            }
        }
    *found = false;
    return true;
}

const char *date_format(int64_t seconds, char text[DATE_TEXT_SIZE])
{
    time_t moment = seconds;
    struct tm parts;
    if (!gmtime_r(&moment, &parts) || !strftime(text, DATE_TEXT_SIZE, "%Y-%m-%dT%H:%M:%SZ", &parts))
        snprintf(text, DATE_TEXT_SIZE, "@%lld", (long long)seconds);
    return text;
}
