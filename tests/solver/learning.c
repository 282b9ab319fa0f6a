/* Learned exponents, against exact ones. */
#include "support/wedges.h"

#include "ad/support/random.h"

#include <complex.h>

/* Of the velocity: at the lip of a cavity, and in a wedge of half-angle atan(1/3). */
static const double lip_opening = 4.3906384259880475, lip_exponent = 0.5822387401876315;
static const double eddy_opening = 0.6435011087932844;
static const double complex eddy_exponent = 6.5681417020082513 + 3.3794309307551855 * I;

static xg_complex real_parameter(const wedge *self, double start) {
    return (xg_complex){xg_parameter(self->problem, "mu", start), xg_const(0)};
}

static xg_complex complex_parameter(const wedge *self, double complex start) {
    return (xg_complex){xg_parameter(self->problem, "xi", creal(start)),
                        xg_parameter(self->problem, "zeta", cimag(start))};
}

/* The corner's objective needs no network, so the solve is kept small. */
static xg_solution *solve_briefly(xg_problem *problem) {
    return solve(problem, (xg_options){.max_stages = 1, .first_width = 2, .manual_enrichment = 1});
}

static void assert_sharp(const wedge *self, xg_complex mu, double complex exact, double tolerance) {
    xg_solution *solution = solve_briefly(self->problem);
    const double complex learned =
        xg_solution_value(solution, mu.re, NULL) + I * xg_solution_value(solution, mu.im, NULL);
    assert_below(cabs(learned - exact), tolerance);
    assert_int_equal(xg_solution_objective(solution, mu.re), XG_CORNER_OBJECTIVE);
    finish(self->problem, solution);
}

static void enrich_flow(const wedge *self, xg_expr flow) {
    xg_enrich(self->corner, pair(self->u, self->p), flow);
}

/* From 0.99 the loss falls toward 4/3; at 0 the sine vanishes, and the cosine is a constant. */
static void the_nearest_mode_is_found(void **state) {
    (void)state;
    const double starts[][2] = {{0, 2}, {0.01, 2}, {0.34, 2}, {0.98, 2}, {0.999, 2}, {1.01, 4}, {2.5, 8}};
    const xg_family families[] = {XG_DIRICHLET_DIRICHLET, XG_NEUMANN_NEUMANN};
    for (size_t k = 0; k < 2 * sizeof starts / sizeof *starts; k++) {
        const wedge self = poisson_wedge(1.5 * M_PI, families[k % 2]);
        const xg_complex mu = real_parameter(&self, starts[k / 2][0]);
        xg_enrich(self.corner, self.u, xg_laplace_mode(self.corner, families[k % 2], mu.re));
        assert_sharp(&self, mu, starts[k / 2][1] / 3, 1e-13);
    }
}

static void stokes_exponents_are_learned(void **state) {
    (void)state;
    xgi_random random = {3};
    for (size_t trial = 0; trial < 12; trial++) {
        const bool eddies = trial % 2, free_terms = trial % 4 >= 2;
        const wedge self = stokes_wedge(eddies ? eddy_opening : lip_opening);
        const double complex offset =
            xgi_random_uniform(&random, -0.5, 0.5) + I * xgi_random_uniform(&random, -0.5, 0.5);
        const xg_complex mu = eddies ? complex_parameter(&self, eddy_exponent + offset)
                                     : real_parameter(&self, lip_exponent + 0.4 * creal(offset));
        for (size_t k = 0; k < (free_terms ? 4 : 1); k++) {
            const xg_complex flow =
                free_terms ? xg_stokes_term(self.corner, k, mu) : xg_stokes_mode(self.corner, XG_NO_SLIP_EVEN, mu);
            enrich_flow(&self, flow.re);
            if (free_terms || trial >= 8)
                enrich_flow(&self, flow.im);
        }
        assert_sharp(&self, mu, eddies ? eddy_exponent : lip_exponent, 1e-12);
    }
}

