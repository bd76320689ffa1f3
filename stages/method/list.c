/* Every method that `[inversion] method` can name. */
#include "method/dct.h"
#include "method/dream.h"
#include "method/field.h"
#include "method/mcmc.h"
#include "method/qmc.h"
#include "method/waveform.h"

const method *const methods[] = {&field_method, &field_mcmc_method, &qmc_method,      &mcmc_method,
                                 &dream_method, &dct_method,        &waveform_method, NULL};
