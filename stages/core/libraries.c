#include "core/libraries.h"

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <lapacke.h>

void libraries_prepare(void)
{
    gsl_set_error_handler_off();
    openblas_set_num_threads(1);
    LAPACKE_set_nancheck(0);
}