/* At 1 the odd mode has no velocity, and its constant pressure solves the equations. */
static void a_vanishing_member_is_no_mode(void **state) {
    (void)state;
    const double starts[] = {0.98, 1, 1.001};
    for (size_t k = 0; k < 3; k++) {
        const wedge self = stokes_wedge(1.5 * M_PI);
        const xg_complex mu = real_parameter(&self, starts[k]);
        enrich_flow(&self, xg_stokes_mode(self.corner, XG_NO_SLIP_ODD, mu).re);
        assert_sharp(&self, mu, 0.9085291898460988, 1e-13);
    }
}

static void a_complex_start_may_end_real(void **state) {
    (void)state;
    const wedge self = stokes_wedge(lip_opening);
    const xg_complex mu = complex_parameter(&self, 0.7 + 0.2 * I);
    const xg_complex flow = xg_stokes_mode(self.corner, XG_NO_SLIP_EVEN, mu);
    enrich_flow(&self, flow.re);
    enrich_flow(&self, flow.im);
    assert_sharp(&self, mu, lip_exponent, 1e-13);
}

static void lower_order_terms_and_curved_walls_do_not_matter(void **state) {
    (void)state;
    wedge self = {.problem = xg_problem_new(2)};
    self.domain = xg_curved_polygon(self.problem, 6, lshape_vertices, AT(0.4, 0, 0, 0, 0, -0.2));
    self.corner = xg_vertex(self.domain, 0);
    self.u = xg_unknown(self.problem, "u");
    const xg_expr flux = xg_mul(xg_exp(xg_coordinate(self.problem, 0)), xg_gradient(self.u));
    xg_equation(self.domain, xg_add(xg_divergence(flux), xg_scale(9, self.u)), xg_coordinate(self.problem, 1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    const xg_complex mu = real_parameter(&self, 0.4);
    xg_enrich(self.corner, self.u, xg_mul(xg_cutoff(self.corner, 0.2, 0.8), wedge_mode(self.corner, mu.re)));
    assert_sharp(&self, mu, M_PI / xg_corner_opening(self.corner), 1e-12);
}

/* Plane strain with Poisson's ratio 0.3, clamped on the first wall and free on the second. */
static wedge elastic_wedge(double opening) {
    wedge self = wedge_of(opening);
    self.u = xg_vector_unknown(self.problem, "u");
    const xg_expr gradient = xg_gradient(self.u);
    const xg_expr stress =
        xg_add(xg_add(gradient, xg_transpose(gradient)), xg_mul(xg_scale(1.5, xg_divergence(self.u)), xg_identity(2)));
    xg_equation(self.domain, xg_divergence(stress), pair(xg_const(0), xg_const(1)));
    xg_equation(xg_edges(self.domain, 0, 2), self.u, xg_const(0));
    xg_equation(xg_edge(self.domain, 2), xg_dot(stress, xg_normal(self.problem)), xg_const(0));
    return self;
}

static void learn_without_formula(wedge self, double complex start, double complex exact) {
    const xg_complex mu = cimag(start) != 0 ? complex_parameter(&self, start) : real_parameter(&self, creal(start));
    xg_enrich_power(self.corner, mu);
    assert_sharp(&self, mu, exact, 1e-10);
}

static void no_formula_is_needed(void **state) {
    (void)state;
    learn_without_formula(poisson_wedge(1.5 * M_PI, XG_DIRICHLET_DIRICHLET), 0.3, 2.0 / 3);
    learn_without_formula(poisson_wedge(2 * M_PI, XG_NEUMANN_DIRICHLET), 0.4, 0.25);
    learn_without_formula(poisson_wedge(2, XG_NEUMANN_NEUMANN), 1.2 + 0.1 * I, M_PI / 2);
    learn_without_formula(stokes_wedge(lip_opening), 0.4, lip_exponent);
    learn_without_formula(stokes_wedge(eddy_opening), 6.4 + 3.5 * I, eddy_exponent);
    learn_without_formula(elastic_wedge(M_PI / 2), 0.5, 0.7111729329714661);
    learn_without_formula(elastic_wedge(M_PI), 0.6 + 0.2 * I, 0.5 + 0.0935491532026717 * I);
}

/* No closed form is on either side. */
static void learn_as_the_pencil_finds(wedge self) {
    double real, imag;
    assert_int_equal(xg_corner_exponents(self.corner, 1, &real, &imag), 1);
    learn_without_formula(self, real + 0.07 + I * (imag > 0 ? imag - 0.1 : 0), real + I * imag);
}

static void any_operator_agrees_with_its_pencil(void **state) {
    (void)state;
    wedge self = wedge_of(4);
    self.u = xg_unknown(self.problem, "u");
    const xg_expr conductivity = xg_matrix(2, 2, (xg_expr[]){xg_const(1.5), xg_const(0.2), xg_const(0.2), xg_const(1)});
    xg_equation(self.domain, xg_divergence(xg_dot(conductivity, xg_gradient(self.u))), xg_const(1));
    xg_equation(xg_edges(self.domain, 0, 2), self.u, xg_const(0));
    xg_equation(xg_edge(self.domain, 2), xg_add(xg_normal_derivative(self.u), self.u), xg_const(0));
    learn_as_the_pencil_finds(self);
    for (size_t k = 0; k < 2; k++) {
        self = wedge_of(k ? 1.5 : 5);
        self.u = xg_unknown(self.problem, "w");
        xg_equation(self.domain, xg_laplacian(xg_laplacian(self.u)), xg_const(1));
        xg_equation(xg_boundary(self.domain), pair(self.u, xg_normal_derivative(self.u)), xg_const(0));
        learn_as_the_pencil_finds(self);
    }
}

/* With the real part alone, whose phase turns the faster with the exponent the further lengths are from 1. */
static void units_and_origin_do_not_matter(void **state) {
    (void)state;
    const double scales[] = {1e-6, 1e6, 1};
    for (size_t k = 0; k < 3; k++) {
        wedge self = {.problem = xg_problem_new(2)};
        self.domain = xg_sector(self.problem, AT(k == 2 ? 1e6 : 0, 0), scales[k], 0, eddy_opening);
        declare_stirred_flow(&self);
        const xg_complex mu = complex_parameter(&self, eddy_exponent + 0.4 - 0.3 * I);
        enrich_flow(&self, xg_stokes_mode(self.corner, XG_NO_SLIP_EVEN, mu).re);
        assert_sharp(&self, mu, eddy_exponent, k == 2 ? 1e-8 : 1e-11);
    }
}

/* Once the exponent is sharp, the corner's other modes join it. */
static void the_solve_goes_on_to_any_tolerance(void **state) {
    (void)state;
    for (int formula = 0; formula < 2; formula++) {
        const plane self = torsion_on(6, lshape_vertices);
        const xg_corner corner = xg_vertex(self.domain, 0);
        const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
        if (formula)
            xg_enrich(corner, self.u, wedge_mode(corner, mu));
        else
            xg_enrich_power(corner, (xg_complex){mu, xg_const(0)});
        xg_solution *solution = converge(self.problem, 1e-9);
        assert_below(lshape_error(solution, self.u), 1e-10);
        finish(self.problem, solution);
    }
}

static void a_range_holds_and_is_reported(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.5);
    xg_parameter_range(mu, 0.4, 0.6);
    xg_enrich(corner, self.u, wedge_mode(corner, mu));
    xg_solution *solution = solve(self.problem, (xg_options){.max_stages = 1});
    assert_int_equal(xg_solution_objective(solution, mu), XG_JOINT_OBJECTIVE);
    assert_mentions(xg_solution_warning(solution, 0), "ended at 0.6, an end of its range");
    finish(self.problem, solution);
}

static void several_exponents_are_learned_at_once(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const double starts[] = {0.5, 1.5, 2.3}, exact[] = {2.0 / 3, 4.0 / 3, 2};
    const char *names[] = {"a", "b", "c"};
    xg_expr mu[3];
    for (size_t k = 0; k < 3; k++) {
        const xg_corner corner = xg_vertex(self.domain, k < 2 ? 0 : 3);
        mu[k] = xg_parameter(self.problem, names[k], starts[k]);
        xg_enrich(corner, self.u, wedge_mode(corner, mu[k]));
    }
    xg_solution *solution = solve_briefly(self.problem);
    size_t steps;
    const double *path = xg_solution_path(solution, &steps);
    assert_true(steps > 6);
    for (size_t k = 0; k < 3; k++) {
        assert_near(xg_solution_value(solution, mu[k], NULL), exact[k], 1e-13);
        assert_near(path[k], starts[k], 0);
        assert_near(path[3 * (steps - 1) + k], exact[k], 1e-13);
    }
    finish(self.problem, solution);
}

/* The family has a mode at 2/3, but the data ask for 0.55. */
static void an_exponent_of_the_data_is_learned_jointly(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.62);
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, wedge_mode(corner, xg_const(0.55)));
    xg_enrich(corner, self.u, wedge_mode(corner, mu));
    xg_solution *solution = converge(self.problem, 1e-9);
    assert_int_equal(xg_solution_objective(solution, mu), XG_JOINT_OBJECTIVE);
    assert_near(xg_solution_value(solution, mu, NULL), 0.55, 1e-8);
    size_t steps;
    const double *path = xg_solution_path(solution, &steps);
    assert_true(steps > 2);
    assert_near(path[0], 0.62, 0);
    assert_near(path[steps - 1], 0.55, 1e-8);
    finish(self.problem, solution);
}

