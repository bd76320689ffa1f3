/* Writes the plain survey, vadose's own CSV. */
#pragma once

#include "survey/survey.h"

#include <stdio.h>

/* The comment lines for the survey's time and panel, where it has them. */
void plain_write_comments(FILE *out, const survey *picks);

/* The header and the rows. time_sd_ns is there when any pick states it. The caller checks `out`. */
void plain_write(FILE *out, const pick *picks, size_t count);

/* The same for several panels, with a last column of their names, which `put_text` writes. */
void plain_write_panels(FILE *out, const survey *panels, size_t count,
                        void (*put_text)(FILE *, const char *));
