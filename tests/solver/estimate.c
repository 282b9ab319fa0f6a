/* The estimate and eta against the true energy error, which is integrated from the exact solution, apart from the
 * solver's rows and rules. */
#include "support/problems.h"

#include <stdbool.h>

typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_expr u, exact;
    xg_expr weight;
    double penalty;
    xg_expr (*apply)(xg_expr u);
    bool plane;
    double last_error;
    size_t stages;
} experiment;

static xg_expr square(xg_expr f) {
    return xg_mul(f, f);
}

static double energy_norm(const experiment *self, const xg_solution *solution, xg_expr v) {
    const xg_expr trace = self->plane ? xg_add(square(v), square(xg_tangential_derivative(v))) : square(v);
    return sqrt(xg_solution_integral(solution, self->domain, square(xg_mul(self->weight, self->apply(v)))) +
                self->penalty * xg_solution_integral(solution, xg_boundary(self->domain), trace));
}

static int check_stage(const xg_stage *stage, void *context) {
    experiment *self = context;
    const double error = energy_norm(self, stage->solution, xg_sub(self->u, self->exact)) /
                         energy_norm(self, stage->solution, self->exact);
    assert_near(stage->estimate / error, 1, 0.1);
    /* eta is itself a quadrature, and almost attains its bound. */
    assert_below(stage->eta, 1.005 * self->last_error);
    assert_below(0.5 * self->last_error, stage->eta + error);
    self->last_error = error;
    self->stages++;
    return 0;
}

static void run(experiment self, double tolerance) {
    const xg_term inside = xg_equation(self.domain, self.apply(self.u), self.apply(self.exact));
    xg_term_weight(inside, self.weight);
    const xg_term wall = xg_equation(xg_boundary(self.domain), self.u, self.exact);
    xg_term_norm(wall, 1);
    xg_term_penalty(wall, self.penalty);
    self.last_error = 1;
    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = tolerance,
                                                             .plain_norms = 1,
                                                             .manual_enrichment = 1,
                                                             .progress = check_stage,
                                                             .context = &self});
    assert_true(xg_solution_converged(solution));
    assert_true(self.stages >= 3);
    finish(self.problem, solution);
}

static xg_expr reaction(xg_expr u) {
    return xg_sub(xg_scale(3, u), xg_laplacian(u));
}

static void smooth_on_a_square(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr exact = xg_mul(xg_sin(xg_scale(7, self.x)), xg_exp(xg_mul(self.x, self.y)));
    run((experiment){self.problem, self.domain, self.u, exact, xg_const(1), 10, reaction, true, 0, 0}, 1e-6);
}

static void singular_on_the_lshape(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mode = wedge_mode(corner, xg_const(2.0 / 3));
    xg_enrich(corner, self.u, mode);
    const xg_expr exact = xg_add(mode, xg_cos(xg_add(xg_scale(3, self.x), square(self.y))));
    const xg_expr weight = xg_pow(xg_radius(corner), xg_const(4.0 / 3));
    run((experiment){self.problem, self.domain, self.u, exact, weight, 1e3, xg_laplacian, true, 0, 0}, 1e-6);
}

static void oscillating_on_an_interval(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(1);
    const xg_region domain = xg_interval(problem, -1, 2);
    const xg_expr u = xg_unknown(problem, "u"), exact = xg_sin(xg_scale(8, square(xg_coordinate(problem, 0))));
    run((experiment){problem, domain, u, exact, xg_const(1), 1, reaction, false, 0, 0}, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(smooth_on_a_square), cmocka_unit_test(singular_on_the_lshape),
                                       cmocka_unit_test(oscillating_on_an_interval)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
