/* Named arrays that a method hands on without the daemon knowing what they mean. */
#pragma once

#include "core/arena.h"
#include "core/error.h"

typedef enum { BUNDLE_FLOAT, BUNDLE_DOUBLE, BUNDLE_INT } bundle_type;

enum { BUNDLE_NAME_SIZE = 48 };

typedef struct bundle_array {
    char name[BUNDLE_NAME_SIZE];
    bundle_type type;
    size_t rows, columns;
    void *data;
    struct bundle_array *next; /* in the order of adding */
} bundle_array;

/* Starts as {0}. It may be moved by assignment. */
typedef struct {
    bundle_array *first;
    arena heap; /* heap.failed tells whether any bundle_add has failed */
} bundle;

/* Adds a copy of `data`, or zeros if that is NULL. Returns the array's data, or NULL. */
void *bundle_add(bundle *set, const char *name, bundle_type type, size_t rows, size_t columns,
                 const void *data);

/* NULL if there is no array of that name and type. */
const bundle_array *bundle_find(const bundle *set, const char *name, bundle_type type);

/* The data of an array that must hold `count` values. */
const void *bundle_get(const bundle *set, const char *name, bundle_type type, size_t count,
                       error *err);
void bundle_free(bundle *set);

/* The stored form: versioned, little-endian and exact. The caller frees `*bytes`. */
bool bundle_encode(const bundle *set, unsigned char **bytes, size_t *size, error *err);
bool bundle_decode(const unsigned char *bytes, size_t size, bundle *set, error *err);
