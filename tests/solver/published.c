/* The published method: its identities, its options, and the symmetric form. */
#include "support/problems.h"

static xg_options small_run(size_t stages, size_t epochs) {
    return (xg_options){.method = XG_PUBLISHED_ADAM,
                        .plain_norms = 1,
                        .max_stages = stages,
                        .epochs = epochs,
                        .first_width = 8,
                        .learning_rate = 1e-2,
                        .box_points = 24,
                        .edge_points = 24};
}

static xg_expr smooth_solution(const plane *self) {
    return xg_mul(xg_sin(xg_scale(3, self->x)), xg_exp(self->y));
}

static plane smooth_problem(void) {
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_laplacian(smooth_solution(&self)));
    xg_term_norm(xg_equation(xg_boundary(self.domain), self.u, smooth_solution(&self)), 0);
    return self;
}

/* a(f, g) for that problem. */
static double pairing(const plane *self, const xg_solution *solution, xg_expr f, xg_expr g) {
    return xg_solution_integral(solution, self->domain, xg_mul(xg_laplacian(f), xg_laplacian(g))) +
           xg_solution_integral(solution, xg_boundary(self->domain), xg_mul(f, g));
}

static double first_eta(xg_options options) {
    const plane self = smooth_problem();
    xg_solution *solution = solve(self.problem, options);
    const double eta = xg_solution_stage(solution, 0)->eta;
    finish(self.problem, solution);
    return eta;
}

/* From u_0 = 0 the first eta is F(phi), and each stage takes at least eta^2 off the squared error. */
static void the_galerkin_identities_hold(void **state) {
    (void)state;
    const plane self = smooth_problem();
    xg_solution *solution = solve(self.problem, small_run(3, 10));
    assert_int_equal(xg_solution_stop(solution), XG_STAGE_LIMIT);
    double before = 1;
    for (size_t k = 0; k < 3; k++) {
        const xg_stage *stage = xg_solution_stage(solution, k);
        const xg_expr phi = xg_solution_basis(solution, k, XG_WHOLE, self.u);
        assert_int_equal(stage->columns, 8 << k);
        assert_int_equal(stage->rows, 24 * 24 + 4 * 24);
        assert_near(pairing(&self, solution, phi, phi), 1, 1e-6);
        assert_below(hypot(stage->eta, stage->estimate), before * (1 + 1e-6));
        assert_below(0.7 * before, stage->eta);
        before = stage->estimate;
    }
    const xg_expr exact = smooth_solution(&self), error = xg_sub(self.u, exact);
    const double size = sqrt(pairing(&self, solution, exact, exact));
    assert_near(sqrt(pairing(&self, solution, error, error)) / size, before, 1e-3 * before);
    assert_near(xg_solution_integral(solution, self.domain, xg_mul(xg_laplacian(error), xg_laplacian(self.u))),
                -xg_solution_integral(solution, xg_boundary(self.domain), xg_mul(error, self.u)), 1e-8 * size * size);
    assert_below(before, 2e-3);
    assert_null(xg_solution_error(solution));
    assert_true(isnan(xg_solution_value(solution, xg_solution_basis(solution, 3, XG_WHOLE, self.u), AT(0.5, 0.5))));
    assert_mentions(xg_solution_error(solution), "no such stage");
    finish(self.problem, solution);
}

static void eta_stops_the_solve(void **state) {
    (void)state;
    const plane self = smooth_problem();
    xg_options options = small_run(8, 5);
    options.tolerance = 1e-2;
    xg_solution *solution = solve(self.problem, options);
    const size_t count = xg_solution_stage_count(solution);
    assert_true(xg_solution_converged(solution));
    assert_below(xg_solution_stage(solution, count - 1)->eta, 1e-2);
    assert_below(1e-2, xg_solution_stage(solution, count - 2)->eta);
    finish(self.problem, solution);
}

static xg_expr scaled_sine(xg_expr t, size_t stage, void *context) {
    return xg_sin(xg_scale(*(const double *)context * (double)stage, t));
}

/* What a stage leaves of the squared error. */
static double shortfall(xg_options options, size_t epochs) {
    options.epochs = epochs;
    const double eta = first_eta(options);
    return 1 - eta * eta;
}

