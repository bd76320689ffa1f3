#include "survey/text.h"

#include "survey/files.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/utf8.h>

typedef struct {
    const char *start;
    size_t size;
    const char *meaning;
} signature;

#define SIGNATURE(start, meaning)                                                                  \
    {                                                                                              \
        start, sizeof(start) - 1, meaning                                                          \
    }

static const signature byte_order_marks[] = {
    SIGNATURE("\xFF\xFE\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xFE\xFF", "UTF-32BE"),
    SIGNATURE("\xFF\xFE", "UTF-16LE"),
    SIGNATURE("\xFE\xFF", "UTF-16BE"),
    {0},
};

static const signature other_formats[] = {
    SIGNATURE("\xFF\xD8\xFF", "a JPEG picture"),
    SIGNATURE("\x89PNG", "a PNG picture"),
    SIGNATURE("%PDF-", "a PDF document"),
    SIGNATURE("\x1F\x8B", "compressed with gzip; unpack it"),
    SIGNATURE("\xD0\xCF\x11\xE0", "an old or encrypted Office file; save it as .xlsx or CSV"),
    {0},
};

static const char *recognise(const signature *list, const char *bytes, size_t size)
{
    for (; list->start; list++)
        if (size >= list->size && memcmp(bytes, list->start, list->size) == 0)
            return list->meaning;
    return NULL;
}

/* Without a mark, UTF-16 shows itself by a zero in every other byte. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    const char *marked = recognise(byte_order_marks, bytes, size);
    if (marked)
        return marked;
    size_t pairs = (size < 512 ? size : 512) / 2, low = 0, high = 0;
    for (size_t i = 0; i < pairs; i++) {
        low += bytes[2 * i] && !bytes[2 * i + 1];
        high += !bytes[2 * i] && bytes[2 * i + 1];
    }
    return 4 * low > 3 * pairs ? "UTF-16LE" : 4 * high > 3 * pairs ? "UTF-16BE" : NULL;
}

/* The character at `*at`, which moves past it; negative where the bytes are not UTF-8. */
static int32_t next_character(const char *text, size_t *at, size_t size)
{
    int32_t character;
    U8_NEXT(text, *at, size, character);
    return character;
}

static bool is_utf8(const char *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        if (!(bytes[at] & 0x80))
            at++;
        else if (next_character(bytes, &at, size) < 0)
            return false;
    }
    return true;
}

static bool open_converter(const char *encoding, iconv_t *converter)
{
    *converter = iconv_open("UTF-8", encoding);
    return (intptr_t)*converter != -1;
}

bool text_encoding_known(const char *encoding)
{
    iconv_t converter;
    return open_converter(encoding, &converter) && iconv_close(converter) == 0;
}

/* A character cut off by the end of the file is left out. */
static char *convert(const char *bytes, size_t *size, const char *encoding, error *err)
{
    iconv_t converter;
    if (!open_converter(encoding, &converter)) {
        error_set(err, ERROR_SETTINGS, "the encoding '%s' is unknown", encoding);
        return NULL;
    }
    size_t left = *size, room = 3 * left;
    char *text = malloc(room + 1), *in = (char *)bytes, *out = text;
    if (!text) {
        error_set(err, ERROR_SYSTEM, "out of memory");
    } else if (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && errno != EINVAL) {
        error_set(err, ERROR_INPUT, "byte %zu is not %s text", *size - left, encoding);
        free(text);
        text = NULL;
    } else {
        *size = (size_t)(out - text);
    }
    iconv_close(converter);
    return text;
}

static char *to_utf8(const char *bytes, size_t *size, const char *encoding, notes *assumed,
                     error *err)
{
    const char *wide = wide_encoding(bytes, *size);
    if (wide)
        return convert(bytes, size, wide, err);
    if (is_utf8(bytes, *size)) {
        char *copy = malloc(*size + 1);
        if (!copy)
            error_set(err, ERROR_SYSTEM, "out of memory");
        return copy ? memcpy(copy, bytes, *size) : NULL;
    }
    if (encoding)
        return convert(bytes, size, encoding, err);
    if (assumed)
        notes_add(assumed, "the text is not Unicode and was read as Windows-1252");
    /* Windows-1252 leaves five bytes undefined, which other code pages use. */
    error undefined;
    char *text = convert(bytes, size, "WINDOWS-1252", &undefined);
    return text ? text : convert(bytes, size, "ISO-8859-1", err);
}

