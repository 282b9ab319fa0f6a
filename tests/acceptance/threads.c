/* Solves and evaluations from several threads at once give the bits that they give alone. */
#include "acceptance.h"

#include <pthread.h>

enum { WORKERS = 2, ROUNDS = 3 };

typedef struct {
    int variant;
    double value;
} job;

/* One variant has a general solution, and the other needs the network. cmocka's assertions are for the main thread. */
static void *solve_job(void *argument) {
    job *self = argument;
    const plane problem = plane_on(6, lshape_vertices);
    xg_equation(problem.domain, xg_sub(xg_scale(self->variant, problem.u), xg_laplacian(problem.u)), xg_const(1));
    xg_equation(xg_boundary(problem.domain), problem.u, xg_const(0));
    xg_solution *solution = xg_solve(problem.problem, &(xg_options){.tolerance = 1e-4, .threads = 2});
    self->value = xg_solution_converged(solution) ? xg_solution_value(solution, problem.u, AT(0.5, 0.5)) : NAN;
    finish(problem.problem, solution);
    return NULL;
}

static void run_together(void *(*work)(void *), void *first, void *second) {
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, work, second), 0);
    work(first);
    assert_int_equal(pthread_join(other, NULL), 0);
}

static void two_solves_at_once(void **state) {
    (void)state;
    job alone[WORKERS] = {{0, NAN}, {1, NAN}};
    solve_job(&alone[0]);
    solve_job(&alone[1]);
    assert_near(alone[0].value, lshape_values[0][2], 1e-5);
    for (int round = 0; round < ROUNDS; round++) {
        job together[WORKERS] = {{round % 2, NAN}, {round > 0, NAN}};
        run_together(solve_job, &together[0], &together[1]);
        for (size_t k = 0; k < WORKERS; k++)
            assert_near(together[k].value, alone[together[k].variant].value, 0);
    }
}

/* The layers take enough patches for the threads to share the substitutions too. */
static void threads_agree_on_a_large_factor(void **state) {
    (void)state;
    double values[2], estimates[2];
    for (size_t k = 0; k < 2; k++) {
        const plane problem = plane_on(6, lshape_vertices);
        xg_equation(problem.domain, xg_sub(problem.u, xg_scale(1e-5, xg_laplacian(problem.u))), xg_exp(problem.x));
        xg_equation(xg_boundary(problem.domain), problem.u, xg_const(0));
        xg_solution *solution =
            xg_solve(problem.problem, &(xg_options){.tolerance = 1e-8, .max_stages = 3, .threads = 1 + 2 * k});
        values[k] = xg_solution_value(solution, problem.u, AT(0.003, 0.002));
        estimates[k] = xg_solution_estimate(solution);
        finish(problem.problem, solution);
    }
    assert_near(values[1], values[0], 1e-3 * estimates[0]);
    assert_near(estimates[1], estimates[0], 1e-3 * estimates[0]);
}

typedef struct {
    const xg_solution *solution;
    xg_expr f;
    double sum;
} reader;

/* The first points are close enough to the corner to make its expansion. */
static void *read_values(void *argument) {
    reader *self = argument;
    self->sum = 0;
    for (int k = 40; k > 0; k--)
        self->sum += xg_solution_value(self->solution, self->f, AT(pow(0.5, k), pow(0.6, k)));
    return NULL;
}

static void one_solution_from_two_threads(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    xg_solution *solution = converge(self.problem, 1e-8);
    reader readers[WORKERS] = {{solution, self.u, NAN}, {solution, xg_diff(self.u, self.x), NAN}};
    run_together(read_values, &readers[0], &readers[1]);
    for (size_t k = 0; k < WORKERS; k++) {
        reader alone = readers[k];
        read_values(&alone);
        assert_near(readers[k].sum, alone.sum, 0);
    }
    finish(self.problem, solution);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(two_solves_at_once),
                                       cmocka_unit_test(threads_agree_on_a_large_factor),
                                       cmocka_unit_test(one_solution_from_two_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
