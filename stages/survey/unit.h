/* Units of measure, and how people spell them. */
#pragma once

#include "survey/options.h"

typedef enum { UNIT_TIME, UNIT_LENGTH, UNIT_PERCENT, UNIT_DEGREE } unit_kind;

typedef struct {
    const char *name;
    unit_kind kind;
    double scale; /* to ns or to m */
    const char *spellings;
} unit;

/* The unit that the first `length` bytes of `word` spell, or NULL. */
const unit *unit_find(const char *word, size_t length);

/* NULL for TIME_AUTO and LENGTH_AUTO. */
const unit *unit_of_time(time_unit choice);
const unit *unit_of_length(length_unit choice);

/* `stated` if it is of that kind, else NULL. */
const unit *unit_if(const unit *stated, unit_kind kind);
