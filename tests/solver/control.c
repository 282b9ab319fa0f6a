/* Options, reasons to stop, and evaluating a solution. */
#include "support/problems.h"

/* A network alone cannot resolve the corner, so this does not converge in a few stages. */
static xg_solution *hard(const plane *self, xg_options options) {
    options.manual_enrichment = 1;
    options.training = XG_TRAIN_NEVER;
    return solve(self->problem, options);
}

static int cancel_at_second(const xg_stage *stage, void *context) {
    *(double *)context = stage->estimate;
    return stage->index == 2;
}

static void says_why_it_stopped(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    double seen = NAN;
    const struct {
        xg_options options;
        xg_stop stop;
        size_t stages;
    } cases[] = {{{.max_stages = 3}, XG_STAGE_LIMIT, 3},
                 {{.max_columns = 41}, XG_COLUMN_LIMIT, 2},
                 {{.time_limit = 1e-9}, XG_TIME_LIMIT, 1},
                 {{.progress = cancel_at_second, .context = &seen}, XG_CANCELLED, 2}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        xg_solution *solution = hard(&self, cases[k].options);
        assert_int_equal(xg_solution_stop(solution), cases[k].stop);
        assert_int_equal(xg_solution_stage_count(solution), cases[k].stages);
        assert_null(xg_solution_stage(solution, cases[k].stages));
        assert_near(xg_solution_value(solution, self.u, AT(0.5, 0.5)), lshape_values[0][2], 0.06);
        if (cases[k].stop == XG_CANCELLED)
            assert_near(xg_solution_estimate(solution), seen, 0);
        xg_solution_free(solution);
    }
    xg_problem_free(self.problem);
}

static void the_seed_decides_the_bits(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    double values[3];
    for (size_t k = 0; k < 3; k++) {
        xg_solution *solution = hard(&self, (xg_options){.max_stages = 4, .seed = k < 2 ? 5 : 6, .threads = 2});
        values[k] = xg_solution_value(solution, self.u, AT(0.3, 0.2));
        xg_solution_free(solution);
    }
    assert_true(values[0] == values[1]);
    assert_true(values[0] != values[2]);
    xg_problem_free(self.problem);
}

static void options_may_be_older_or_newer(void **state) {
    (void)state;
    const plane self = torsion_on(4, square_vertices);
    struct {
        xg_options options;
        int later;
    } given = {{.tolerance = 1e-3, .training = (xg_training)99}, 0};
    xg_solution *solution = xg_solve_sized(self.problem, &given.options, offsetof(xg_options, training));
    assert_true(xg_solution_converged(solution));
    xg_solution_free(solution);
    given.options.training = XG_TRAIN_NEVER;
    given.later = 1;
    assert_null(xg_solve_sized(self.problem, &given.options, sizeof given));
    assert_mentions(xg_problem_error(self.problem), "this version");
    xg_problem_free(self.problem);

    const plane other = torsion_on(4, square_vertices);
    assert_null(xg_solve(other.problem, &(xg_options){.tolerance = NAN}));
    assert_mentions(xg_problem_error(other.problem), "tolerance");
    xg_problem_free(other.problem);
}

static void source(size_t count, const double *const *coordinates, double *values, void *context) {
    for (size_t p = 0; p < count; p++)
        values[p] = *(const double *)context * sin(coordinates[0][p]) * exp(2 * coordinates[1][p]);
}

static void evaluates_any_expression(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    double one = 1, three = 3;
    xg_equation(self.domain, xg_laplacian(self.u), xg_data(self.problem, source, &three));
    xg_equation(xg_boundary(self.domain), self.u, xg_data(self.problem, source, &one));
    xg_solution *solution = converge(self.problem, 1e-10);

    /* Inside, outside, on an edge, at a vertex. */
    const double points[] = {0.25, 0.5, 2, 0.5, 1, 0.3, 1, 1};
    double values[8];
    assert_null(xg_solution_error(solution));
    assert_int_equal(xg_solution_values(solution, xg_gradient(self.u), 4, points, values), 3);
    assert_mentions(xg_solution_error(solution), "(2, 0.5) is outside");
    assert_true(isnan(values[2]) && isnan(values[3]));
    for (size_t p = 0; p < 4; p += p == 0 ? 2 : 1) {
        assert_near(values[2 * p], cos(points[2 * p]) * exp(2 * points[2 * p + 1]), 1e-6);
        assert_near(values[2 * p + 1], 2 * sin(points[2 * p]) * exp(2 * points[2 * p + 1]), 1e-6);
    }
    assert_true(isnan(xg_solution_value(solution, xg_gradient(self.u), points)));
    assert_true(isnan(xg_solution_value(solution, self.u, NULL)));
    assert_near(xg_solution_value(solution, xg_normal_derivative(self.u), points + 4), values[4], 1e-12);
    assert_near(xg_solution_value(solution, xg_mul(self.u, self.y), points), sin(0.25) * exp(1) / 2, 1e-9);
    assert_near(xg_solution_integral(solution, xg_edge(self.domain, 0), self.u), 1 - cos(1), 1e-9);

    const xg_expr r = xg_radius(xg_vertex(self.domain, 0));
    assert_near(xg_solution_integral(solution, self.domain, xg_div(xg_const(1), r)), 2 * asinh(1), 1e-7);
    assert_true(isnan(xg_solution_integral(solution, self.domain, xg_pow(r, xg_const(-2)))));

    const plane other = torsion_on(4, square_vertices);
    assert_true(isnan(xg_solution_value(solution, other.u, points)));
    assert_true(isnan(xg_solution_integral(solution, other.domain, self.u)));
    xg_problem_free(other.problem);
    finish(self.problem, solution);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(says_why_it_stopped), cmocka_unit_test(the_seed_decides_the_bits),
        cmocka_unit_test(options_may_be_older_or_newer), cmocka_unit_test(evaluates_any_expression)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
