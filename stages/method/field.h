/* The methods that infer slowness at every node, with the survey's errors. */
#pragma once

#include "method/method.h"

/* The [field] section. */
typedef struct {
    long members;
    long most_nodes;
} field_options;

extern const setting_section field_settings;

/* Nodes at most a quarter metre apart that divide the cells, or as close as `most_nodes` allows. */
grid field_grid(const method_input *input, notes *warnings);

extern const method field_method;
