/* Settings described as data, beside the struct that they fill. From these tables come the
 * parser of site.conf, the defaults, and the record of an epoch's settings. */
#pragma once

#include "core/arena.h"
#include "core/error.h"

typedef enum {
    SETTING_NUMBER,  /* double[count], or one double; NaN when not set */
    SETTING_INTEGER, /* long */
    SETTING_FLAG,    /* bool */
    SETTING_CHOICE,  /* int or enum: an index into `choices` */
    SETTING_TEXT,    /* const char *; NULL when not set */
    SETTING_PATH,    /* the same, made absolute from the folder of site.conf */
} setting_type;

typedef struct {
    const char *key;
    setting_type type;
    size_t offset;              /* of the field in the section's struct */
    const char *fallback;       /* the default as a user would write it, or NULL for not set */
    const char *help;           /* one line */
    double least, most;         /* bounds on a number or integer, unless both are 0 */
    int count;                  /* of numbers, when more than one */
    const char *const *choices; /* ends with NULL */
    bool secret;                /* never logged or stored */
} setting;

typedef struct {
    const char *name;
    const setting *keys; /* ends with {0} */
} setting_section;

/* Fills the section's struct with its defaults. Texts point into the table. */
void settings_default(const setting_section *section, void *values);

/* Sets one field of the section's struct. Texts are copied to `heap`. */
bool setting_parse(const setting *key, const char *text, void *values, arena *heap, error *err);

bool setting_is_default(const setting *key, const void *values);
