#include "layered/ground.h"

#include <math.h>

const char *const antenna_names[] = {"auto", "dipole", "endfire", "line", NULL};

double ground_optical_path_m(const flat_ground *ground)
{
    double path_m = ground->height_m;
    for (size_t i = 0; i + !ground->plate < ground->count; i++)
        path_m += sqrt(ground->layers[i].eps) * ground->layers[i].thickness_m;
    return path_m;
}
