/* The network with enrichment written by hand, on the L-shape: accuracy, training, and a learned exponent. */
#include "support/problems.h"

static plane enriched_lshape(int first_mode) {
    const plane self = torsion_on(6, lshape_vertices);
    for (int j = first_mode; j <= 20; j++)
        if (j % 3 != 0)
            xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), xg_const(2.0 * j / 3)));
    for (size_t k = 0; k < 6; k++) {
        const xg_corner corner = xg_vertex(self.domain, k);
        const xg_complex logarithm = {xg_log(xg_radius(corner)), xg_angle(corner)};
        xg_enrich(corner, self.u, xg_cmul(xg_cexp(xg_cadd(logarithm, logarithm)), logarithm).im);
    }
    return self;
}

static void reaches_nine_digits(void **state) {
    (void)state;
    const plane self = enriched_lshape(1);
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-9, .manual_enrichment = 1});
    assert_true(xg_solution_converged(solution));
    assert_below(lshape_error(solution, self.u), 1e-10);
    const xg_expr slope = xg_gradient(self.u);
    assert_near(xg_solution_integral(solution, self.domain, self.u), 0.214075802686, 1e-10);
    assert_near(xg_solution_integral(solution, self.domain, xg_dot(slope, slope)), 0.214075802686, 1e-10);
    assert_near(xg_solution_integral(solution, xg_boundary(self.domain), xg_normal_derivative(self.u)), -3, 1e-8);
    finish(self.problem, solution);
}

static void training_cuts_the_residual_twentyfold(void **state) {
    (void)state;
    const plane self = enriched_lshape(1);
    xg_options options = {.first_width = 40, .max_stages = 1, .manual_enrichment = 1, .training = XG_TRAIN_NEVER};
    xg_solution *frozen = solve(self.problem, options);
    options.training = XG_TRAIN_ALWAYS;
    xg_solution *trained = solve(self.problem, options);
    assert_int_equal(xg_solution_stage(trained, 0)->width, 40);
    assert_below(20 * xg_solution_estimate(trained), xg_solution_estimate(frozen));
    xg_solution_free(frozen);
    finish(self.problem, trained);
}

static void joint_training_finds_the_exponent(void **state) {
    (void)state;
    const plane self = enriched_lshape(2);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
    xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), mu));
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-5, .manual_enrichment = 1});
    assert_near(xg_solution_value(solution, mu, NULL), 2.0 / 3, 1e-4);
    assert_near(xg_solution_stage(solution, xg_solution_stage_count(solution) - 1)->parameters[0], 2.0 / 3, 1e-4);
    finish(self.problem, solution);
}

static void a_parameter_stays_in_its_range(void **state) {
    (void)state;
    const plane self = enriched_lshape(2);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
    xg_parameter_range(mu, 0.2, 0.5);
    xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), mu));
    xg_solution *solution = solve(self.problem, (xg_options){.max_stages = 1, .manual_enrichment = 1});
    assert_near(xg_solution_value(solution, mu, NULL), 0.5, 0);
    finish(self.problem, solution);
}

static void duplicate_enrichment_does_no_harm(void **state) {
    (void)state;
    const plane self = enriched_lshape(1);
    for (int k = 0; k < 2; k++)
        xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), xg_const(2.0 / 3)));
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-5, .manual_enrichment = 1});
    assert_true(xg_solution_converged(solution));
    assert_below(lshape_error(solution, self.u), 1e-6);
    finish(self.problem, solution);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reaches_nine_digits), cmocka_unit_test(training_cuts_the_residual_twentyfold),
        cmocka_unit_test(joint_training_finds_the_exponent), cmocka_unit_test(a_parameter_stays_in_its_range),
        cmocka_unit_test(duplicate_enrichment_does_no_harm)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
