/* No false convergence: each of these ends in a right answer, or in a reason that names the cause. */
#include "acceptance.h"

static void assert_not_unique(plane self) {
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-6});
    assert_int_equal(xg_solution_stop(solution), XG_NOT_UNIQUE);
    assert_false(xg_solution_converged(solution));
    assert_mentions(xg_solution_warning(solution, 0), "a condition is missing");
    finish(self.problem, solution);
}

static void edge_without_a_condition(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(1));
    xg_equation(xg_edges(self.domain, 0, 5), self.u, xg_const(0));
    assert_not_unique(self);
}

/* u = y meets every condition, but so do solutions with any other values on the half of the bottom that has none. */
static void part_of_a_side_without_a_condition(void **state) {
    (void)state;
    const plane self = plane_on(5, AT(0, 0, 0.5, 0, 1, 0, 1, 1, 0, 1));
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edges(self.domain, 1, 4), self.u, self.y);
    assert_not_unique(self);
}

static void face_without_a_condition(void **state) {
    (void)state;
    plane self = {.problem = xg_problem_new(3)};
    self.domain = xg_box(self.problem, AT(0, 0, 0), AT(1, 1, 1));
    self.u = xg_unknown(self.problem, "u");
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edges(self.domain, 0, 5), self.u, xg_coordinate(self.problem, 0));
    assert_not_unique(self);
}

/* The heat equation in x and t = y needs no condition at its final time. */
static void open_edge_of_a_parabolic_problem_is_sound(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr exact = xg_mul(xg_exp(xg_neg(self.y)), xg_sin(self.x));
    xg_equation(self.domain, xg_diff(self.u, self.y), xg_diff(xg_diff(self.u, self.x), self.x));
    xg_equation(xg_edges(self.domain, 0, 2), self.u, exact);
    xg_equation(xg_edge(self.domain, 3), self.u, exact);
    assert_solves_to(self, exact, 1, 1e-6);
}

static void coefficient_that_jumps(void **state) {
    (void)state;
    for (int k = 0; k < 3; k++) {
        const plane self = plane_on(4, square_vertices);
        const xg_expr sides[] = {
            xg_sub(self.x, xg_const(0.5)), xg_sub(self.x, self.y),
            xg_sub(xg_hypot(xg_sub(self.x, xg_const(0.3)), xg_sub(self.y, xg_const(0.6))), xg_const(0.2))};
        const xg_expr conductivity = xg_select(xg_less(sides[k], xg_const(0)), xg_const(10), xg_const(1));
        xg_equation(self.domain, xg_divergence(xg_mul(conductivity, xg_gradient(self.u))), xg_const(0));
        xg_equation(xg_boundary(self.domain), self.u, self.x);
        assert_refused(self.problem, "jumps at");
    }
}

/* A beam 200 times as long as it is deep: a shear 1e-5 times the tension bends it by 4 L^3 / E times that. */
static void soft_problem_is_right_or_says_so(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    const xg_region beam = xg_box(problem, AT(0, -0.5), AT(200, 0.5));
    const xg_expr u = xg_vector_unknown(problem, "u");
    const xg_expr strain = xg_scale(0.5, xg_add(xg_gradient(u), xg_transpose(xg_gradient(u))));
    const xg_expr traction = xg_dot(strain, xg_normal(problem));
    xg_equation(beam, xg_divergence(strain), xg_const(0));
    xg_equation(xg_edge(beam, 0), traction, xg_const(0));
    xg_equation(xg_edge(beam, 1), traction, pair(xg_const(1), xg_const(1e-5)));
    xg_equation(xg_edge(beam, 2), traction, xg_const(0));
    xg_equation(xg_edge(beam, 3), u, xg_const(0));
    xg_solution *solution = solve(problem, (xg_options){.tolerance = 1e-4});
    if (xg_solution_converged(solution))
        assert_near(xg_solution_value(solution, xg_component(u, 1), AT(200, 0)), 320, 0.04);
    else
        assert_mentions(xg_solution_warning(solution, 0), "ill conditioned");
    finish(problem, solution);
}

