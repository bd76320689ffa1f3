/* Reading HDF5 files that anyone may have written. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

/* Whether the attribute holds just `count` numbers. */
bool hdf5_numbers(hid_t file, const char *group, const char *name, size_t count, double *values);

/* A text of fixed length, which lies under the file's checksums. */
bool hdf5_text(hid_t file, const char *group, const char *name, char *text, size_t size);

/* The same, or a text of any length. Empty if there is none. */
void hdf5_any_text(hid_t file, const char *group, const char *name, char *text, size_t size);

/* How many values the dataset has, 0 if there is none; and how many of them make one row. */
size_t hdf5_size(hid_t file, const char *path, size_t *width);

/* `values` has room for all. */
bool hdf5_values(hid_t file, const char *path, double *values);