static void every_kind_of_network_trains(void **state) {
    (void)state;
    double frequency = 1.5;
    xg_options options[5];
    for (size_t k = 0; k < 5; k++)
        options[k] = small_run(1, 0);
    options[1].depth = 3;
    options[2].fourier_features = 2;
    options[3].activation = scaled_sine;
    options[3].context = &frequency;
    options[4].method = XG_PUBLISHED_ASCENT;
    double last = 0;
    for (size_t k = 0; k < 5; k++) {
        const double trained = shortfall(options[k], 80);
        assert_below(trained, 0.7 * shortfall(options[k], 1));
        assert_true(trained != last);
        last = trained;
    }
}

/* A short step of plain ascent moves a parameter by the rate times dJ/dmu, and J is the first eta. */
static void the_step_is_the_gradient(void **state) {
    (void)state;
    const double h = 1e-4, rate = 1e-9;
    double eta[3], slope = 0, size = 0;
    for (size_t k = 0; k < 3; k++) {
        const plane self = torsion_on(6, lshape_vertices);
        const xg_corner corner = xg_vertex(self.domain, 0);
        xg_enrich(corner, self.u, wedge_mode(corner, xg_parameter(self.problem, "mu", 0.5 + h * ((double)k - 1))));
        xg_options options = small_run(1, 2);
        options.method = XG_PUBLISHED_ASCENT;
        options.learning_rate = rate;
        options.box_count = 2;
        options.boxes = AT(0, -1, 1, 1, -1, 0, 0, 1);
        xg_solution *solution = solve(self.problem, options);
        const double *path = xg_solution_path(solution, NULL);
        eta[k] = xg_solution_stage(solution, 0)->eta;
        slope = k == 1 ? (path[1] - path[0]) / rate : slope;
        size = sqrt(xg_solution_integral(solution, self.domain, xg_const(1)));
        finish(self.problem, solution);
    }
    assert_near(size * (eta[2] - eta[0]) / (2 * h), slope, 1e-4 * fabs(slope));
}

/* The solution is two modes. The first stage, with two exponents, nearly finds them, and later ones keep them. */
static void exponents_are_learned_and_kept(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.5), nu = xg_parameter(self.problem, "nu", 1.5);
    const xg_expr exact = xg_add(wedge_mode(corner, xg_const(2.0 / 3)), wedge_mode(corner, xg_const(4.0 / 3)));
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    xg_enrich(corner, self.u, wedge_mode(corner, mu));
    xg_enrich(corner, self.u, wedge_mode(corner, nu));
    const xg_expr mask = xg_sub(xg_const(1), xg_cutoff(corner, 0.4, 0.9));
    xg_options options = small_run(2, 150);
    options.mask = &mask;
    options.box_points = 16;
    xg_solution *solution = solve(self.problem, options);
    assert_int_equal(xg_solution_objective(solution, mu), XG_JOINT_OBJECTIVE);
    assert_near(xg_solution_value(solution, mu, NULL), 2.0 / 3, 1e-3);
    assert_near(xg_solution_value(solution, nu, NULL), 4.0 / 3, 1e-3);
    assert_int_equal(xg_solution_stage(solution, 1)->columns, 16 + 2 + 2);
    const double *near = AT(0.2, 0.1);
    assert_near(xg_solution_value(solution, xg_solution_basis(solution, 1, XG_SMOOTH_PART, self.u), near), 0, 0);
    const double singular = xg_solution_value(solution, xg_solution_basis(solution, 0, XG_SINGULAR_PART, self.u), near);
    assert_near(singular, xg_solution_value(solution, xg_solution_basis(solution, 0, XG_WHOLE, self.u), near), 1e-15);
    assert_true(singular > 0.01);
    assert_near(xg_solution_value(solution, xg_sub(self.u, exact), near), 0, 1e-4);
    finish(self.problem, solution);
}

static void the_initial_guess_is_in_the_space(void **state) {
    (void)state;
    const plane self = smooth_problem();
    xg_initial_guess(self.u, xg_scale(0.75, smooth_solution(&self)));
    xg_solution *solution = solve(self.problem, small_run(1, 1));
    assert_below(xg_solution_stage(solution, 0)->eta, 0.25);
    assert_below(xg_solution_estimate(solution), 1e-12);
    finish(self.problem, solution);
}

