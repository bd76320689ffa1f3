/* Writes the plain survey, vadose's own CSV. */
#pragma once

#include "survey/survey.h"

#include <stdio.h>

/* The comment lines for the survey's time and panel, where it has them. */
void plain_write_comments(FILE *out, const survey *picks);

/* The header and the rows. time_sd_ns is there when any pick states it. The caller checks `out`. */
void plain_write(FILE *out, const pick *picks, size_t count);
