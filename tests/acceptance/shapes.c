/* Domains with holes, arms, slits and arcs, against exact solutions, Fourier series and the energy identity. */
#include "acceptance.h"
#include "support/wedges.h"

static const double centred_square[] = {-1, -1, 1, -1, 1, 1, -1, 1};
static const double u_shape[] = {-1.5, -1, 1.5, -1, 1.5, 1, 0.5, 1, 0.5, 0, -0.5, 0, -0.5, 1, -1.5, 1};
static const double spiral[] = {-2, -2, 3, -2, 3, 3, -2, 3, -2, 0, 1, 0, 1, 1, -1, 1, -1, 2, 2, 2, 2, -1, -2, -1};

/* -laplacian(u) = 1 with u = 0 on the boundary makes the integrals of u and of |grad u|^2 equal. */
static void assert_torsion_energy(plane self, double tolerance) {
    xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_solution *solution = converge(self.problem, tolerance);
    const double energy = xg_solution_integral(solution, self.domain, xg_dot(xg_gradient(self.u), xg_gradient(self.u)));
    assert_near(energy / xg_solution_integral(solution, self.domain, self.u), 1, tolerance);
    finish(self.problem, solution);
}

static void assert_harmonic(plane self, xg_expr exact, double reach, double tolerance) {
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_solves_to(self, exact, reach, tolerance);
}

/* The sum of the first modes of the re-entrant corners. Each takes different values on arms that face each other. */
static void assert_corner_modes(plane self, double reach, double tolerance) {
    xg_expr exact = xg_const(0);
    for (size_t k = 0; k < xg_corner_count(self.domain); k++)
        if (xg_corner_opening(xg_vertex(self.domain, k)) > M_PI)
            exact = xg_add(exact, wedge_mode(xg_vertex(self.domain, k), xg_const(2.0 / 3)));
    assert_harmonic(self, exact, reach, tolerance);
}

static void u_shape_with_singular_solution(void **state) {
    (void)state;
    assert_corner_modes(plane_on(8, u_shape), 1.5, 1e-7);
}

static void u_shape_in_torsion(void **state) {
    (void)state;
    assert_torsion_energy(plane_on(8, u_shape), 1e-9);
}

static void spiral_with_singular_solution(void **state) {
    (void)state;
    assert_corner_modes(plane_on(12, spiral), 3, 1e-7);
}

static void spiral_in_torsion(void **state) {
    (void)state;
    assert_torsion_energy(plane_on(12, spiral), 1e-8);
}

static void rectangular_hole_in_torsion(void **state) {
    (void)state;
    const plane self = plane_on(4, centred_square);
    xg_hole(self.domain, 4, AT(-0.3, -0.3, 0.4, -0.3, 0.4, 0.2, -0.3, 0.2), NULL);
    assert_torsion_energy(self, 1e-8);
}

static xg_expr log_distance(plane self, double x, double y) {
    return xg_log(xg_hypot(xg_sub(self.x, xg_const(x)), xg_sub(self.y, xg_const(y))));
}

/* A source in one hole and a sink in the other, both off centre. */
static void two_round_holes(void **state) {
    (void)state;
    const plane self = plane_on(4, centred_square);
    xg_disc_hole(self.domain, AT(-0.4, -0.3), 0.3);
    xg_disc_hole(self.domain, AT(0.5, 0.4), 0.2);
    assert_harmonic(self, xg_sub(log_distance(self, -0.5, -0.25), log_distance(self, 0.55, 0.4)), 1, 1e-8);
}

