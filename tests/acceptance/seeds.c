/* Twenty seeds of each headline problem all reach their tolerance, and the references. The defaults draw no random
 * numbers, so each solve here asks for neurons. */
#include "acceptance.h"

enum { SEEDS = 20, NEURONS = 4 };

/* Frees the problem. Equal estimates would show that the seed is not used. */
static void assert_every_seed(xg_problem *problem, xg_options options, xg_expr f, const double *point, double reference,
                              double allowed) {
    double worst = 0, previous = 0;
    for (options.seed = 1; options.seed <= SEEDS; options.seed++) {
        xg_solution *solution = solve(problem, options);
        const double error = fabs(xg_solution_value(solution, f, point) - reference);
        assert_int_equal(xg_solution_stop(solution), XG_CONVERGED);
        assert_below(error, allowed);
        assert_true(xg_solution_estimate(solution) != previous);
        previous = xg_solution_estimate(solution);
        worst = fmax(worst, error);
        xg_solution_free(solution);
    }
    print_message("largest error %.1e\n", worst);
    xg_problem_free(problem);
}

static void lshape(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    assert_every_seed(self.problem, (xg_options){.tolerance = 1e-10, .patch_neurons = NEURONS}, self.u,
                      lshape_values[2], lshape_values[2][2], 1e-10);
}

static void lshape_by_hand(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    for (int j = 1; j <= 20; j += j % 3 == 2 ? 2 : 1)
        xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), xg_const(2 * j / 3.0)));
    for (size_t k = 0; k < 6; k++) {
        const xg_corner corner = xg_vertex(self.domain, k);
        xg_enrich(corner, self.u, xg_laplace_log_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(2)));
    }
    assert_every_seed(self.problem, (xg_options){.tolerance = 1e-9, .manual_enrichment = 1}, self.u, lshape_values[2],
                      lshape_values[2][2], 1e-9);
}

static void learned_exponent(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
    xg_enrich(xg_vertex(self.domain, 0), self.u, wedge_mode(xg_vertex(self.domain, 0), mu));
    assert_every_seed(self.problem, (xg_options){.tolerance = 1e-6, .patch_neurons = NEURONS}, mu, NULL, 2.0 / 3,
                      1e-10);
}

static void channel_with_a_cavity(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    const xg_region channel = xg_polygon(problem, 7, AT(-2, 0, -1, 0, 0, -3, 1, 0, 2, 0, 2, 2, -2, 2));
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p"), y = xg_coordinate(problem, 1);
    xg_equation(channel, xg_laplacian(u), xg_gradient(p));
    xg_equation(channel, xg_divergence(u), xg_const(0));
    xg_equation(xg_edges(channel, 0, 4), u, xg_const(0));
    xg_equation(xg_edges(channel, 4, 3), u, pair(xg_mul(y, xg_sub(xg_const(2), y)), xg_const(0)));
    xg_zero_mean(channel, p);
    assert_every_seed(problem, (xg_options){.tolerance = 1e-8, .patch_neurons = NEURONS}, xg_component(u, 0), AT(0, -1),
                      -0.005251681, 1e-8);
}

static void helmholtz_on_the_lshape(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr exact = xg_mul(xg_bessel_j(xg_const(2.0 / 3), xg_scale(5, xg_radius(corner))),
                                 xg_sin(xg_scale(2.0 / 3, xg_angle(corner))));
    xg_equation(self.domain, xg_laplacian(self.u), xg_scale(-25, self.u));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_every_seed(self.problem, (xg_options){.tolerance = 1e-7, .patch_neurons = NEURONS}, xg_sub(self.u, exact),
                      AT(0.3, -0.4), 0, 1e-7);
}

static void narrow_peak(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr offset = xg_sub(pair(self.x, self.y), xg_const(0.5));
    const xg_expr exact = xg_exp(xg_scale(-1000, xg_dot(offset, offset)));
    xg_equation(self.domain, xg_laplacian(self.u), xg_laplacian(exact));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_every_seed(self.problem, (xg_options){.tolerance = 1e-6, .patch_neurons = NEURONS}, self.u, AT(0.5, 0.5), 1,
                      1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lshape),
                                       cmocka_unit_test(lshape_by_hand),
                                       cmocka_unit_test(learned_exponent),
                                       cmocka_unit_test(channel_with_a_cavity),
                                       cmocka_unit_test(helmholtz_on_the_lshape),
                                       cmocka_unit_test(narrow_peak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