enum { KEEP = -1, OMIT = -2 };

/* The ASCII for a character that word processors and input methods put in its place. */
static int plain_character(int32_t character, char following)
{
    const int32_t full_width = 0xFEE0; /* from ASCII to its full-width twin */
    if (character == 0xFEFF || character == 0x200B || character == 0x200E || character == 0x200F)
        return OMIT;
    if (character == 0xA0 || (character >= 0x2000 && character <= 0x200A) || character == 0x202F ||
        character == 0x3000 || character == '\f' || character == '\v')
        return ' ';
    if (character == 0x2212 || (character == 0x2013 && isdigit((unsigned char)following)))
        return '-';
    if (character >= '!' + full_width && character <= '~' + full_width)
        return character - full_width;
    return KEEP;
}

/* Moves `*at` past a line end that began with CR: CR, CR LF, or pulseEKKO's CR CR LF. */
static void skip_line_end(const char *text, size_t *at)
{
    if (text[*at] == '\n')
        *at += 1;
    else if (text[*at] == '\r' && text[*at + 1] == '\n')
        *at += 2;
}

bool text_make_plain(char *text, size_t size, error *err)
{
    /* DOS ends a file with Ctrl-Z, and a power cut can leave zeros. */
    while (size > 0 && (text[size - 1] == '\0' || text[size - 1] == '\x1A'))
        size--;
    text[size] = '\0';
    size_t length = 0, line = 1;
    for (size_t at = 0; at < size;) {
        if ((text[at] >= ' ' && text[at] <= '~') || text[at] == '\n') {
            line += text[at] == '\n';
            text[length++] = text[at++];
            continue;
        }
        size_t start = at;
        int32_t character = next_character(text, &at, size);
        int plain = plain_character(character, text[at]);
        if (character == '\r') {
            skip_line_end(text, &at);
            text[length++] = '\n';
            line++;
        } else if (plain >= 0) {
            text[length++] = (char)plain;
        } else if (character < ' ' && character != '\t') {
            return FAIL(err, ERROR_INPUT, "line %zu holds a %s byte: the file is binary or damaged",
                        line, character ? "control" : "NUL");
        } else if (plain == KEEP) {
            while (start < at)
                text[length++] = text[start++];
        }
    }
    text[length] = '\0';
    return true;
}

char *text_decode(const char *bytes, size_t size, const char *encoding, notes *assumed, error *err)
{
    const char *format = recognise(other_formats, bytes, size);
    if (format) {
        error_set(err, ERROR_INPUT, "this is not text: it is %s", format);
        return NULL;
    }
    char *text = to_utf8(bytes, &size, encoding, assumed, err);
    if (text && !text_make_plain(text, size, err)) {
        free(text);
        return NULL;
    }
    return text;
}

char *text_load(const char *path, const char *encoding, notes *assumed, error *err)
{
    char *bytes;
    size_t size;
    if (!file_load(path, &bytes, &size, err))
        return NULL;
    char *text = text_decode(bytes, size, encoding, assumed, err);
    free(bytes);
    return text;
}

char *text_next_line(char **rest)
{
    return *rest && **rest ? strsep(rest, "\n") : NULL;
}

char *text_strip(char *text, const char *unwanted)
{
    text += strspn(text, unwanted);
    size_t length = strlen(text);
    while (length > 0 && strchr(unwanted, text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

char *text_trim(char *text)
{
    return text_strip(text, " \t\n");
}

bool text_among(const char *word, size_t length, const char *words)
{
    while (*words) {
        size_t size = strcspn(words, " ");
        if (size == length && strncasecmp(word, words, size) == 0)
            return true;
        words += size + (words[size] == ' ');
    }
    return false;
}
