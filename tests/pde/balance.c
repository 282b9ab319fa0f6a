/* The warning for data that break a conservation law, and its silence for those that keep it. */
#include "support/problems.h"

/* `words` is NULL if no warning is due. The solve is too short to converge. */
static void assert_warning(xg_problem *problem, const char *words) {
    xg_solution *solution =
        solve(problem, (xg_options){.tolerance = 1e-15, .max_stages = 1, .first_width = 2, .manual_enrichment = 1});
    const char *found = NULL;
    for (size_t k = 0; xg_solution_warning(solution, k); k++)
        found = strstr(xg_solution_warning(solution, k), "flux") ? xg_solution_warning(solution, k) : found;
    if (words)
        assert_mentions(found, words);
    else if (found)
        fail_msg("%s", found);
    finish(problem, solution);
}

static xg_expr declare_stokes(xg_problem *problem, xg_region domain) {
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p");
    xg_equation(domain, xg_sub(xg_gradient(p), xg_laplacian(u)), xg_const(0));
    xg_equation(domain, xg_divergence(u), xg_const(0));
    xg_zero_mean(domain, p);
    return u;
}

/* The sector of the paper's Example 4.2, with its data as printed and with their outflow taken out. */
static void a_net_outflow_is_reported(void **state) {
    (void)state;
    for (int corrected = 0; corrected < 2; corrected++) {
        const double opening = M_PI + atan(3);
        xg_problem *problem = xg_problem_new(2);
        const xg_region sector = xg_sector(problem, AT(0, 0), 1, 0, opening);
        const xg_expr u = declare_stokes(problem, sector), t = xg_angle(xg_vertex(sector, 0));
        const xg_expr bump = xg_mul(t, xg_sub(xg_const(opening), t));
        const xg_expr printed = pair(xg_const(1 / opening),
                                     xg_add(xg_const(1 / opening), xg_scale((opening + 1) / (opening * opening), t)));
        const xg_expr excess = xg_scale(corrected * 0.21635820848344474, pair(xg_cos(t), xg_sin(t)));
        xg_equation(xg_edge(sector, 0), u, xg_const(0));
        xg_equation(xg_edge(sector, 1), u, xg_mul(bump, xg_sub(printed, excess)));
        xg_equation(xg_edge(sector, 2), u, xg_const(0));
        assert_warning(
            problem,
            corrected
                ? NULL
                : "equation 2 is a divergence, and the boundary data give it a net outward flux of 3.0521449021,");
    }
}

/* With only the tangential velocity given, an edge lets any flux through. */
static void the_conditions_may_come_in_any_form(void **state) {
    (void)state;
    for (int open = 0; open < 2; open++) {
        xg_problem *problem = xg_problem_new(2);
        const xg_region domain = xg_polygon(problem, 3, AT(0, 0, 3, 4, -1, 5));
        const xg_expr u = declare_stokes(problem, domain);
        const xg_expr across = xg_dot(u, xg_normal(problem)), along = xg_dot(u, xg_tangent(problem));
        xg_equation(xg_edge(domain, 0), xg_scale(3, across), xg_const(-6));
        xg_equation(xg_edge(domain, 0), xg_add(along, across), xg_const(1));
        xg_equation(xg_edges(domain, 1, 2), along, xg_const(0));
        xg_equation(xg_edges(domain, 1, 2), open ? xg_dot(xg_normal_derivative(u), xg_normal(problem)) : across,
                    xg_const(0));
        assert_warning(problem, open ? NULL : "flux of -10,");
    }
}

/* -div(k grad u) + c u = 1 with a flux on the whole boundary. */
static void check_neumann(double reaction, double gradient, const char *words) {
    const plane self = plane_on(6, lshape_vertices);
    const xg_expr k = xg_exp(self.x);
    xg_equation(self.domain, xg_sub(xg_scale(reaction, self.u), xg_divergence(xg_mul(k, xg_gradient(self.u)))),
                xg_const(1));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_div(xg_const(gradient), k));
    assert_warning(self.problem, words);
}

static void neumann_data_must_balance_the_source(void **state) {
    (void)state;
    check_neumann(0, -1, "flux of 8, but its source integrates to 3");
    check_neumann(0, -3.0 / 8, NULL);
    check_neumann(1e-3, -1, NULL);
    assert_warning(torsion_on(6, lshape_vertices).problem, NULL);
}

static void an_interval_has_a_balance_too(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(1);
    const xg_region domain = xg_interval(problem, 0, 2);
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_laplacian(u), xg_coordinate(problem, 0));
    xg_equation(xg_boundary(domain), xg_normal_derivative(u), xg_const(0.25));
    assert_warning(problem, "flux of 0.5, but its source integrates to 2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_net_outflow_is_reported), cmocka_unit_test(the_conditions_may_come_in_any_form),
        cmocka_unit_test(neumann_data_must_balance_the_source), cmocka_unit_test(an_interval_has_a_balance_too)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
