/* Corner exponents from declared equations, against roots of the characteristic equations found in 30 digits. */
#include "acceptance.h"
#include "support/wedges.h"

/* `expected` holds real and imaginary parts in turn, and `shift` is added to its real parts. Frees the problem. */
static void assert_exponents(wedge self, size_t count, const double *expected, double shift) {
    double real[4], imag[4];
    if (xg_corner_exponents(self.corner, count, real, imag) != count)
        fail_msg("%s", xg_problem_error(self.problem));
    for (size_t k = 0; k < count; k++) {
        assert_near(real[k], expected[2 * k] + shift, 1e-10);
        assert_near(imag[k], expected[2 * k + 1], 1e-10);
    }
    xg_problem_free(self.problem);
}

static wedge stream_function_wedge(double opening) {
    const wedge self = wedge_of(opening);
    const xg_expr psi = xg_unknown(self.problem, "psi");
    xg_equation(self.domain, xg_laplacian(xg_laplacian(psi)), xg_const(1));
    xg_equation(xg_boundary(self.domain), psi, xg_const(0));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(psi), xg_const(0));
    return self;
}

static void assert_no_slip(double opening, const double *of_stream_function) {
    assert_exponents(stream_function_wedge(opening), 2, of_stream_function, 0);
    assert_exponents(stokes_wedge(opening), 2, of_stream_function, -1);
}

static void stokes_in_both_forms(void **state) {
    (void)state;
    assert_no_slip(M_PI + atan(3), AT(1.5822387401876315, 0, 2.0471764189476131, 0));
    assert_no_slip(2 * atan(1.0 / 3),
                   AT(7.5681417020082513, 3.3794309307551855, 12.664702436673921, 4.1896823653025807));
    assert_no_slip(M_PI / 2, AT(3.7395933563245961, 1.1190245343424165, 5.8082507612742243, 1.4639281216983371));
    assert_no_slip(1.5 * M_PI, AT(1.5444837367824639, 0, 1.9085291898460988, 0));
}

static void laplace_with_every_pair_of_conditions(void **state) {
    (void)state;
    const double openings[] = {0.3, M_PI / 2, 2, M_PI, M_PI + atan(3), 1.5 * M_PI, 2 * M_PI};
    for (size_t k = 0; k < COUNT(openings); k++) {
        const double step = M_PI / openings[k], multiples[] = {step, 0, 2 * step, 0, 3 * step, 0, 4 * step, 0};
        assert_exponents(poisson_wedge(openings[k], XG_DIRICHLET_DIRICHLET), 4, multiples, 0);
        assert_exponents(poisson_wedge(openings[k], XG_NEUMANN_NEUMANN), 4, multiples, 0);
        assert_exponents(poisson_wedge(openings[k], XG_DIRICHLET_NEUMANN), 4, multiples, -step / 2);
        assert_exponents(poisson_wedge(openings[k], XG_NEUMANN_DIRICHLET), 4, multiples, -step / 2);
    }
}

/* The second wall is free, and the first is clamped or free. */
static wedge elastic_wedge(double opening, bool clamped) {
    const wedge self = wedge_of(opening);
    const xg_expr u = xg_vector_unknown(self.problem, "u"), traction = xg_dot(stress(u), xg_normal(self.problem));
    xg_equation(self.domain, xg_divergence(stress(u)), xg_const(0));
    xg_equation(xg_edge(self.domain, 0), clamped ? u : traction, xg_const(0));
    xg_equation(xg_edge(self.domain, 1), u, xg_const(0));
    xg_equation(xg_edge(self.domain, 2), traction, xg_const(0));
    return self;
}

static void plane_strain(void **state) {
    (void)state;
    assert_exponents(elastic_wedge(1.5 * M_PI, false), 2, AT(0.5444837367824639, 0, 0.9085291898460988, 0), 0);
    assert_exponents(elastic_wedge(M_PI / 2, true), 1, AT(0.7111729329714661, 0), 0);
    assert_exponents(elastic_wedge(M_PI, true), 1, AT(0.5, 0.0935491532026717), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(stokes_in_both_forms),
                                       cmocka_unit_test(laplace_with_every_pair_of_conditions),
                                       cmocka_unit_test(plane_strain)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
