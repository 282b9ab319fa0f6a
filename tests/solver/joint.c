/* The joint objective on a sector, and the uncertainty of every kind of learned value. */
#include "support/wedges.h"

#include "ad/support/random.h"

#include <complex.h>

/* Newton's method on sin(m w) + m sin(w) = 0, the even no-slip mode, from the library's value as a start. */
static double complex stokes_exponent(double opening) {
    double real, imag;
    xg_family_exponents(XG_NO_SLIP_EVEN, opening, 1, &real, &imag);
    double complex m = real + I * imag + 1e-3;
    for (size_t k = 0; k < 30; k++)
        m -= (csin(m * opening) + m * sin(opening)) / (opening * ccos(m * opening) + sin(opening));
    return m;
}

/* Zero on both walls, and with neither symmetry. */
static xg_expr rim_bump(const wedge *self) {
    const xg_expr t = xg_scale(1 / xg_corner_opening(self->corner), xg_angle(self->corner));
    return xg_mul(xg_mul(t, xg_sub(xg_const(1), t)), xg_add(xg_const(1), t));
}

static wedge driven_laplace(double opening) {
    wedge self = wedge_of(opening);
    self.u = xg_unknown(self.problem, "u");
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    for (size_t k = 0; k < 3; k++)
        xg_equation(xg_edge(self.domain, k), self.u, k == 1 ? rim_bump(&self) : xg_const(0));
    return self;
}

static wedge driven_stokes(double opening) {
    wedge self = wedge_of(opening);
    self.u = xg_vector_unknown(self.problem, "u");
    self.p = xg_unknown(self.problem, "p");
    const xg_expr along = pair(xg_sub(xg_const(-2), self.y), xg_sub(self.x, xg_const(0.5)));
    xg_equation(self.domain, xg_gradient(self.p), xg_laplacian(self.u));
    xg_equation(self.domain, xg_divergence(self.u), xg_const(0));
    for (size_t k = 0; k < 3; k++)
        xg_equation(xg_edge(self.domain, k), self.u, k == 1 ? xg_mul(rim_bump(&self), along) : xg_const(0));
    xg_zero_mean(self.domain, self.p);
    return self;
}

/* Checks that the uncertainty covers the error, and returns the former. */
static double covered(const xg_solution *solution, xg_expr parameter, double exact) {
    const double error = fabs(xg_solution_value(solution, parameter, NULL) - exact);
    const double uncertainty = xg_solution_uncertainty(solution, parameter);
    print_message("# exact %.6f: error %.1e, uncertainty %.1e\n", exact, error, uncertainty);
    assert_true(error <= uncertainty);
    return uncertainty;
}

static void assert_learned(const wedge *self, xg_complex mu, double complex exact, double bound) {
    xg_solution *solution = solve(self->problem, (xg_options){.joint_learning = 1, .max_stages = 2});
    assert_int_equal(xg_solution_objective(solution, mu.re), XG_JOINT_OBJECTIVE);
    assert_below(covered(solution, mu.re, creal(exact)), bound);
    if (cimag(exact) != 0)
        assert_below(covered(solution, mu.im, cimag(exact)), bound);
    finish(self->problem, solution);
}

static void learn_laplace(const wedge *self, double exact, double start, double bound) {
    const xg_complex mu = {xg_parameter(self->problem, "mu", start), xg_const(0)};
    xg_enrich(self->corner, self->u, xg_laplace_mode(self->corner, XG_DIRICHLET_DIRICHLET, mu.re));
    assert_learned(self, mu, exact, bound);
}

static void wedges_of_any_opening_are_learned(void **state) {
    const int step = *(int *)*state;
    xgi_random random = {5};
    for (int degrees = 25; degrees <= 350; degrees += step) {
        const double opening = degrees * M_PI / 180, share = xgi_random_uniform(&random, 0.75, 1.25);
        print_message("# %d degrees\n", degrees);
        const wedge scalar = driven_laplace(opening);
        learn_laplace(&scalar, M_PI / opening, share * M_PI / opening, 1e-6);
        if (degrees == 180)
            continue; /* the even mode vanishes there */
        const wedge flow = driven_stokes(opening);
        double complex exact = stokes_exponent(opening);
        exact = fabs(cimag(exact)) < 1e-12 ? creal(exact) : exact;
        const double complex start = exact * (1 + (share - 1) / 2.5 * (cimag(exact) != 0 ? 0.6 - 0.4 * I : 1));
        const xg_complex mu = {xg_parameter(flow.problem, "xi", creal(start)),
                               cimag(exact) != 0 ? xg_parameter(flow.problem, "zeta", cimag(start)) : xg_const(0)};
        const xg_complex mode = xg_stokes_mode(flow.corner, XG_NO_SLIP_EVEN, mu);
        xg_enrich(flow.corner, pair(flow.u, flow.p), mode.re);
        if (cimag(exact) != 0)
            xg_enrich(flow.corner, pair(flow.u, flow.p), mode.im);
        assert_learned(&flow, mu, exact, 1e-6);
    }
}

static void a_source_at_the_corner_does_not_matter(void **state) {
    (void)state;
    const double degrees[] = {30, 50, 60, 89.9, 90, 180, 340}; /* whole exponents meet polynomials and logarithms */
    for (size_t k = 0; k < sizeof degrees / sizeof *degrees; k++) {
        const wedge self = poisson_wedge(degrees[k] * M_PI / 180, XG_DIRICHLET_DIRICHLET);
        learn_laplace(&self, 180 / degrees[k], 0.8 * 180 / degrees[k], 1e-6);
    }
}

