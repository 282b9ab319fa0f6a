/* The epochs of the published method: their Gram matrix, and a run that is cut short and goes on. */
#include "support/wedges.h"

#include <stdlib.h>
#include <unistd.h>

/* Stokes flow with a viscosity that varies, a drag, and an exponent to learn. */
static wedge flow_new(bool varies) {
    wedge self = wedge_of(4.2);
    self.u = xg_vector_unknown(self.problem, "u");
    self.p = xg_unknown(self.problem, "p");
    const xg_expr viscosity = varies ? xg_add(xg_const(2), self.x) : xg_const(2);
    xg_equation(self.domain, xg_add(xg_sub(xg_gradient(self.p), xg_mul(viscosity, xg_laplacian(self.u))), self.u),
                pair(self.y, xg_const(0)));
    xg_equation(self.domain, xg_divergence(self.u), xg_const(0));
    xg_term_norm(xg_equation(xg_boundary(self.domain), self.u, xg_const(0)), 1);
    xg_zero_mean(self.domain, self.p);
    const xg_complex mu = {xg_parameter(self.problem, "mu", 0.7), xg_const(0)};
    xg_enrich(self.corner, pair(self.u, self.p), xg_stokes_mode(self.corner, XG_NO_SLIP_EVEN, mu).re);
    return self;
}

static xg_options small_run(size_t stages, size_t epochs) {
    return (xg_options){.method = XG_PUBLISHED_ADAM,
                        .plain_norms = 1,
                        .max_stages = stages,
                        .epochs = epochs,
                        .first_width = 4,
                        .learning_rate = 1e-2,
                        .box_points = 20,
                        .edge_points = 16};
}

/* A mask that depends on x, if only by 1e-30, makes the neurons no ridges, and so takes the products of whole rows. */
static void shared_products_train_as_the_rows_do(void **state) {
    (void)state;
    for (size_t varies = 0; varies < 2; varies++) {
        xg_stage stages[3];
        double exponents[3];
        for (size_t k = 0; k < 3; k++) {
            const wedge self = flow_new(varies);
            const xg_expr mask = xg_add(xg_const(1), xg_scale(1e-30, self.x));
            xg_options options = small_run(2, 8);
            options.mask = k == 1 ? &mask : NULL;
            options.threads = k == 2 ? 3 : 1;
            xg_solution *solution = solve(self.problem, options);
            stages[k] = *xg_solution_stage(solution, 1);
            exponents[k] = stages[k].parameters[0];
            assert_near(stages[k].eta, stages[0].eta, 1e-6 * stages[0].eta);
            assert_near(exponents[k], exponents[0], 1e-6);
            finish(self.problem, solution);
        }
        assert_below(0.01, fabs(exponents[0] - 0.7));
    }
}

static int count_down(void *context) {
    return --*(int *)context < 0;
}

static xg_solution *through_a_file(xg_solution *solution) {
    char path[] = "/tmp/xgnn-training-XXXXXX";
    assert_int_equal(close(mkstemp(path)), 0);
    xg_problem *problem;
    assert_true(xg_solution_save(solution, path, NULL));
    xg_solution *loaded = xg_solution_load(path, &problem, NULL);
    assert_non_null(loaded);
    assert_true(xg_solution_uncertainty(loaded, xg_problem_parameter(problem, 0).value) > 0);
    unlink(path);
    finish(problem, solution);
    return loaded;
}

static void a_resumed_run_ends_as_an_unbroken_one(void **state) {
    (void)state;
    const wedge self = flow_new(false);
    xg_options options = small_run(3, 6);
    xg_solution *whole = solve(self.problem, options), *part = NULL;
    int polls;
    size_t runs = 0;
    options.interrupt = count_down;
    options.context = &polls;
    for (; !part || xg_solution_stop(part) == XG_CANCELLED; runs++) {
        polls = 5;
        options.resume = part;
        xg_solution *next = through_a_file(solve(self.problem, options));
        xg_solution_free(part);
        part = next;
        assert_below((double)runs, 10);
    }
    assert_below(3, (double)runs);
    assert_int_equal(xg_solution_stop(part), XG_STAGE_LIMIT);
    for (size_t k = 0; k < 3; k++) {
        assert_near(xg_solution_stage(part, k)->estimate, xg_solution_stage(whole, k)->estimate, 0);
        assert_near(xg_solution_stage(part, k)->parameters[0], xg_solution_stage(whole, k)->parameters[0], 0);
    }
    options = small_run(3, 6);
    options.first_width = 5;
    options.resume = whole;
    assert_null(xg_solve(self.problem, &options));
    assert_refused(self.problem, "stage 1 of the solution to resume trained 13 values, but these options give 16");
    xg_solution_free(part);
    xg_solution_free(whole);
}

static void any_other_solution_is_a_guess(void **state) {
    (void)state;
    const wedge self = poisson_wedge(2, XG_DIRICHLET_DIRICHLET);
    xg_solution *first = solve(self.problem, (xg_options){.tolerance = 1e-6, .first_width = 10});
    xg_options options = small_run(1, 1);
    xg_solution *cold = solve(self.problem, options);
    options.resume = first;
    xg_solution *warm = solve(self.problem, options);
    assert_below(xg_solution_estimate(warm), 0.01 * xg_solution_estimate(cold));
    xg_solution_free(first);
    xg_solution_free(cold);
    finish(self.problem, warm);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(shared_products_train_as_the_rows_do),
                                       cmocka_unit_test(a_resumed_run_ends_as_an_unbroken_one),
                                       cmocka_unit_test(any_other_solution_is_a_guess)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