/* (grad u, grad v) + delta (u, v) on the boundary = (1, v) is a Robin problem; on the disc, it has this solution. */
static void the_symmetric_form_is_solved(void **state) {
    (void)state;
    const double delta = 1e3;
    xg_problem *problem = xg_problem_new(2);
    const xg_region disc = xg_disc(problem, AT(0, 0), 1);
    const xg_expr u = xg_unknown(problem, "u"), x = xg_coordinate(problem, 0), y = xg_coordinate(problem, 1);
    const xg_expr exact = xg_sub(xg_const(0.25 + 0.5 / delta), xg_scale(0.25, xg_add(xg_mul(x, x), xg_mul(y, y))));
    xg_equation(disc, xg_gradient(u), xg_const(0));
    xg_term_penalty(xg_equation(xg_boundary(disc), u, xg_const(0)), delta);
    xg_form_load(disc, u);
    xg_options options = small_run(1, 1);
    options.plain_norms = 0;
    xg_solution *untrained = solve(problem, options);
    options.epochs = 40;
    xg_solution *trained = solve(problem, options);
    assert_below(xg_solution_integral(untrained, disc, u), 0.95 * xg_solution_integral(trained, disc, u));
    xg_solution_free(untrained);
    xg_solution_free(trained);

    options =
        (xg_options){.method = XG_PUBLISHED_ADAM, .tolerance = 1e-3, .max_stages = 4, .epochs = 10, .box_points = 32};
    xg_solution *solution = solve(problem, options);
    assert_true(xg_solution_converged(solution));
    assert_near(xg_solution_value(solution, xg_sub(u, exact), AT(0.3, -0.2)), 0, 1e-5);
    assert_near(xg_solution_value(solution, u, AT(0, 1)), 0.5 / delta, 1e-6);
    xg_solution_free(solution);
    assert_refused(problem, "needs the published method");
}

static void systems_and_intervals_are_solved(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(1);
    const xg_region domain = xg_interval(problem, 0, 2);
    const xg_expr u = xg_unknown(problem, "u"), v = xg_unknown(problem, "v");
    xg_equation(domain, pair(xg_gradient(u), xg_gradient(v)), pair(v, xg_neg(u)));
    xg_equation(xg_edge(domain, 0), pair(u, v), pair(xg_const(0), xg_const(1)));
    xg_solution *solution = solve(problem, small_run(3, 5));
    assert_near(xg_solution_value(solution, u, AT(1.7)), sin(1.7), 1e-7);
    finish(problem, solution);
}

static void assert_options_refused(xg_options options, const char *words) {
    const plane self = smooth_problem();
    options.method = options.method ? options.method : XG_PUBLISHED_ADAM;
    options.mask = options.mask ? &self.u : NULL;
    options.box_points = options.box_points ? options.box_points : 8;
    assert_null(xg_solve(self.problem, &options));
    assert_mentions(xg_problem_error(self.problem), words);
    xg_problem_free(self.problem);
}

static xg_expr logarithm(xg_expr t, size_t stage, void *context) {
    (void)stage, (void)context;
    return xg_log(t);
}

static void bad_input_is_refused(void **state) {
    (void)state;
    assert_options_refused((xg_options){.method = (xg_method)7}, "xg_method");
    assert_options_refused((xg_options){.learning_rate = -1}, "learning_rate");
    assert_options_refused((xg_options){.box_points = 513}, "box_points");
    assert_options_refused((xg_options){.box_count = 1}, "boxes is NULL");
    assert_options_refused((xg_options){.box_count = 1, .boxes = AT(0, 0, 1, 0.5)}, "cover 50%");
    assert_options_refused((xg_options){.mask = &(xg_expr){0}}, "the mask");
    assert_options_refused((xg_options){.activation = logarithm}, "NaN");
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_laplacian(self.u), xg_exp(self.u));
    assert_null(xg_solve(self.problem, &(xg_options){.method = XG_PUBLISHED_ASCENT}));
    assert_refused(self.problem, "linear equations");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_galerkin_identities_hold),
                                       cmocka_unit_test(eta_stops_the_solve),
                                       cmocka_unit_test(every_kind_of_network_trains),
                                       cmocka_unit_test(the_step_is_the_gradient),
                                       cmocka_unit_test(exponents_are_learned_and_kept),
                                       cmocka_unit_test(the_initial_guess_is_in_the_space),
                                       cmocka_unit_test(the_symmetric_form_is_solved),
                                       cmocka_unit_test(systems_and_intervals_are_solved),
                                       cmocka_unit_test(bad_input_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
