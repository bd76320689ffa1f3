/* The leaves of epochs as JSON texts, kept so that the next page reads only the new archives. */
#pragma once

#include "config/site.h"

#include <jansson.h>

typedef enum { LEAF_SUMMARY, LEAF_DETAIL } leaf_kind;

/* Starts as {0}. */
typedef struct {
    json_t *used, *unused; /* since the last shelf_tidy(), by kind, path and time of writing */
    char *settings_text;   /* which many epochs share */
    site_config settings;
} shelf;

/* A JSON string, which is the shelf's until it has been tidied twice. */
const json_t *shelf_leaf(shelf *leaves, const char *path, leaf_kind kind, error *err);

/* Forgets what was not asked for since the last call. */
void shelf_tidy(shelf *leaves);
void shelf_free(shelf *leaves);
