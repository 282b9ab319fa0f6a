#include "ad/support/threads.h"

#include <cblas.h>
#include <omp.h>
#include <pthread.h>
#include <stddef.h>

/* OpenBLAS's thread count belongs to the process, so its guard must too. This file has the library's only mutable
 * globals. */
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static size_t holders;
static int saved_threads;

/* Built with OpenMP, OpenBLAS follows the count of the calling thread instead, and its own setter would overwrite that
 * with a count from elsewhere. */
static _Thread_local size_t own_holders;
static _Thread_local int own_saved_threads;

void xgi_serial_blas_begin(void) {
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        if (own_holders++ == 0) {
            own_saved_threads = omp_get_max_threads();
            omp_set_num_threads(1);
        }
        return;
    }
    pthread_mutex_lock(&guard);
    if (holders++ == 0) {
        saved_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&guard);
}

void xgi_serial_blas_end(void) {
    if (own_holders > 0) {
        if (--own_holders == 0)
            omp_set_num_threads(own_saved_threads);
        return;
    }
    pthread_mutex_lock(&guard);
    if (--holders == 0)
        openblas_set_num_threads(saved_threads);
    pthread_mutex_unlock(&guard);
}
