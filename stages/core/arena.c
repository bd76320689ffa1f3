#include "core/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

struct arena_block {
    struct arena_block *previous;
};

/* Large matrices are quicker to fill and to cross in huge pages. It is only a hint. */
static void ask_for_huge_pages(char *data, size_t bytes)
{
    size_t before = HUGE_PAGE - (uintptr_t)data % HUGE_PAGE;
    if (bytes >= before + HUGE_PAGE)
        (void)madvise(data + before, (bytes - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

static void *take(arena *heap, size_t count, size_t size, bool zeroed)
{
    const size_t overhead = sizeof(struct arena_block) + ALIGNMENT;
    struct arena_block *block = NULL;
    if (size == 0 || count <= (PTRDIFF_MAX - overhead) / size)
        block = zeroed ? calloc(1, count * size + overhead) : malloc(count * size + overhead);
    if (!block) {
        heap->failed = true;
        return NULL;
    }
    block->previous = heap->last;
    heap->last = block;
    char *data = (char *)(block + 1);
    ask_for_huge_pages(data, count * size);
    return data + (ALIGNMENT - (uintptr_t)data % ALIGNMENT);
}

void *arena_alloc(arena *heap, size_t count, size_t size)
{
    return take(heap, count, size, true);
}

void *arena_unset(arena *heap, size_t count, size_t size)
{
    return take(heap, count, size, false);
}

void *arena_copy(arena *heap, const void *data, size_t count, size_t size)
{
    void *copy = arena_unset(heap, count, size);
    if (copy && count)
        memcpy(copy, data, count * size);
    return copy;
}

char *arena_text(arena *heap, const char *text)
{
    return arena_copy(heap, text, strlen(text) + 1, 1);
}

void arena_free(arena *heap)
{
    while (heap->last) {
        struct arena_block *block = heap->last;
        heap->last = block->previous;
        free(block);
    }
    heap->failed = false;
}