static void neumann_data_alone(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_sub(self.x, xg_const(0.5)));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_const(0));
    assert_not_unique(self);
}

/* sin(k x) solves it, and at k^2 = 2 pi^2 so does its sum with any multiple of sin(pi x) sin(pi y). */
static plane helmholtz(double k, xg_expr *wave) {
    const plane self = plane_on(4, square_vertices);
    *wave = xg_sin(xg_scale(k, self.x));
    xg_equation(self.domain, xg_laplacian(self.u), xg_scale(-k * k, self.u));
    xg_equation(xg_boundary(self.domain), self.u, *wave);
    return self;
}

static void helmholtz_at_an_eigenvalue(void **state) {
    (void)state;
    xg_expr wave;
    assert_not_unique(helmholtz(M_PI * M_SQRT2, &wave));
}

/* A polynomial meets any tolerance on the first patches, which hold the eigenfunction only roughly. */
static void polynomial_solution_at_an_eigenvalue(void **state) {
    (void)state;
    static const double eigenvalues[] = {2, 13, 130}; /* of -laplacian, over pi^2 */
    for (size_t k = 0; k < 2 * sizeof eigenvalues / sizeof *eigenvalues; k++) {
        const plane self = plane_on(4, square_vertices);
        const double eigenvalue = -M_PI * M_PI * eigenvalues[k / 2];
        const xg_expr error = xg_sub(self.u, xg_mul(self.x, xg_coordinate(self.problem, 1)));
        const xg_expr once = xg_laplacian(error);
        xg_equation(xg_boundary(self.domain), error, xg_const(0));
        if (k % 2) {
            xg_equation(self.domain, xg_laplacian(once), xg_scale(eigenvalue * eigenvalue, error));
            xg_equation(xg_boundary(self.domain), once, xg_const(0));
        } else {
            xg_equation(self.domain, once, xg_scale(eigenvalue, error));
        }
        xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-4});
        assert_int_equal(xg_solution_stop(solution), XG_NOT_UNIQUE);
        finish(self.problem, solution);
    }
}

static void helmholtz_near_an_eigenvalue_is_unique(void **state) {
    (void)state;
    xg_expr wave;
    const plane self = helmholtz(1.001 * M_PI * M_SQRT2, &wave);
    assert_solves_to(self, wave, 1, 1e-6);
}

/* Asserts that the solve does not converge, and says why in these words. */
static void assert_fails_with(plane self, double tolerance, const char *words) {
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = tolerance});
    assert_false(xg_solution_converged(solution));
    assert_mentions(xg_solution_warning(solution, 0), words);
    finish(self.problem, solution);
}

static void neumann_data_that_do_not_balance(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(1));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_const(0));
    assert_fails_with(self, 1e-8, "no solution");
}

static void pressure_without_a_mean(void **state) {
    (void)state;
    plane self = {.problem = xg_problem_new(2)};
    self.domain = xg_polygon(self.problem, 4, square_vertices);
    self.u = xg_vector_unknown(self.problem, "u");
    xg_equation(self.domain, xg_laplacian(self.u), xg_gradient(xg_unknown(self.problem, "p")));
    xg_equation(self.domain, xg_divergence(self.u), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, pair(xg_coordinate(self.problem, 1), xg_const(0)));
    assert_not_unique(self);
}

static void no_boundary_condition_at_all(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_sub(xg_laplacian(self.u), self.u), xg_const(1));
    assert_not_unique(self);
}

/* The data are zero, so the zero function meets any tolerance at once. */
static void homogeneous_at_an_eigenvalue(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_scale(-5 * M_PI * M_PI, self.u));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    assert_not_unique(self);
}

