/* Flat layers under a transmitter and a receiver, as both waveform solvers take them. */
#pragma once

#include "core/grid.h"

enum { MOST_LAYERS = 16 };

/* The magnetic constant, and the rate of decay that 1 S/m gives a field in a vacuum. */
#define MU0_OHM_NS_M 1256.637062
#define DECAY_NS_PER_S_M (MU0_OHM_NS_M * LIGHT_M_PER_NS * LIGHT_M_PER_NS)

typedef enum {
    ANTENNA_AUTO,    /* not yet known; no solver takes it */
    ANTENNA_DIPOLE,  /* short level dipoles, side by side */
    ANTENNA_ENDFIRE, /* the same, end to end */
    ANTENNA_LINE,    /* endless wires, as in a 2-D model */
} antenna_kind;

/* In the order of the kinds; ends with NULL. */
extern const char *const antenna_names[];

typedef struct {
    double thickness_m, eps, conductivity_s_m;
} flat_layer;

typedef struct {
    flat_layer layers[MOST_LAYERS]; /* from the top */
    size_t count;
    bool plate;           /* metal lies under the last layer, which otherwise has no bottom */
    double height_m;      /* of the antennas above the first */
    double relaxation_ns; /* Debye's time, for all of a permittivity above 1 */
    /* A layer delays the angular frequency w by the share eps w^2 of this more than the lowest. */
    double dispersion_ns2;
} flat_ground;

/* From the antennas down to the last thing that reflects, times the refractive index. */
double ground_optical_path_m(const flat_ground *ground);
