/* What a new user tries first: a scalar equation, a system, and the exponents of an operator of their own. The
 * references are from rational approximation and enriched least squares. */
#include "acceptance.h"

static void poisson_on_the_lshape(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    xg_solution *solution = converge(self.problem, 1e-9);
    assert_below(lshape_error(solution, self.u), 1e-9);
    assert_near(xg_solution_integral(solution, self.domain, self.u), 0.214075802686, 1e-9);
    double factors[2], imag[2];
    assert_int_equal(xg_solution_intensities(solution, xg_vertex(self.domain, 0), 2, factors, imag), 2);
    assert_near(factors[0], 0.40193103, 1e-8);
    assert_near(factors[1], 0, 1e-8); /* by symmetry */
    assert_null(xg_solution_warning(solution, 0));
    finish(self.problem, solution);
}

static void stokes_in_a_wedge_under_a_lid(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    const xg_region wedge = xg_polygon(problem, 3, AT(1, 0, -1, 0, 0, -3));
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p"), x = xg_coordinate(problem, 0);
    const xg_expr rest = pair(xg_const(0), xg_const(0));
    xg_equation(wedge, xg_sub(xg_gradient(p), xg_laplacian(u)), rest);
    xg_equation(wedge, xg_divergence(u), xg_const(0));
    xg_equation(xg_edge(wedge, 0), u, pair(xg_sub(xg_const(1), xg_mul(x, x)), xg_const(0)));
    xg_equation(xg_edges(wedge, 1, 2), u, rest);
    xg_zero_mean(wedge, p);
    xg_solution *solution = converge(problem, 1e-7);
    assert_near(xg_solution_value(solution, xg_component(u, 0), AT(0, -1)), -0.15039309220689, 1e-7);
    assert_near(xg_solution_value(solution, xg_component(u, 0), AT(0, -0.25)), 0.19941512453217, 1e-7);
    finish(problem, solution);
}

/* An expansion must fit however far the solution's error lies below the rounding of the projection. */
static void intensity_at_every_tolerance(void **state) {
    (void)state;
    const plane self = cantilever();
    double last = NAN;
    for (int digits = 12; digits >= 4; digits -= 2) {
        xg_solution *solution = solve(self.problem, (xg_options){.tolerance = pow(10, -digits), .max_stages = 3});
        double factor, imag;
        assert_int_equal(xg_solution_intensities(solution, xg_vertex(self.domain, 0), 1, &factor, &imag), 1);
        if (digits < 12)
            assert_near(factor, last, fmax(1e-7, pow(10, 1 - digits)));
        last = factor;
        xg_solution_free(solution);
    }
    xg_problem_free(self.problem);
}

static void exponent_where_a_clamp_ends(void **state) {
    (void)state;
    const plane self = cantilever();
    double real, imag;
    assert_int_equal(xg_corner_exponents(xg_corner_at(self.domain, AT(0, 0)), 1, &real, &imag), 1);
    assert_near(real, 0.7111729329714661, 1e-10);
    assert_near(imag, 0, 1e-10);
    xg_problem_free(self.problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poisson_on_the_lshape), cmocka_unit_test(stokes_in_a_wedge_under_a_lid),
        cmocka_unit_test(intensity_at_every_tolerance), cmocka_unit_test(exponent_where_a_clamp_ends)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
