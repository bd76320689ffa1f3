/* Every method that `[inversion] method` can name. */
#include "method/field.h"
#include "method/qmc.h"

const method *const methods[] = {&field_method, &field_mcmc_method, &qmc_method, NULL};
