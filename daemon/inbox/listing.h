/* The regular files in and below the inbox. Links are followed; dot files and folders are not. */
#pragma once

#include "config/site.h"

#include <sys/stat.h>

typedef struct {
    const char *path;  /* absolute */
    const char *inner; /* its part below the inbox */
    struct stat status;
} listed_file;

/* Starts as {0}. */
typedef struct {
    listed_file *files;
    size_t count, room;
    notes skipped; /* what could not be looked into */
    arena heap;
} listing;

/* Fails if the inbox itself cannot be read. Free `found` after a failure too. */
bool listing_make(const site_config *site, listing *found, error *err);
void listing_free(listing *found);
