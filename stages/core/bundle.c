/* Stored as MAGIC, then for each array a `record` and its values. */
#include "core/bundle.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bundles are stored little-endian");

static const char MAGIC[16] = "vadose bundle 1";

typedef struct {
    char name[BUNDLE_NAME_SIZE];
    uint32_t type, rows, columns;
} record;

static size_t value_size(bundle_type type)
{
    return type == BUNDLE_DOUBLE ? 8 : 4;
}

static size_t data_size(const bundle_array *array)
{
    return array->rows * array->columns * value_size(array->type);
}

void *bundle_add(bundle *set, const char *name, bundle_type type, size_t rows, size_t columns,
                 const void *data)
{
    bundle_array *array = ARENA_NEW(&set->heap, bundle_array, 1);
    void *values = (data ? arena_unset : arena_alloc)(&set->heap, rows * columns, value_size(type));
    if (!array || !values)
        return NULL;
    *array = (bundle_array){.type = type, .rows = rows, .columns = columns, .data = values};
    snprintf(array->name, sizeof array->name, "%s", name);
    if (data)
        memcpy(values, data, data_size(array));
    bundle_array **end = &set->first;
    while (*end)
        end = &(*end)->next;
    *end = array;
    return values;
}

const bundle_array *bundle_find(const bundle *set, const char *name, bundle_type type)
{
    for (const bundle_array *array = set->first; array; array = array->next)
        if (array->type == type && strcmp(array->name, name) == 0)
            return array;
    return NULL;
}

const void *bundle_get(const bundle *set, const char *name, bundle_type type, size_t count,
                       error *err)
{
    const bundle_array *array = bundle_find(set, name, type);
    if (array && array->rows * array->columns == count)
        return array->data;
    error_set(err, ERROR_SETTINGS,
              "the memory has no '%s' of %zu values: another method or grid made it", name, count);
    return NULL;
}

void bundle_free(bundle *set)
{
    arena_free(&set->heap);
    set->first = NULL;
}

bool bundle_encode(const bundle *set, unsigned char **bytes, size_t *size, error *err)
{
    *size = sizeof MAGIC;
    for (const bundle_array *array = set->first; array; array = array->next)
        *size += sizeof(record) + data_size(array);
    *bytes = malloc(*size);
    if (!*bytes)
        return FAIL_MEMORY(err);
    unsigned char *end = mempcpy(*bytes, MAGIC, sizeof MAGIC);
    for (const bundle_array *array = set->first; array; array = array->next) {
        record head = {.type = array->type, .rows = array->rows, .columns = array->columns};
        memcpy(head.name, array->name, sizeof head.name);
        end = mempcpy(end, &head, sizeof head);
        end = mempcpy(end, array->data, data_size(array));
    }
    return true;
}

/* Adds the array at the start of `bytes`, and returns its stored size, or 0 if it is damaged. */
static size_t decode_array(const unsigned char *bytes, size_t size, bundle *set)
{
    record head;
    if (size < sizeof head)
        return 0;
    memcpy(&head, bytes, sizeof head);
    uint64_t count = (uint64_t)head.rows * head.columns;
    if (head.type > BUNDLE_INT || head.name[BUNDLE_NAME_SIZE - 1] ||
        count > (size - sizeof head) / value_size(head.type))
        return 0;
    if (!bundle_add(set, head.name, head.type, head.rows, head.columns, bytes + sizeof head))
        return 0;
    return sizeof head + count * value_size(head.type);
}

bool bundle_decode(const unsigned char *bytes, size_t size, bundle *set, error *err)
{
    *set = (bundle){0};
    if (size < sizeof MAGIC || memcmp(bytes, MAGIC, sizeof MAGIC) != 0)
        return FAIL(err, ERROR_INPUT, "the stored memory is not in the format '%s'", MAGIC);
    for (size_t at = sizeof MAGIC; at < size;) {
        size_t used = decode_array(bytes + at, size - at, set);
        if (used == 0) {
            bool no_room = set->heap.failed;
            bundle_free(set);
            return no_room ? FAIL_MEMORY(err)
                           : FAIL(err, ERROR_INPUT, "the stored memory is damaged at byte %zu", at);
        }
        at += used;
    }
    return true;
}
