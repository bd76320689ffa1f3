/* Values as the page's script reads them. Like jansson's own, each is NULL if memory is out. */
#pragma once

#include "moisture/pdf.h"

#include <jansson.h>

/* Any bytes will do; NULL gives null. */
json_t *json_text(const char *text);

/* To five significant digits; null unless it is finite. */
json_t *json_figure(double value);

/* [least, step, base64 of a 16-bit count of steps for each value]; page/data.js undoes it. It takes
 * the double at the same place in each of `count` structs. */
json_t *json_packed(const double *first, size_t stride, size_t count);
json_t *json_packed_floats(const float *values, size_t count);

/* Base64 of each density on fewer bins, a byte for each, with its highest at 255. */
json_t *json_densities(const pdf *first, size_t stride, size_t count, size_t bins);

/* Releases `array` and is NULL unless `value` could be added. */
json_t *json_push(json_t *array, json_t *value);

/* Releases the value, and gives it as a string that cannot end a <script> element. */
json_t *json_for_script(json_t *value);
