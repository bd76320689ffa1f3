/* Packed arrays in HDF5's standard form, shuffle and deflate, which every reader knows. ISA-L packs
 * them here, several times faster than the library's own filters. Each chunk ends with zlib's
 * checksum. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

enum { CHUNKS_MOST_AXES = 8 };

typedef struct {
    int rank;
    size_t value_size;
    hsize_t shape[CHUNKS_MOST_AXES], chunk[CHUNKS_MOST_AXES];
} chunking;

/* False for an array so small that packing gains nothing. */
bool chunks_plan(chunking *plan, size_t value_size, int rank, const hsize_t *shape);

/* Sets the dataset's creation list. */
bool chunks_declare(const chunking *plan, hid_t creation);

bool chunks_write(const chunking *plan, hid_t dataset, const void *values);
