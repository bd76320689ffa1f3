/* Hunziker, Laloy and Linde (2017): a Matérn field and its geostatistics, by DREAM(ZS). */
#pragma once

#include "method/method.h"

extern const method dream_method;
