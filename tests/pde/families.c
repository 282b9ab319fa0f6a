/* The closed-form families: their exponents, and their equations and wall conditions through the engine. */
#include "support/wedges.h"

#include "pde/model/places.h"

#include <complex.h>

static const double openings[] = {0.09, 0.6435011087932844, M_PI / 2, 2.8, M_PI, 4.4, 4.6, 1.5 * M_PI, 6.2, 2 * M_PI};
enum { OPENINGS = sizeof openings / sizeof *openings, MODES = 4 };

/* The largest entry of f on the arc r = 0.8, from one fraction of the opening to another. */
static double largest(const wedge *self, xg_expr f, double from, double to) {
    enum { POINTS = 9 };
    xgi_place places[POINTS];
    for (size_t p = 0; p < POINTS; p++)
        places[p] = xgi_vertex_place(self->problem->domain, self->corner.vertex, 0.8,
                                     xg_corner_opening(self->corner) * (from + (to - from) * (double)p / (POINTS - 1)));
    double values[4 * POINTS], size = 0;
    if (!xgi_evaluate_once(self->problem, 1, &f, POINTS, places, values))
        fail_msg("%s", xg_problem_error(self->problem));
    for (size_t k = 0; k < POINTS * xgi_entry_count(f); k++)
        size = isnan(size) || fabs(values[k]) <= size ? size : fabs(values[k]);
    return size;
}

static double inside(const wedge *self, xg_expr f) {
    return largest(self, f, 0.03, 0.98);
}

static double on_wall(const wedge *self, xg_expr f, double side) {
    return largest(self, f, side, side);
}

static xg_expr condition(xg_expr u, bool dirichlet, double exponent) {
    return dirichlet ? u : xg_scale(1 / exponent, xg_normal_derivative(u));
}

static void laplace_modes_solve_their_problem(void **state) {
    (void)state;
    for (size_t n = 0; n < OPENINGS; n++)
        for (xg_family family = XG_DIRICHLET_DIRICHLET; family <= XG_NEUMANN_NEUMANN; family++) {
            const wedge self = wedge_of(openings[n]);
            double real[MODES], imag[MODES];
            assert_int_equal(xg_family_exponents(family, openings[n], MODES, real, imag), MODES);
            const bool first = family <= XG_DIRICHLET_NEUMANN;
            const bool second = family == XG_DIRICHLET_DIRICHLET || family == XG_NEUMANN_DIRICHLET;
            for (size_t k = 0; k < MODES; k++) {
                const xg_expr u = xg_laplace_mode(self.corner, family, xg_const(real[k]));
                const xg_expr v = xg_laplace_log_mode(self.corner, family, xg_const(real[k]));
                const double size = inside(&self, u), curvature = 1 + real[k] * real[k];
                assert_true(size > 0.5 * pow(0.8, real[k]));
                assert_below(inside(&self, xg_laplacian(u)), 1e-13 * curvature * size);
                assert_below(on_wall(&self, condition(u, first, real[k]), 0), 1e-13 * size);
                assert_below(on_wall(&self, condition(u, second, real[k]), 1), 1e-13 * size);
                /* The logarithm leaves a pure power on the second wall, which is what it is there to match. */
                assert_below(inside(&self, xg_laplacian(v)), 1e-13 * curvature * inside(&self, v));
                assert_below(on_wall(&self, condition(v, first, real[k]), 0), 1e-13 * size);
                assert_near(on_wall(&self, condition(v, second, real[k]), 1), openings[n] * pow(0.8, real[k] - !second),
                            1e-12 * size);
            }
            xg_problem_free(self.problem);
        }
}

/* Returns the size of the velocity. */
static double check_stokes_equations(const wedge *self, xg_expr flow, double exponent) {
    const xg_expr u = xg_slice(flow, 0, 2), p = xg_component(flow, 2);
    const double size = inside(self, u), rate = 2 + exponent;
    assert_true(size > 0);
    assert_below(inside(self, xg_sub(xg_gradient(p), xg_laplacian(u))), 1e-12 * rate * rate * size);
    assert_below(inside(self, xg_divergence(u)), 1e-12 * rate * size);
    return size;
}

static void no_slip_modes_solve_their_problem(void **state) {
    (void)state;
    for (size_t n = 0; n < OPENINGS; n++)
        for (xg_family family = XG_NO_SLIP_EVEN; family <= XG_NO_SLIP_ODD; family++) {
            const wedge self = wedge_of(openings[n]);
            double real[MODES], imag[MODES];
            assert_int_equal(xg_family_exponents(family, openings[n], MODES, real, imag), MODES);
            for (size_t k = 0; k < MODES; k++) {
                const xg_complex flow =
                    xg_stokes_mode(self.corner, family, (xg_complex){xg_const(real[k]), xg_const(imag[k])});
                for (size_t part = 0; part < (imag[k] > 0 ? 2 : 1); part++) {
                    const xg_expr f = part ? flow.im : flow.re;
                    const double size = check_stokes_equations(&self, f, real[k]);
                    assert_below(on_wall(&self, xg_slice(f, 0, 2), 0), 1e-12 * size);
                    assert_below(on_wall(&self, xg_slice(f, 0, 2), 1), 1e-12 * size);
                }
            }
            xg_problem_free(self.problem);
        }
}

