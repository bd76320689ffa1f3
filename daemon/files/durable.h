/* Files that are whole or absent, even after a power cut. */
#pragma once

#include "core/error.h"

#include <stddef.h>

/* Writes a dot file beside `path`, syncs it, renames it, and syncs the folder. */
bool durable_write(const char *path, const void *bytes, size_t size, error *err);

/* Removes the file, if it is there, and what a killed durable_write() has left of it. */
bool durable_remove(const char *path, error *err);

/* Makes the folder and any that are missing above it, and syncs their entries. */
bool durable_make_folder(const char *path, error *err);
