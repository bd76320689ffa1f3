#include "archive/chunks.h"

#include "core/arena.h"
#include "core/wide.h"

#include <isa-l/igzip_lib.h>
#include <string.h>

enum { LEAST_PACKED_BYTES = 4096, CHUNK_BYTES = 1 << 20, LEVEL = 1 };

/* The last axes are whole, one is cut, and the first are one wide: a chunk is one run of values. */
bool chunks_plan(chunking *plan, size_t value_size, int rank, const hsize_t *shape)
{
    *plan = (chunking){.rank = rank, .value_size = value_size};
    hsize_t bytes = value_size;
    for (int i = rank; i-- > 0;) {
        hsize_t room = bytes > 0 && bytes < CHUNK_BYTES ? CHUNK_BYTES / bytes : 1;
        /* Equal pieces leave little padding in the last. */
        hsize_t pieces = (shape[i] + room - 1) / room;
        plan->shape[i] = shape[i];
        plan->chunk[i] = pieces ? (shape[i] + pieces - 1) / pieces : 0;
        bytes = pieces > 1 ? CHUNK_BYTES : bytes * plan->chunk[i];
        if (pieces == 0)
            return false;
    }
    return bytes >= LEAST_PACKED_BYTES;
}

bool chunks_declare(const chunking *plan, hid_t creation)
{
    return H5Pset_chunk(creation, plan->rank, plan->chunk) >= 0 && H5Pset_shuffle(creation) >= 0 &&
           H5Pset_deflate(creation, LEVEL) >= 0;
}

/* The values in the chunk at `corner`, which are fewer at the array's end. */
static size_t values_at(const chunking *plan, const hsize_t *corner)
{
    size_t count = 1;
    for (int i = 0; i < plan->rank; i++) {
        hsize_t left = plan->shape[i] - corner[i];
        count *= left < plan->chunk[i] ? left : plan->chunk[i];
    }
    return count;
}

static bool next_corner(const chunking *plan, hsize_t *corner)
{
    for (int i = plan->rank; i-- > 0;) {
        corner[i] += plan->chunk[i];
        if (corner[i] < plan->shape[i])
            return true;
        corner[i] = 0;
    }
    return false;
}

/* Every `size`-th byte. A size that the compiler knows lets it use vectors. */
WIDE static void take_plane(const uint8_t *restrict from, size_t size, size_t count,
                            uint8_t *restrict plane)
{
    if (size == sizeof(float))
        for (size_t i = 0; i < count; i++)
            plane[i] = from[i * sizeof(float)];
    else
        for (size_t i = 0; i < count; i++)
            plane[i] = from[i * size];
}

typedef struct {
    size_t whole; /* the values of a full chunk */
    size_t room;  /* of `packed` */
    struct isal_zstream *stream;
    uint8_t *tables, *plane, *packed;
} packer;

static bool pack_block(struct isal_zstream *stream, uint8_t *bytes, size_t count, bool last)
{
    stream->next_in = bytes;
    stream->avail_in = (uint32_t)count;
    stream->end_of_stream = last;
    return isal_deflate(stream) == COMP_OK && stream->avail_in == 0;
}

/* The bytes of each rank get codes of their own, as those of one are nearly constant and those of
 * another nearly random. Returns the packed size, or 0. */
static size_t pack(const packer *with, const uint8_t *values, size_t size, size_t count)
{
    struct isal_zstream *stream = with->stream;
    isal_deflate_init(stream);
    stream->gzip_flag = IGZIP_ZLIB;
    stream->flush = SYNC_FLUSH;
    stream->level = LEVEL;
    stream->level_buf = with->tables;
    stream->level_buf_size = ISAL_DEF_LVL1_DEFAULT;
    stream->next_out = with->packed;
    stream->avail_out = (uint32_t)with->room;
    memset(with->plane + count, 0, with->whole - count);
    for (size_t rank = 0; rank < size; rank++) {
        take_plane(values + rank, size, count, with->plane);
        /* Where ISA-L 2.30 begins a long block with no history, its bytes depend on the stream's
         * address. So the first byte goes alone. */
        size_t lead = rank == 0;
        if ((lead && !pack_block(stream, with->plane, lead, false)) ||
            !pack_block(stream, with->plane + lead, with->whole - lead, rank + 1 == size))
            return 0;
    }
    return stream->internal_state.state == ZSTATE_END ? stream->total_out : 0;
}

bool chunks_write(const chunking *plan, hid_t dataset, const void *values)
{
    hsize_t corner[CHUNKS_MOST_AXES] = {0};
    arena heap = {0};
    packer with = {.whole = values_at(plan, corner)};
    with.room = 2 * with.whole * plan->value_size + LEAST_PACKED_BYTES;
    with.stream = ARENA_NEW(&heap, struct isal_zstream, 1);
    with.tables = ARENA_UNSET(&heap, uint8_t, ISAL_DEF_LVL1_DEFAULT);
    with.plane = ARENA_UNSET(&heap, uint8_t, with.whole);
    with.packed = ARENA_UNSET(&heap, uint8_t, with.room);
    const uint8_t *next = values;
    bool done = values && !heap.failed;
    for (bool more = true; done && more; more = next_corner(plan, corner)) {
        size_t count = values_at(plan, corner);
        size_t bytes = pack(&with, next, plan->value_size, count);
        done = bytes && H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner, bytes, with.packed) >= 0;
        next += count * plan->value_size;
    }
    arena_free(&heap);
    return done;
}
