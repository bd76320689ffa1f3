/* The output of gprMax 3 and 4: the field at the first receiver, as a surface station's trace. */
#pragma once

#include "survey/hdf5_file.h"
#include "survey/rays.h"

bool gprmax_recognise(hid_t file);
bool gprmax_read(hid_t file, ray_set *rays, error *err);