static void no_formula_for_the_mode_is_needed(void **state) {
    (void)state;
    const wedge self = driven_laplace(4.1);
    const xg_complex mu = {xg_parameter(self.problem, "mu", 0.55), xg_const(0)};
    xg_enrich_power(self.corner, mu);
    assert_learned(&self, mu, M_PI / 4.1, 1e-6);
}

/* The family solves only the principal part, with its coefficient at the corner. */
static void a_varying_coefficient_shrinks_the_sector(void **state) {
    (void)state;
    wedge self = wedge_of(5);
    self.u = xg_unknown(self.problem, "u");
    const xg_expr flux = xg_mul(xg_exp(xg_scale(0.5, self.x)), xg_gradient(self.u));
    xg_equation(self.domain, xg_sub(self.u, xg_divergence(flux)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    learn_laplace(&self, M_PI / 5, 0.4, 1e-4);
}

static void the_corner_objective_has_an_uncertainty(void **state) {
    (void)state;
    const wedge self = poisson_wedge(4.4, XG_DIRICHLET_DIRICHLET);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.5);
    xg_enrich(self.corner, self.u, xg_laplace_mode(self.corner, XG_DIRICHLET_DIRICHLET, mu));
    xg_solution *solution = converge(self.problem, 1e-3);
    assert_below(covered(solution, mu, M_PI / 4.4), 1e-12);
    assert_true(isnan(xg_solution_misfit(solution)));
    assert_true(isnan(xg_solution_uncertainty(solution, self.u)));
    assert_mentions(xg_solution_error(solution), "not a parameter");
    finish(self.problem, solution);
}

/* Without derived modes there is no sector, and other functions stand in for the smooth mode. */
static void one_patch_admits_what_it_does_not_know(void **state) {
    (void)state;
    const double openings[] = {0.6, 1.9, 4.5};
    for (size_t k = 0; k < 6; k++) {
        const wedge self = driven_laplace(openings[k / 2]);
        const double exact = M_PI / openings[k / 2];
        const xg_expr mu = xg_parameter(self.problem, "mu", 0.9 * exact);
        xg_enrich(self.corner, self.u, xg_laplace_mode(self.corner, XG_DIRICHLET_DIRICHLET, mu));
        xg_corner_automatic(self.corner, 0);
        const xg_options published = {
            .method = XG_PUBLISHED_ADAM, .max_stages = 1, .epochs = 60, .learning_rate = 1e-2, .box_points = 20};
        xg_solution *solution = solve(
            self.problem, k % 2 ? published : (xg_options){.tolerance = 1e-2, .max_stages = 3, .joint_learning = 1});
        if (covered(solution, mu, exact) > 0.01 * fmax(1, 2 * exact) && xg_solution_converged(solution))
            assert_mentions(xg_solution_warning(solution, 0), "\"mu\" is uncertain");
        finish(self.problem, solution);
    }
}

/* One value of u determines the coefficient of a manufactured solution. */
static void a_coefficient_has_an_uncertainty(void **state) {
    (void)state;
    xgi_random random = {8};
    for (size_t trial = 0; trial < 12; trial++) {
        const plane self = plane_on(5, AT(3, 1, 4.5, 0.8, 4.9, 2, 3.9, 1.7, 2.8, 2.3));
        const double exact = xgi_random_uniform(&random, 0.3, 3), a = xgi_random_uniform(&random, 1, 5);
        const double tolerance = pow(10, -3 - 2 * floor((double)trial / 3)), point[] = {3.5, 1.4};
        const xg_expr k = xg_parameter(self.problem, "k", 1), u = xg_mul(xg_sin(xg_scale(a, self.x)), xg_exp(self.y));
        const xg_expr functions[] = {self.u, u}, values[] = {k, xg_const(exact)};
        xg_expr sides[2];
        for (size_t j = 0; j < 2; j++) {
            const xg_expr f = functions[j], stiffness = trial % 3 == 0 ? xg_add(values[j], self.x) : self.y;
            const xg_expr lower = trial % 3 == 1 ? xg_mul(values[j], f) : trial % 3 == 2 ? values[j] : f;
            sides[j] = xg_sub(lower, xg_divergence(xg_mul(stiffness, xg_gradient(f))));
        }
        xg_equation(self.domain, sides[0], sides[1]);
        xg_equation(xg_boundary(self.domain), self.u, u);
        xg_equation(xg_point(self.domain, point), self.u, u);
        xg_initial_guess(self.u, u);
        xg_solution *solution = converge(self.problem, tolerance);
        assert_below(covered(solution, k, exact), 3e3 * tolerance);
        finish(self.problem, solution);
    }
}

int main(int argc, char **argv) {
    int step = wants_long(argc, argv) ? 5 : 108;
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(wedges_of_any_opening_are_learned, &step),
                                       cmocka_unit_test(a_source_at_the_corner_does_not_matter),
                                       cmocka_unit_test(no_formula_for_the_mode_is_needed),
                                       cmocka_unit_test(a_varying_coefficient_shrinks_the_sector),
                                       cmocka_unit_test(the_corner_objective_has_an_uncertainty),
                                       cmocka_unit_test(one_patch_admits_what_it_does_not_know),
                                       cmocka_unit_test(a_coefficient_has_an_uncertainty)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
