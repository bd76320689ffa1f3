#include "survey/unit.h"

#include "survey/text.h"

/* Times and lengths are in the order of their choices in options.h. */
enum { FIRST_TIME = 0, FIRST_LENGTH = 5 };

static const unit units[] = {
    {"ns", UNIT_TIME, 1, "ns nsec nsecs nanosec nanosecond nanoseconds"},
    /* The micro sign, the Greek mu, and the capital that either becomes. */
    {"us", UNIT_TIME, 1e3,
     "us usec mus microsec microsecond microseconds \u00B5s \u03BCs \u039Cs \u00B5sec \u03BCsec"},
    {"ms", UNIT_TIME, 1e6, "ms msec millisec millisecond milliseconds"},
    {"s", UNIT_TIME, 1e9, "s sec secs second seconds"},
    {"ps", UNIT_TIME, 1e-3, "ps psec picosecond picoseconds"},
    {"m", UNIT_LENGTH, 1, "m meter meters metre metres masl mbgs mbgl"},
    {"cm", UNIT_LENGTH, 0.01, "cm centimeter centimeters centimetre centimetres"},
    {"mm", UNIT_LENGTH, 0.001, "mm millimeter millimeters millimetre millimetres"},
    {"ft", UNIT_LENGTH, 0.3048, "ft foot feet"},
    {"in", UNIT_LENGTH, 0.0254, "in inch inches"},
    {"%", UNIT_PERCENT, 0.01, "% pct percent"},
    {"degrees", UNIT_DEGREE, 1, "deg degree degrees \u00B0"},
};

const unit *unit_find(const char *word, size_t length)
{
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (text_among(word, length, units[i].spellings))
            return &units[i];
    return NULL;
}

const unit *unit_of_time(time_unit choice)
{
    return choice == TIME_AUTO ? NULL : &units[FIRST_TIME + choice - TIME_NS];
}

const unit *unit_of_length(length_unit choice)
{
    return choice == LENGTH_AUTO ? NULL : &units[FIRST_LENGTH + choice - LENGTH_M];
}

const unit *unit_if(const unit *stated, unit_kind kind)
{
    return stated && stated->kind == kind ? stated : NULL;
}
