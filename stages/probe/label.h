/* What the name of a column in a probe's table says: "Depth (cm)", "VWC %", "theta_30cm". */
#pragma once

#include "survey/unit.h"

/* Of a name's words, the one that comes first here decides: "theta sd" is an sd. */
typedef enum {
    LABEL_OTHER,
    LABEL_SD,
    LABEL_MOISTURE,
    LABEL_TOP,
    LABEL_BOTTOM,
    LABEL_DEPTH,
    LABEL_ELEVATION,
    LABEL_X,
    LABEL_Y,
    LABEL_DATE,
    LABEL_CLOCK,
    LABEL_BOREHOLE,
    LABEL_PANEL,
    LABEL_ZONE,
    LABEL_COUNT
} label_content;

typedef struct {
    label_content holds;
    const unit *length; /* or NULL */
    double scale;       /* of moisture: 0.01 for percent, 1 for m3/m3, 0 if it is not stated */
    double number;      /* one that stands in the name, or NaN */
    bool foreign;       /* it has a word that is not known */
} label;

label label_read(const char *name);
