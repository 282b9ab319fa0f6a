#include "ad/support/threads.h"

#include <cblas.h>
#include <stddef.h>

/* OpenBLAS's thread count belongs to the process, so its guard must too: the library's only mutable globals. */
static size_t holders;
static int saved_threads;

void xgi_serial_blas_begin(void) {
#pragma omp critical(xgi_serial_blas)
    if (holders++ == 0) {
        saved_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
}

void xgi_serial_blas_end(void) {
#pragma omp critical(xgi_serial_blas)
    if (--holders == 0)
        openblas_set_num_threads(saved_threads);
}
