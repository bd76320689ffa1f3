#include "export/quantities.h"

#define THETA(figure, meaning)                                                                     \
    {                                                                                              \
        "theta_" #figure, MOISTURE_UNITS, "moisture: " meaning, offsetof(moisture, theta.figure)   \
    }
#define CHANGE(figure, meaning)                                                                    \
    {                                                                                              \
        "change_" #figure, MOISTURE_UNITS, "change since the baseline: " meaning,                  \
            offsetof(moisture, change.figure)                                                      \
    }

const quantity quantities[QUANTITY_COUNT] = {
    THETA(mean, "mean"),
    THETA(sd, "standard deviation"),
    THETA(p05, "5 % quantile"),
    THETA(p50, "median"),
    THETA(p95, "95 % quantile"),
    CHANGE(mean, "mean"),
    CHANGE(sd, "standard deviation"),
    CHANGE(p05, "5 % quantile"),
    CHANGE(p95, "95 % quantile"),
    {"eps_mean", "1", "relative permittivity: mean", offsetof(moisture, eps.mean)},
    {"eps_sd", "1", "relative permittivity: standard deviation", offsetof(moisture, eps.sd)},
};
