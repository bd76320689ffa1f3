/* What the name of a column says: "Tx depth (m)", "sx", "t [us]". */
#pragma once

#include "survey/unit.h"

typedef enum { SIDE_NONE, SIDE_TX, SIDE_RX } column_side;

typedef enum {
    HOLDS_UNKNOWN,
    HOLDS_X,
    HOLDS_Y,
    HOLDS_DEPTH, /* these four in the order in which they are preferred as the vertical */
    HOLDS_ELEVATION,
    HOLDS_Z,
    HOLDS_POSITION,
    HOLDS_ANTENNA, /* a bare "Tx": an x, or a position along the hole */
    HOLDS_BOREHOLE,
    HOLDS_TIME,
    HOLDS_SD,
    HOLDS_VALID,
    HOLDS_DATE,
    HOLDS_PANEL,
    HOLDS_COUNT
} column_content;

typedef struct {
    column_content holds;
    column_side side;
    const unit *unit; /* or NULL; it may be known where the content is not */
} column_name;

column_name column_name_read(const char *name);

/* The unit of a cell such as "(ns)" or "m" that holds nothing else, or NULL. */
const unit *column_name_only_unit(const char *text);
