#include "survey/column_name.h"

#include "survey/text.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 14, LONGEST_RUN = 32, LONGEST_NAME = 120 };

/* The bits of a name: one for each column_content, and these. */
enum {
    SAYS_TX = 1 << HOLDS_COUNT,
    SAYS_RX = SAYS_TX << 1,
    SAYS_T = SAYS_TX << 2, /* time, or the transmitter */
    SAYS_S = SAYS_TX << 3, /* seconds, or the source */
    SAYS_NOTHING = SAYS_TX << 4,
    SAYS_OTHER = SAYS_TX << 5,
    SAYS_BARE_X = SAYS_TX << 6, /* "tx" and "rx" may be t + x and r + x */
};

static const struct {
    unsigned bits;
    const char *words;
} vocabulary[] = {
    {SAYS_TX | SAYS_BARE_X, "tx"},
    {SAYS_RX | SAYS_BARE_X, "rx"},
    {SAYS_TX, "transmitter trans trn xmit xmtr source src sou shot sender emitter emetteur "
              "\u00E9metteur emisor 1"},
    {SAYS_RX, "receiver rec recv rcv rcvr geophone r g empfaenger empf\u00E4nger recepteur "
              "r\u00E9cepteur receptor 2"},
    {SAYS_T, "t"},
    {SAYS_S, "s"},
    {1 << HOLDS_X, "x east easting horizontal"},
    {1 << HOLDS_Y, "y north northing"},
    {1 << HOLDS_DEPTH, "depth depths dep tvd tiefe teufe profondeur profundidad"},
    {1 << HOLDS_ELEVATION, "elevation elev altitude height hoehe h\u00F6he"},
    {1 << HOLDS_Z, "z vertical"},
    {1 << HOLDS_POSITION, "position pos md along"},
    {1 << HOLDS_BOREHOLE, "borehole hole well bh"},
    {1 << HOLDS_TIME, "time times tt traveltime arrival pick picks break fb toa tof laufzeit zeit "
                      "temps tiempo"},
    {1 << HOLDS_SD, "sd std stdev stddev deviation sigma err error errors unc uncertainty et "
                    "fehler erreur incertitude"},
    {1 << HOLDS_VALID, "valid"},
    {1 << HOLDS_DATE, "date datetime timestamp acquired datum"},
    {1 << HOLDS_PANEL, "panel"},
    {SAYS_NOTHING, "travel first picked picking observed obs measured standard dev of at antenna "
                   "coord coordinate location loc utm name id survey asl bgs bgl"},
};

typedef struct {
    unsigned bits;
    const unit *unit;
} meaning;

static bool add_word(const char *word, size_t length, meaning *sum)
{
    for (size_t i = 0; i < sizeof vocabulary / sizeof *vocabulary; i++)
        if (text_among(word, length, vocabulary[i].words)) {
            sum->bits |= vocabulary[i].bits;
            return true;
        }
    const unit *measure = unit_find(word, length);
    if (measure)
        sum->unit = measure;
    return measure != NULL;
}

/* Names run words together, as "txdepth" and "zs" do. Long words are tried first. */
static bool add_run(const char *run, size_t length, meaning *sum)
{
    if (length > LONGEST_RUN)
        return false;
    size_t next[LONGEST_RUN + 1] = {0}; /* the word to take here, if the rest can be read too */
    for (size_t at = length; at-- > 0;) {
        size_t size = length - at < LONGEST_WORD ? length - at : LONGEST_WORD;
        meaning unused = {0};
        while (size > 0 &&
               !((at + size == length || next[at + size]) && add_word(run + at, size, &unused)))
            size--;
        next[at] = size;
    }
    for (size_t at = 0; next[at]; at += next[at])
        add_word(run + at, next[at], sum);
    return next[0] != 0;
}

static bool is_word_character(char character)
{
    return isalnum((unsigned char)character) || (character & 0x80) || character == '%';
}

static bool says_metres_from_a_level(const char *text)
{
    return strncasecmp(text, "a.s.l", 5) == 0 || strncasecmp(text, "b.g.", 4) == 0;
}

/* What stands in brackets may be unknown without harm. */
static meaning add_up(const char *name)
{
    meaning sum = {0};
    bool bracketed = false;
    for (const char *at = name; *at && !says_metres_from_a_level(at);) {
        size_t length = 0;
        while (is_word_character(at[length]))
            length++;
        bracketed |= *at == '(' || *at == '[';
        bool preposition = length == 2 && strncasecmp(at, "in ", 3) == 0 && at[3];
        if (length && !preposition && !add_run(at, length, &sum) && !bracketed)
            sum.bits |= SAYS_OTHER;
        at += length ? length : 1;
    }
    return sum;
}

static bool says(meaning sum, column_content content)
{
    return sum.bits & (1U << content);
}

static column_content place_in(meaning sum)
{
    if (says(sum, HOLDS_X) + says(sum, HOLDS_Y) + says(sum, HOLDS_Z) > 1)
        return HOLDS_UNKNOWN;
    for (column_content content = HOLDS_X; content <= HOLDS_BOREHOLE; content++)
        if (says(sum, content))
            return content;
    return HOLDS_UNKNOWN;
}

static column_name of_place(meaning sum, column_content place)
{
    bool tx = sum.bits & (SAYS_TX | SAYS_T | SAYS_S), rx = sum.bits & SAYS_RX;
    if ((tx && rx) || says(sum, HOLDS_SD) || says(sum, HOLDS_TIME))
        return (column_name){.unit = sum.unit};
    return (column_name){place, tx ? SIDE_TX : rx ? SIDE_RX : SIDE_NONE, sum.unit};
}

static column_name of_measurement(meaning sum)
{
    const unit *measure = !sum.unit && (sum.bits & SAYS_S) ? unit_of_time(TIME_S) : sum.unit;
    static const column_content first_to_last[] = {HOLDS_DATE, HOLDS_PANEL, HOLDS_VALID, HOLDS_SD,
                                                   HOLDS_TIME};
    for (size_t i = 0; i < sizeof first_to_last / sizeof *first_to_last; i++)
        if (says(sum, first_to_last[i]))
            return (column_name){first_to_last[i], SIDE_NONE, measure};
    return (column_name){sum.bits & SAYS_T ? HOLDS_TIME : HOLDS_UNKNOWN, SIDE_NONE, measure};
}

column_name column_name_read(const char *name)
{
    if (strlen(name) > LONGEST_NAME)
        return (column_name){0};
    meaning sum = add_up(name);
    if (sum.bits & SAYS_OTHER)
        return (column_name){.unit = sum.unit};
    column_content place = place_in(sum);
    if (place)
        return of_place(sum, place);
    if (!(sum.bits & (SAYS_TX | SAYS_RX)))
        return of_measurement(sum);
    bool bare = (sum.bits & ~(unsigned)(SAYS_TX | SAYS_RX)) == SAYS_BARE_X;
    column_name antenna = of_place(sum, bare ? HOLDS_ANTENNA : HOLDS_UNKNOWN);
    return sum.bits & SAYS_T ? (column_name){.unit = sum.unit} : antenna;
}

const unit *column_name_only_unit(const char *text)
{
    text += strspn(text, "([ ");
    size_t length = strcspn(text, ")] ");
    return text[length + strspn(text + length, ")] ")] ? NULL : unit_find(text, length);
}
