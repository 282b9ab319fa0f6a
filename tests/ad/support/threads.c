/* OpenBLAS built with OpenMP has no thread count of its own: it reads and sets that of the calling thread. The three
 * functions here stand in for such a build, whichever is installed. */
#include "ad/support/threads.h"
#include "support/problems.h"

#include <cblas.h>
#include <omp.h>
#include <pthread.h>

int openblas_get_parallel(void) {
    return OPENBLAS_OPENMP;
}

int openblas_get_num_threads(void) {
    return 1;
}

void openblas_set_num_threads(int num_threads) {
    omp_set_num_threads(num_threads);
}

static void a_solve_keeps_the_count(void **state) {
    (void)state;
    omp_set_num_threads(3);
    const plane self = torsion_on(4, square_vertices);
    xg_solution *solution = solve(self.problem, (xg_options){.max_stages = 1, .threads = 2});
    assert_int_equal(omp_get_max_threads(), 3);
    finish(self.problem, solution);
}

static void *count_within_and_after(void *argument) {
    int *counts = argument;
    omp_set_num_threads(5);
    xgi_serial_blas_begin();
    xgi_serial_blas_begin();
    xgi_serial_blas_end();
    counts[0] = omp_get_max_threads();
    xgi_serial_blas_end();
    counts[1] = omp_get_max_threads();
    return NULL;
}

static void each_thread_is_serial_and_gets_its_own_count_back(void **state) {
    (void)state;
    int counts[2] = {0};
    pthread_t other;
    omp_set_num_threads(3);
    xgi_serial_blas_begin();
    assert_true(pthread_create(&other, NULL, count_within_and_after, counts) == 0 && pthread_join(other, NULL) == 0);
    assert_int_equal(omp_get_max_threads(), 1);
    xgi_serial_blas_end();
    assert_true(counts[0] == 1 && counts[1] == 5 && omp_get_max_threads() == 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_solve_keeps_the_count),
                                       cmocka_unit_test(each_thread_is_serial_and_gets_its_own_count_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
