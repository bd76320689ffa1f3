#include "core/libraries.h"

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <lapacke.h>

/* In no header, and only in the builds of OpenBLAS that have threads. */
int blas_thread_shutdown_(void) __attribute__((weak));

void libraries_prepare(void)
{
    gsl_set_error_handler_off();
    openblas_set_num_threads(1);
    /* Its idle threads would spin on our other cores for a tenth of a second. */
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
    LAPACKE_set_nancheck(0);
}
