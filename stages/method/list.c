/* Every method that `[inversion] method` can name. */
#include "method/field.h"

const method *const methods[] = {&field_method, &field_mcmc_method, NULL};
