#include "ad/support/threads.h"

#include <cblas.h>
#include <pthread.h>
#include <stddef.h>

/* OpenBLAS's thread count belongs to the process, so its guard must too: the library's only mutable globals. */
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static size_t holders;
static int saved_threads;

void xgi_serial_blas_begin(void) {
    pthread_mutex_lock(&guard);
    if (holders++ == 0) {
        saved_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&guard);
}

void xgi_serial_blas_end(void) {
    pthread_mutex_lock(&guard);
    if (--holders == 0)
        openblas_set_num_threads(saved_threads);
    pthread_mutex_unlock(&guard);
}
