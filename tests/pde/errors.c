/* Bad declarations get an error that names the cause. */
#include "support/problems.h"

static void domains(void **state) {
    (void)state;
    assert_refused(torsion_on(4, AT(0, 0, 1, 1, 1, 0, 0, 1)).problem, "cross");
    assert_refused(torsion_on(3, NULL).problem, "NULL");
    assert_refused(xg_problem_new(4), "dimension");
    assert_refused(xg_problem_new(2), "no domain");
    xg_problem *reversed = xg_problem_new(2);
    xg_box(reversed, AT(0, 1), AT(1, 0));
    assert_refused(reversed, "below the high one");
    plane self = torsion_on(4, square_vertices);
    xg_polygon(self.problem, 4, square_vertices);
    assert_refused(self.problem, "already has a domain");
    self = torsion_on(4, square_vertices);
    xg_edge(self.domain, 4);
    assert_refused(self.problem, "edges are 0 to 3");
    self = torsion_on(4, square_vertices);
    xg_corner_at(self.domain, AT(0.5, 0));
    assert_refused(self.problem, "(0.5, 0) is not a vertex");
    self = torsion_on(4, square_vertices);
    xg_point(self.domain, AT(2, 0));
    assert_refused(self.problem, "outside");
    self = torsion_on(4, square_vertices);
    xg_periodic(xg_edge(self.domain, 0), xg_edge(self.domain, 1), self.u);
    assert_refused(self.problem, "translates");
}

static void shapes(void **state) {
    (void)state;
    plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_gradient(self.u), xg_const(1));
    assert_refused(self.problem, "shape mismatch: the left side is 2 x 1, but the right side is 1 x 1");
    self = torsion_on(4, square_vertices);
    xg_divergence(self.u);
    assert_refused(self.problem, "xg_divergence");
    self = torsion_on(4, square_vertices);
    xg_enrich(xg_vertex(self.domain, 0), self.u, pair(self.x, self.y));
    assert_refused(self.problem, "xg_enrich: shape mismatch");
}

static void unknowns(void **state) {
    (void)state;
    plane self = torsion_on(4, square_vertices);
    xg_unknown(self.problem, "spare");
    assert_refused(self.problem, "\"spare\"");
    self = torsion_on(4, square_vertices);
    xg_parameter(self.problem, "u", 1);
    assert_refused(self.problem, "taken");
    self = torsion_on(4, square_vertices);
    xg_equation(self.domain, self.x, xg_const(1));
    assert_refused(self.problem, "no unknown");
    self = torsion_on(4, square_vertices);
    xg_enrich(xg_vertex(self.domain, 0), xg_scale(2, self.u), self.x);
    assert_refused(self.problem, "needs an unknown");

    self = torsion_on(4, square_vertices);
    const plane other = torsion_on(4, square_vertices);
    xg_equation(self.domain, other.u, xg_const(0));
    assert_refused(self.problem, "xg_equation");
    xg_problem_free(other.problem);
}

static void undefined(size_t count, const double *const *coordinates, double *values, void *context) {
    (void)context;
    for (size_t p = 0; p < count; p++)
        values[p] = coordinates[0][p] > 0.5 ? NAN : 1;
}

static void data_that_are_not_finite(void **state) {
    (void)state;
    plane self = plane_on(4, square_vertices);
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_equation(self.domain, xg_laplacian(self.u), xg_sqrt(xg_sub(self.x, xg_const(0.5))));
    assert_refused(self.problem, "in equation 2, the data are NaN at the quadrature point (0.");
    self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_mul(xg_data(self.problem, undefined, NULL), xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    assert_refused(self.problem, "a coefficient is NaN");
    self = torsion_on(4, square_vertices);
    xg_enrich_domain(self.domain, self.u, xg_log(xg_sub(self.x, xg_const(0.5))));
    assert_refused(self.problem, "an enrichment");
}

static void norms(void **state) {
    (void)state;
    plane self = torsion_on(4, square_vertices);
    xg_term_penalty(xg_equation(self.domain, self.u, self.x), -1);
    assert_refused(self.problem, "penalty");
    self = torsion_on(4, square_vertices);
    xg_term_norm(xg_equation(self.domain, self.u, xg_data(self.problem, undefined, NULL)), 1);
    assert_refused(self.problem, "needs derivatives");
    self = torsion_on(4, square_vertices);
    xg_term_weight(xg_equation(self.domain, self.u, self.x), self.u);
    assert_refused(self.problem, "weight holds an unknown");
}

static void a_missing_problem_is_harmless(void **state) {
    (void)state;
    const xg_region domain = xg_polygon(NULL, 4, square_vertices);
    const xg_expr u = xg_unknown(NULL, "u");
    xg_term_norm(xg_equation(xg_boundary(domain), xg_laplacian(u), xg_normal(NULL)), 1);
    xg_enrich(xg_vertex(domain, 0), u, xg_angle(xg_corner_at(domain, AT(0, 0))));
    assert_refused(NULL, "NULL");
    assert_true(isnan(xg_solution_value(NULL, u, NULL)));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(domains),  cmocka_unit_test(shapes),
                                       cmocka_unit_test(unknowns), cmocka_unit_test(data_that_are_not_finite),
                                       cmocka_unit_test(norms),    cmocka_unit_test(a_missing_problem_is_harmless)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