static void forced_at_an_eigenvalue(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_add(xg_laplacian(self.u), xg_scale(2 * M_PI * M_PI, self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    assert_fails_with(self, 1e-6, "eigenvalue");
}

static void two_values_on_one_edge(void **state) {
    (void)state;
    const plane self = torsion_on(4, square_vertices);
    xg_equation(xg_edge(self.domain, 2), self.u, xg_const(1));
    assert_fails_with(self, 1e-8, "contradict");
}

static void value_and_flux_on_every_edge(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_const(-0.375));
    assert_fails_with(self, 1e-8, "contradict");
}

static void tolerance_below_rounding(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-20});
    assert_int_equal(xg_solution_stop(solution), XG_STALLED);
    assert_mentions(xg_solution_warning(solution, 0), "rounding");
    assert_below(lshape_error(solution, self.u), 1e-11);
    finish(self.problem, solution);
}

/* Outside a radial source of unit mass, -laplacian(u) = source + 1 has the solution -log(r) / (2 pi) - r^2 / 4. The
 * constant keeps the scan of the data from noticing the source's far tail. */
static bool finds_source(plane self, xg_expr source, size_t max_columns) {
    const xg_expr r = xg_hypot(xg_sub(self.x, xg_const(0.31)), xg_sub(self.y, xg_const(0.57)));
    const xg_expr outside = xg_sub(xg_scale(-0.5 / M_PI, xg_log(r)), xg_scale(0.25, xg_mul(r, r)));
    xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), xg_add(source, xg_const(1)));
    xg_equation(xg_boundary(self.domain), self.u, outside);
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 1e-4, .max_columns = max_columns});
    const bool converged = xg_solution_converged(solution);
    if (converged)
        assert_near(xg_solution_value(solution, xg_sub(self.u, outside), AT(0.35, 0.6)), 0, 1e-4);
    finish(self.problem, solution);
    return converged;
}

static xg_expr gaussian(xg_expr x, double centre, double width) {
    const xg_expr t = xg_scale(1 / width, xg_sub(x, xg_const(centre)));
    return xg_scale(1 / (width * sqrt(M_PI)), xg_exp(xg_neg(xg_mul(t, t))));
}

static void source_too_narrow_for_any_scan(void **state) {
    (void)state;
    const double width = 1e-4;
    plane self = plane_on(4, square_vertices);
    assert_true(finds_source(self, xg_mul(gaussian(self.x, 0.31, width), gaussian(self.y, 0.57, width)), 0));
    self = plane_on(4, square_vertices);
    const xg_expr r = xg_hypot(xg_sub(self.x, xg_const(0.31)), xg_sub(self.y, xg_const(0.57)));
    assert_false(finds_source(self, xg_scale(1 / (M_PI * width * width), xg_less(r, xg_const(width))), 100));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(edge_without_a_condition),
                                       cmocka_unit_test(part_of_a_side_without_a_condition),
                                       cmocka_unit_test(face_without_a_condition),
                                       cmocka_unit_test(open_edge_of_a_parabolic_problem_is_sound),
                                       cmocka_unit_test(coefficient_that_jumps),
                                       cmocka_unit_test(soft_problem_is_right_or_says_so),
                                       cmocka_unit_test(neumann_data_alone),
                                       cmocka_unit_test(helmholtz_at_an_eigenvalue),
                                       cmocka_unit_test(polynomial_solution_at_an_eigenvalue),
                                       cmocka_unit_test(helmholtz_near_an_eigenvalue_is_unique),
                                       cmocka_unit_test(neumann_data_that_do_not_balance),
                                       cmocka_unit_test(pressure_without_a_mean),
                                       cmocka_unit_test(no_boundary_condition_at_all),
                                       cmocka_unit_test(homogeneous_at_an_eigenvalue),
                                       cmocka_unit_test(forced_at_an_eigenvalue),
                                       cmocka_unit_test(two_values_on_one_edge),
                                       cmocka_unit_test(value_and_flux_on_every_edge),
                                       cmocka_unit_test(tolerance_below_rounding),
                                       cmocka_unit_test(source_too_narrow_for_any_scan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