static void the_joint_objective_can_be_asked_for(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
    xg_enrich(corner, self.u, wedge_mode(corner, mu));
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = 2e-3, .max_stages = 4, .joint_learning = 1});
    assert_int_equal(xg_solution_objective(solution, mu), XG_JOINT_OBJECTIVE);
    assert_near(xg_solution_value(solution, mu, NULL), 2.0 / 3, 0.05);
    assert_null(xg_solution_error(solution));
    xg_solution_objective(solution, self.u);
    assert_mentions(xg_solution_error(solution), "not a parameter");
    finish(self.problem, solution);
}

/* Only the second wall has a residual, so the loss is |sin(mu w)| over the root mean square of sin(mu theta). */
static void the_loss_is_the_relative_residual(void **state) {
    (void)state;
    const double opening = 1.5 * M_PI, values[] = {0.2, 0.5, 2.0 / 3, 1.1};
    const wedge self = poisson_wedge(opening, XG_DIRICHLET_DIRICHLET);
    double losses[4];
    xg_enrich(self.corner, self.u, wedge_mode(self.corner, real_parameter(&self, 1).re));
    assert_int_equal(xg_corner_loss(self.corner, 4, values, losses), 4);
    for (size_t k = 0; k < 4; k++) {
        const double phase = values[k] * opening;
        assert_near(losses[k], fabs(sin(phase)) / sqrt(0.5 - sin(2 * phase) / (4 * phase)), 1e-10);
    }
    assert_int_equal(xg_corner_loss(xg_vertex(self.domain, 1), 4, values, losses), 0);
    assert_refused(self.problem, "no enrichment with a parameter");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_nearest_mode_is_found),
                                       cmocka_unit_test(stokes_exponents_are_learned),
                                       cmocka_unit_test(a_vanishing_member_is_no_mode),
                                       cmocka_unit_test(a_complex_start_may_end_real),
                                       cmocka_unit_test(lower_order_terms_and_curved_walls_do_not_matter),
                                       cmocka_unit_test(no_formula_is_needed),
                                       cmocka_unit_test(any_operator_agrees_with_its_pencil),
                                       cmocka_unit_test(units_and_origin_do_not_matter),
                                       cmocka_unit_test(the_solve_goes_on_to_any_tolerance),
                                       cmocka_unit_test(a_range_holds_and_is_reported),
                                       cmocka_unit_test(several_exponents_are_learned_at_once),
                                       cmocka_unit_test(an_exponent_of_the_data_is_learned_jointly),
                                       cmocka_unit_test(the_joint_objective_can_be_asked_for),
                                       cmocka_unit_test(the_loss_is_the_relative_residual)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