static void free_terms_solve_the_equations(void **state) {
    (void)state;
    const wedge self = wedge_of(2.3);
    for (size_t k = 0; k < 4; k++) {
        const xg_complex flow = xg_stokes_term(self.corner, k, (xg_complex){xg_const(1.7), xg_const(0.6)});
        check_stokes_equations(&self, flow.re, 1.7);
        check_stokes_equations(&self, flow.im, 1.7);
        assert_true((inside(&self, xg_component(flow.re, 2)) > 0) == (k % 2 == 0));
    }
    xg_problem_free(self.problem);
}

/* Of the stream function, by root finding in 30 digits. */
static void stokes_exponents_are_the_known_ones(void **state) {
    (void)state;
    const double known[][5] = {
        {M_PI + atan(3), 1.5822387401876315, 0, 2.0471764189476131, 0},
        {2 * atan(1.0 / 3), 7.5681417020082513, 3.3794309307551855, 12.664702436673921, 4.1896823653025807},
        {M_PI / 2, 3.7395933563245961, 1.1190245343424165, 5.8082507612742243, 1.4639281216983371},
        {1.5 * M_PI, 1.5444837367824639, 0, 1.9085291898460988, 0},
        {M_PI, 2, 0, 3, 0},
        {2 * M_PI, 1.5, 0, 1.5, 0}};
    for (size_t n = 0; n < sizeof known / sizeof *known; n++)
        for (size_t odd = 0; odd < 2; odd++) {
            double real, imag;
            assert_int_equal(xg_family_exponents(odd ? XG_NO_SLIP_ODD : XG_NO_SLIP_EVEN, known[n][0], 1, &real, &imag),
                             1);
            assert_below(cabs(real + 1 - known[n][1 + 2 * odd] + I * (imag - known[n][2 + 2 * odd])), 2e-14);
        }
}

/* The two parities together miss none of the exponents that the pencil finds from the equations. */
static void no_exponent_is_missed(void **state) {
    (void)state;
    for (size_t n = 1; n < OPENINGS; n++) {
        const wedge self = stokes_wedge(openings[n]);
        double real[3][MODES], imag[3][MODES];
        xg_family_exponents(XG_NO_SLIP_EVEN, openings[n], MODES, real[0], imag[0]);
        xg_family_exponents(XG_NO_SLIP_ODD, openings[n], MODES, real[1], imag[1]);
        assert_int_equal(xg_corner_exponents(self.corner, MODES, real[2], imag[2]), MODES);
        for (size_t k = 0, next[2] = {0, 0}; k < MODES; k++) {
            const size_t odd = real[1][next[1]] < real[0][next[0]], at = next[odd]++;
            assert_below(hypot(real[odd][at] - real[2][k], imag[odd][at] - imag[2][k]), 1e-9);
        }
        xg_problem_free(self.problem);
    }
}

static void the_cutoff_has_two_derivatives(void **state) {
    (void)state;
    const wedge self = wedge_of(2);
    const double gap = 1e-7;
    const xg_expr ending = xg_cutoff(self.corner, 0.3, 0.8 + gap), starting = xg_cutoff(self.corner, 0.8 - gap, 1);
    assert_below(inside(&self, xg_cutoff(self.corner, 0.1, 0.7)), 0);
    assert_near(inside(&self, xg_cutoff(self.corner, 0.9, 1)), 1, 0);
    assert_near(inside(&self, xg_cutoff(self.corner, 0.7, 0.9)), 0.5, 1e-14);
    assert_below(inside(&self, xg_laplacian(ending)), 1e4 * gap);
    assert_below(inside(&self, xg_laplacian(starting)), 1e4 * gap);
    xg_problem_free(self.problem);
}

static void bad_arguments_are_refused(void **state) {
    (void)state;
    double real, imag;
    assert_int_equal(xg_family_exponents(XG_NO_SLIP_EVEN, 7, 1, &real, &imag), 0);
    assert_int_equal(xg_family_exponents(XG_NO_SLIP_EVEN, NAN, 1, &real, &imag), 0);
    assert_int_equal(xg_family_exponents(XG_NO_SLIP_EVEN, 1, 1, NULL, &imag), 0);
    const xg_complex one = {xg_const(1), xg_const(0)};
    wedge self = wedge_of(2);
    xg_laplace_mode(self.corner, XG_NO_SLIP_ODD, one.re);
    assert_refused(self.problem, "xg_laplace_mode: the family");
    self = wedge_of(2);
    xg_stokes_mode(self.corner, XG_NO_SLIP_ODD, (xg_complex){self.x, one.im});
    assert_refused(self.problem, "xg_stokes_mode: the exponent must be");
    self = wedge_of(2);
    xg_stokes_term(self.corner, 4, one);
    assert_refused(self.problem, "no term 4");
    self = wedge_of(2);
    xg_cutoff(self.corner, 0.5, 0.5);
    assert_refused(self.problem, "xg_cutoff: the radii");
    xg_stokes_term((xg_corner){0}, 0, one);
    xg_enrich_power((xg_corner){0}, one);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(laplace_modes_solve_their_problem),
                                       cmocka_unit_test(no_slip_modes_solve_their_problem),
                                       cmocka_unit_test(free_terms_solve_the_equations),
                                       cmocka_unit_test(stokes_exponents_are_the_known_ones),
                                       cmocka_unit_test(no_exponent_is_missed),
                                       cmocka_unit_test(the_cutoff_has_two_derivatives),
                                       cmocka_unit_test(bad_arguments_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
