#include "report/json.h"

#include "files/buffer.h"
#include "files/utf8.h"

#include <math.h>
#include <nettle/base64.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIGURE_DIGITS = 5, PRINTED_DIGITS = 12 };

json_t *json_text(const char *text)
{
    if (!text)
        return json_null();
    char *clean = utf8_escaped(text);
    json_t *value = json_string(clean);
    free(clean);
    return value;
}

json_t *json_figure(double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.*g", FIGURE_DIGITS, value);
    return isfinite(value) ? json_real(strtod(digits, NULL)) : json_null();
}

/* Frees the bytes. */
static json_t *base64_of(uint8_t *bytes, size_t count)
{
    size_t length = BASE64_ENCODE_RAW_LENGTH(count);
    char *text = bytes ? malloc(length + 1) : NULL;
    if (text)
        base64_encode_raw(text, count, bytes);
    json_t *value = json_stringn_nocheck(text, length);
    free(text);
    free(bytes);
    return value;
}

static const void *element(const void *first, size_t stride, size_t index)
{
    return (const char *)first + index * stride;
}

json_t *json_packed(const double *first, size_t stride, size_t count)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        double value = *(const double *)element(first, stride, i);
        least = isfinite(value) ? fmin(least, value) : least;
        most = isfinite(value) ? fmax(most, value) : most;
    }
    /* The last count stands for a value that is missing. */
    double step = most > least ? (most - least) / (UINT16_MAX - 1) : 0;
    uint8_t *bytes = malloc(2 * count + 1);
    for (size_t i = 0; bytes && i < count; i++) {
        double value = *(const double *)element(first, stride, i);
        long steps = !isfinite(value) ? UINT16_MAX : step > 0 ? lround((value - least) / step) : 0;
        bytes[2 * i] = (uint8_t)(steps & UINT8_MAX);
        bytes[2 * i + 1] = (uint8_t)(steps >> 8);
    }
    return json_pack("[ffo]", isfinite(least) ? least : 0, step, base64_of(bytes, 2 * count));
}

json_t *json_packed_floats(const float *values, size_t count)
{
    double *wide = calloc(count + 1, sizeof *wide);
    for (size_t i = 0; wide && i < count; i++)
        wide[i] = values[i];
    json_t *packed = wide ? json_packed(wide, sizeof *wide, count) : NULL;
    free(wide);
    return packed;
}

json_t *json_densities(const pdf *first, size_t stride, size_t count, size_t bins)
{
    uint8_t *bytes = calloc(count * bins + 1, 1);
    for (size_t i = 0; bytes && i < count; i++) {
        const pdf *density = element(first, stride, i);
        double merged[PDF_BINS] = {0};
        double highest = 0;
        for (size_t bin = 0; bin < PDF_BINS; bin++) {
            merged[bin * bins / PDF_BINS] += density->mass[bin];
            highest = fmax(highest, merged[bin * bins / PDF_BINS]);
        }
        for (size_t bin = 0; highest > 0 && bin < bins; bin++)
            bytes[i * bins + bin] = (uint8_t)lround(UINT8_MAX * merged[bin] / highest);
    }
    return base64_of(bytes, count * bins);
}

json_t *json_push(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) == 0)
        return array;
    json_decref(array);
    return NULL;
}

/* In JSON a < can stand only within a string, where its escape means the same. */
static int put_escaped(const char *text, size_t size, void *stream)
{
    for (size_t i = 0; i < size; i++)
        if (text[i] == '<')
            fputs("\\u003c", stream);
        else
            putc_unlocked(text[i], stream);
    return ferror(stream) ? -1 : 0;
}

json_t *json_for_script(json_t *value)
{
    const size_t style = JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(PRINTED_DIGITS);
    text_buffer out;
    bool opened = buffer_open(&out);
    bool whole = opened && json_dump_callback(value, put_escaped, out.stream, style) == 0;
    char *text = opened ? buffer_close(&out) : NULL;
    json_t *dumped = whole && text ? json_stringn_nocheck(text, out.size) : NULL;
    free(text);
    json_decref(value);
    return dumped;
}
