/* Points on the straight line from a pick's transmitter to its receiver. */
#pragma once

#include "survey/survey.h"

/* `along` runs from 0 to 1. */
static inline grid_stencil straight_locate(const grid *nodes, const pick *ray, double along)
{
    return grid_locate(nodes, ray->tx_x_m + along * (ray->rx_x_m - ray->tx_x_m),
                       ray->tx_depth_m + along * (ray->rx_depth_m - ray->tx_depth_m));
}