/* In x / 4 and y the operator is the Laplacian, the hole an ellipse, and this source lies close to one of its foci. */
static void round_hole_in_an_anisotropic_medium(void **state) {
    (void)state;
    const plane self = plane_on(4, centred_square);
    xg_disc_hole(self.domain, AT(0, 0), 0.3);
    const xg_expr exact = xg_log(xg_hypot(xg_scale(0.25, self.x), xg_sub(self.y, xg_const(0.25))));
    xg_equation(self.domain, xg_divergence(xg_mul(pair(xg_const(16), xg_const(1)), xg_gradient(self.u))), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_solves_to(self, exact, 1, 1e-8);
}

static plane curved(size_t count, const double *vertices, const double *sweeps) {
    xg_problem *problem = xg_problem_new(2);
    return (plane){problem, xg_curved_polygon(problem, count, vertices, sweeps), xg_unknown(problem, "u"),
                   xg_coordinate(problem, 0), xg_coordinate(problem, 1)};
}

static void convex_and_concave_arcs_in_torsion(void **state) {
    (void)state;
    assert_torsion_energy(curved(4, AT(0, 0, 1, 0, 0.5, 0.4, 0, 1), AT(1, -0.7, 0.3, 0)), 1e-8);
}

/* arg((1 + z) / (1 - z)) is half the sweep on any arc from 1 to -1, so the data jump at both ends of the lens. */
static void lens_with_a_constant_on_each_arc(void **state) {
    (void)state;
    const plane self = curved(2, AT(1, 0, -1, 0), AT(2, 1));
    const xg_expr inside = xg_sub(xg_const(1), xg_add(xg_mul(self.x, self.x), xg_mul(self.y, self.y)));
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edge(self.domain, 0), self.u, xg_const(1));
    xg_equation(xg_edge(self.domain, 1), self.u, xg_const(-0.5));
    assert_solves_to(self, xg_atan2(xg_scale(2, self.y), inside), 1, 1e-7);
}

/* On a unit sector, u = sum over odd n of 4 (r^m - r^2) sin(m theta) / (n pi (4 - m^2)), with m = n pi / opening. */
static void assert_sector_series(double opening, double tolerance) {
    const wedge self = poisson_wedge(opening, XG_DIRICHLET_DIRICHLET);
    const double first = M_PI / opening;
    double integral = 0, factor, imag;
    for (int n = 99999; n > 0; n -= 2)
        integral += 2 / (n * M_PI * n * first * pow(n * first + 2, 2));
    xg_solution *solution = converge(self.problem, tolerance);
    assert_near(xg_solution_integral(solution, self.domain, self.u) / integral, 1, tolerance);
    assert_int_equal(xg_solution_intensities(solution, self.corner, 1, &factor, &imag), 1);
    assert_near(factor, 4 / (M_PI * (4 - first * first)), tolerance);
    finish(self.problem, solution);
}

static void sector_with_a_source(void **state) {
    (void)state;
    assert_sector_series(5, 1e-8);
}

/* The first exponent is within 0.01 of 1, and then of 2. */
static void sectors_near_a_whole_exponent(void **state) {
    (void)state;
    const double degrees[] = {179, 181, 89.9};
    for (size_t k = 0; k < COUNT(degrees); k++) {
        const wedge self = poisson_wedge(degrees[k] * M_PI / 180, XG_DIRICHLET_DIRICHLET);
        xg_solution *solution = converge(self.problem, 1e-9);
        double factor, imag;
        assert_int_equal(xg_solution_intensities(solution, self.corner, 1, &factor, &imag), 1);
        assert_near(factor * M_PI * (4 - pow(180 / degrees[k], 2)) / 4, 1, 1e-5);
        finish(self.problem, solution);
    }
}

static void slit_with_a_source(void **state) {
    (void)state;
    assert_sector_series(2 * M_PI, 1e-8);
}

int main(int argc, char **argv) {
    const struct CMUnitTest quick[] = {cmocka_unit_test(u_shape_with_singular_solution),
                                       cmocka_unit_test(two_round_holes),
                                       cmocka_unit_test(round_hole_in_an_anisotropic_medium),
                                       cmocka_unit_test(lens_with_a_constant_on_each_arc),
                                       cmocka_unit_test(slit_with_a_source),
                                       cmocka_unit_test(sectors_near_a_whole_exponent)};
    const struct CMUnitTest slow[] = {cmocka_unit_test(u_shape_in_torsion),
                                      cmocka_unit_test(spiral_with_singular_solution),
                                      cmocka_unit_test(spiral_in_torsion),
                                      cmocka_unit_test(rectangular_hole_in_torsion),
                                      cmocka_unit_test(convex_and_concave_arcs_in_torsion),
                                      cmocka_unit_test(sector_with_a_source)};
    return wants_long(argc, argv) ? cmocka_run_group_tests(slow, NULL, NULL)
                                  : cmocka_run_group_tests(quick, NULL, NULL);
}
