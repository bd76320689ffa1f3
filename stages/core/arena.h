/* Allocations that are freed together, with one check for all of them. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. It may be moved by assignment. */
typedef struct {
    struct arena_block *last;
    bool failed; /* some allocation has returned NULL */
} arena;

/* Zeroed and aligned to 64 bytes. A count of 0 gives a valid pointer. */
void *arena_alloc(arena *heap, size_t count, size_t size);
void *arena_copy(arena *heap, const void *data, size_t count, size_t size);
char *arena_text(arena *heap, const char *text);

/* Leaves the arena empty and usable. */
void arena_free(arena *heap);

#define ARENA_NEW(heap, type, count) ((type *)arena_alloc(heap, count, sizeof(type)))

/* The same, but not zeroed: for a large array that is written whole before it is read. */
void *arena_unset(arena *heap, size_t count, size_t size);
#define ARENA_UNSET(heap, type, count) ((type *)arena_unset(heap, count, sizeof(type)))
