/* Kinds of condition, coefficient and data, against exact solutions, Fourier series, energy and reciprocity. */
#include "acceptance.h"

/* u = r^(1/2) cos(theta / 2) - r^(3/2) cos(3 theta / 2) has no flux for x > 0 on y = 0, and vanishes for x < 0. */
static void condition_changes_at_a_straight_angle(void **state) {
    (void)state;
    const plane self = plane_on(5, AT(0, 0, 1, 0, 1, 1, -1, 1, -1, 0));
    const xg_expr r = xg_hypot(self.x, self.y), half = xg_scale(0.5, xg_angle(xg_vertex(self.domain, 0)));
    const xg_expr exact = xg_mul(xg_sqrt(r), xg_sub(xg_cos(half), xg_mul(r, xg_cos(xg_scale(3, half)))));
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edge(self.domain, 0), xg_normal_derivative(self.u), xg_const(0));
    xg_equation(xg_edges(self.domain, 1, 3), self.u, exact);
    xg_equation(xg_edge(self.domain, 4), self.u, xg_const(0));
    assert_solves_to(self, exact, 1, 1e-8);
}

/* u = 1 on y = 0 and 0 elsewhere: u = sum over odd n of 4 sin(n pi x) sinh(n pi (1 - y)) / (n pi sinh(n pi)). */
static void data_jump_at_vertices(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edge(self.domain, 0), self.u, xg_const(1));
    xg_equation(xg_edges(self.domain, 1, 3), self.u, xg_const(0));
    xg_solution *solution = converge(self.problem, 1e-8);
    const double points[][2] = {{0.5, 0.5}, {0.002, 0.001}, {0.9, 0.05}, {0.2, 0.95}};
    for (size_t k = 0; k < COUNT(points); k++) {
        const double x = points[k][0], y = points[k][1];
        double series = 0;
        for (int n = 1; n < 20000; n += 2) {
            const double m = n * M_PI;
            series += 4 / m * sin(m * x) * exp(-m * y) * expm1(-2 * m * (1 - y)) / expm1(-2 * m);
        }
        assert_near(xg_solution_value(solution, self.u, points[k]), series, 1e-8);
    }
    finish(self.problem, solution);
}

static xg_expr source(plane self, int which) {
    return which ? xg_exp(xg_mul(self.x, self.y)) : xg_add(xg_const(2), self.x);
}

/* The integral of the other source times the solution for this one. */
static double robin_response(int which, double tolerance) {
    const plane self = plane_on(6, lshape_vertices);
    xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), source(self, which));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_scale(-2, self.u));
    xg_solution *solution = converge(self.problem, tolerance);
    const double response = xg_solution_integral(solution, self.domain, xg_mul(source(self, !which), self.u));
    const double outflow = 2 * xg_solution_integral(solution, xg_boundary(self.domain), self.u);
    assert_near(outflow / xg_solution_integral(solution, self.domain, source(self, which)), 1, tolerance);
    finish(self.problem, solution);
    return response;
}

static void robin_obeys_reciprocity(void **state) {
    (void)state;
    assert_near(robin_response(0, 1e-7) / robin_response(1, 1e-7), 1, 1e-7);
}

/* The strain energy is the work of the weight, and the clamp carries that weight. */
static void traction_balances_energy_and_force(void **state) {
    (void)state;
    const plane self = cantilever();
    xg_solution *solution = converge(self.problem, 1e-7);
    const double energy =
        xg_solution_integral(solution, self.domain, xg_sum(xg_mul(stress(self.u), xg_gradient(self.u))));
    assert_near(energy / xg_solution_integral(solution, self.domain, xg_component(self.u, 1)), -1, 1e-7);
    const xg_expr lift = xg_component(xg_dot(stress(self.u), xg_normal(self.problem)), 1);
    assert_near(xg_solution_integral(solution, xg_edge(self.domain, 3), lift), 1, 1e-7);
    finish(self.problem, solution);
}

/* No flux from the unit square: u = cos(pi x) cos(pi y) + x^2 (3 - 2 x) + 3, once a constant is fixed. */
static plane insulated(xg_expr *exact) {
    const plane self = plane_on(4, square_vertices);
    const xg_expr wave = xg_mul(xg_cos(xg_scale(M_PI, self.x)), xg_cos(xg_scale(M_PI, self.y)));
    const xg_expr step = xg_mul(xg_mul(self.x, self.x), xg_sub(xg_const(3), xg_scale(2, self.x)));
    *exact = xg_add(xg_add(wave, step), xg_const(3));
    xg_equation(self.domain, xg_laplacian(self.u), xg_laplacian(*exact));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_const(0));
    return self;
}

static void mean_over_the_domain(void **state) {
    (void)state;
    xg_expr exact;
    const plane self = insulated(&exact);
    xg_mean(self.domain, self.u, xg_const(3.5));
    assert_solves_to(self, exact, 1, 1e-7);
}

static void mean_over_an_edge(void **state) {
    (void)state;
    xg_expr exact;
    const plane self = insulated(&exact);
    xg_mean(xg_edge(self.domain, 1), self.u, xg_const(4));
    assert_solves_to(self, exact, 1, 1e-7);
}

static void value_at_a_point(void **state) {
    (void)state;
    xg_expr exact;
    const plane self = insulated(&exact);
    xg_equation(xg_point(self.domain, AT(0.5, 0.2)), self.u, xg_const(3.5));
    assert_solves_to(self, exact, 1, 1e-7);
}

static void variable_coefficient_at_a_corner(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_expr exact = xg_div(wedge_mode(xg_vertex(self.domain, 0), xg_const(2.0 / 3)), root_conductivity(self));
    xg_equation(self.domain, variable_diffusion(self), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_solves_to(self, exact, 1, 1e-7);
}

/* u = r^(1/4) cos(theta): the power is no exponent of the corner, and the source grows like r^(-7/4). */
static void data_more_singular_than_the_corner(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr r = xg_radius(corner), exact = xg_mul(xg_pow(r, xg_const(0.25)), xg_cos(xg_angle(corner)));
    xg_equation(self.domain, xg_laplacian(self.u), xg_scale(1.0 / 16 - 1, xg_div(exact, xg_mul(r, r))));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_solves_to(self, exact, 1, 1e-7);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(condition_changes_at_a_straight_angle),
                                       cmocka_unit_test(data_jump_at_vertices),
                                       cmocka_unit_test(robin_obeys_reciprocity),
                                       cmocka_unit_test(traction_balances_energy_and_force),
                                       cmocka_unit_test(mean_over_the_domain),
                                       cmocka_unit_test(mean_over_an_edge),
                                       cmocka_unit_test(value_at_a_point),
                                       cmocka_unit_test(variable_coefficient_at_a_corner),
                                       cmocka_unit_test(data_more_singular_than_the_corner)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
