#include "probe/label.h"

#include "survey/cell.h"
#include "survey/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 120 };

static const char *const WORDS[LABEL_COUNT] = {
    [LABEL_SD] = "sd std stdev stddev sigma deviation err error unc uncertainty fehler",
    [LABEL_MOISTURE] = "theta thetav \u03B8 \u03B8v \u0398 moisture soilmoisture moist vwc swc vmc "
                       "smc vsm wc sm content watercontent feuchte bodenfeuchte wassergehalt "
                       "humidite humidit\u00E9 teneur humedad",
    [LABEL_TOP] = "top from upper",
    [LABEL_BOTTOM] = "bottom to lower base",
    [LABEL_DEPTH] = "depth depths z md tiefe teufe profondeur profundidad",
    [LABEL_ELEVATION] = "elevation elev",
    [LABEL_X] = "x east easting",
    [LABEL_Y] = "y north northing",
    [LABEL_DATE] = "date datetime timestamp acquired day datum fecha",
    [LABEL_CLOCK] = "time hour zeit uhrzeit heure hora",
    [LABEL_BOREHOLE] = "borehole hole well bh tube",
    [LABEL_PANEL] = "panel station",
    [LABEL_ZONE] = "zone layer",
};

static const char FILLERS[] = "soil water volumetric vol v avg mean average at of name id probe "
                              "neutron tdr measured reading value utc bgs bgl";

/* These make a column something else: "gravimetric moisture", "clay content", "travel time". */
static const char SPOILERS[] = "gravimetric grav gwc mass weight clay sand silt organic table "
                               "travel count counts temp temperature min max flag quality";

/* Blanks them out, since their letters and digits would read as a length. */
static bool take_volume_ratio(char *name)
{
    static const char *const spellings[] = {"cm3", "cm^3", "cm\u00B3", "cm-3",     "m3",  "m^3",
                                            "m-3", "m^-3", "m\u00B3",  "fraction", "frac"};
    bool found = false;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        for (char *at = name; (at = strcasestr(at, spellings[i])); at++) {
            size_t length = strlen(spellings[i]);
            if ((at == name || !isalpha((unsigned char)at[-1])) &&
                !isdigit((unsigned char)at[length])) {
                memset(at, ' ', length);
                found = true;
            }
        }
    return found;
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || (text[length] & 0x80)) {
        length++;
        if (islower((unsigned char)text[length - 1]) && isupper((unsigned char)text[length]))
            break;
    }
    return *text == '%' ? 1 : length;
}

static void add_word(const char *word, size_t length, label *found)
{
    for (label_content each = LABEL_SD; each < LABEL_COUNT; each++)
        if (text_among(word, length, WORDS[each])) {
            found->holds = found->holds && found->holds < each ? found->holds : each;
            return;
        }
    const unit *measure = unit_find(word, length);
    bool preposition = text_among(word, length, "in") && word[length] == ' ' && word[length + 1];
    if (unit_if(measure, UNIT_PERCENT))
        found->scale = measure->scale;
    else if (unit_if(measure, UNIT_LENGTH) && !preposition)
        found->length = measure;
    else if (!preposition && !text_among(word, length, FILLERS))
        found->foreign = true;
}

static size_t add_number(const char *text, label *found)
{
    char digits[LONGEST_NAME + 1];
    size_t length = strspn(text, "0123456789.,");
    snprintf(digits, sizeof digits, "%.*s", (int)length, text);
    found->foreign |= !isnan(found->number);
    found->number = cell_read(digits, DECIMAL_AUTO).value;
    return length;
}

label label_read(const char *name)
{
    const label unknown = {.number = NAN, .foreign = true};
    label found = {.number = NAN};
    char text[LONGEST_NAME + 1];
    if (snprintf(text, sizeof text, "%s", name) > LONGEST_NAME)
        return unknown;
    found.scale = take_volume_ratio(text);
    for (const char *at = text; *at;) {
        size_t length = word_length(at);
        if (length && text_among(at, length, SPOILERS))
            return unknown;
        if (length)
            add_word(at, length, &found);
        else
            length = isdigit((unsigned char)*at) ? add_number(at, &found) : 1;
        at += length;
    }
    return found;
}
