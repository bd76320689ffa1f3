/* The process-wide switches of the numerical libraries. */
#pragma once

/* Call once, before any stage. GSL then returns its errors and does not abort, and OpenBLAS keeps
 * to the calling thread, so that results do not depend on the number of processors. */
void libraries_prepare(void);
