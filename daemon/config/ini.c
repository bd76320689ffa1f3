#include "config/ini.h"

#include "survey/text.h"

#include <ctype.h>
#include <string.h>

/* Word processors turn straight quotes into the curly ones. */
static const struct {
    const char *open, *close;
} QUOTES[] = {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};

/* If a quotation begins at `text`, returns its last mark and gives the length of each mark. */
static char *closing_quote(char *text, size_t *mark)
{
    for (size_t i = 0; i < sizeof QUOTES / sizeof *QUOTES; i++) {
        *mark = strlen(QUOTES[i].open);
        if (strncmp(text, QUOTES[i].open, *mark) == 0)
            return strstr(text + *mark, QUOTES[i].close);
    }
    return NULL;
}

static bool starts_comment(char character)
{
    return character == ';' || character == '#';
}

/* Within a line a comment needs a blank before it, so that URLs and passwords stay whole. */
static void cut_comment(char *text)
{
    for (char *at = text; *at; at++) {
        bool after_blank = at > text && isblank((unsigned char)at[-1]);
        if (after_blank && starts_comment(*at)) {
            *at = '\0';
            return;
        }
        size_t mark;
        char *close = after_blank || at == text ? closing_quote(at, &mark) : NULL;
        if (close)
            at = close + mark - 1;
    }
}

static char *unquote(char *text)
{
    size_t mark;
    char *close = closing_quote(text, &mark);
    if (!close || close[mark])
        return text;
    *close = '\0';
    return text + mark;
}

/* "Cell-M" becomes "cell_m". */
static char *plain_word(char *word)
{
    word = text_trim(word);
    for (char *at = word; *at; at++)
        *at = (char)(*at == '-' ? '_' : tolower((unsigned char)*at));
    return word;
}

static bool split_header(char *inside, ini_line *parts, error *err)
{
    char *close = strchr(inside, ']');
    if (!close)
        return FAIL(err, ERROR_SETTINGS, "the section's name lacks its closing ]");
    *close = '\0';
    const char *after = text_trim(close + 1);
    if (*after && !starts_comment(*after))
        return FAIL(err, ERROR_SETTINGS, "only a comment may follow the ] of a section's name");
    char *name = text_trim(inside);
    char *word = strsep(&name, " \t:");
    *parts = (ini_line){INI_HEADER, plain_word(word), name ? unquote(text_trim(name)) : ""};
    return true;
}

bool ini_split(char *line, ini_line *parts, error *err)
{
    *parts = (ini_line){INI_BLANK, "", ""};
    line = text_trim(line);
    if (!*line || starts_comment(*line))
        return true;
    if (*line == '[')
        return split_header(line + 1, parts, err);
    char *value = line;
    char *key = text_trim(strsep(&value, "=:"));
    if (!value || strpbrk(key, " \t"))
        return FAIL(err, ERROR_SETTINGS,
                    "expected 'key = value', a [section], or a comment that begins with ; or #");
    cut_comment(value);
    *parts = (ini_line){INI_ASSIGNMENT, plain_word(key), unquote(text_trim(value))};
    return true;
}
