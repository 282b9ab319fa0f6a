/* Overriding what the solver derives. */
#include "acceptance.h"

/* Whether the weight r^beta on the L-shape's equation draws a warning that names its re-entrant corner. */
static bool warns_of_weight(double beta) {
    const plane self = plane_on(6, lshape_vertices);
    const xg_term equation = xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_term_weight(equation, xg_pow(xg_radius(xg_vertex(self.domain, 0)), xg_const(beta)));
    xg_solution *solution = solve(self.problem, (xg_options){.max_stages = 1});
    const char *warning = xg_solution_warning(solution, 0);
    const bool warned = warning != NULL;
    if (warned) {
        assert_mentions(warning, "window");
        assert_mentions(warning, "(0, 0)");
    }
    finish(self.problem, solution);
    return warned;
}

/* Kondratiev's window is |1 - beta| < 2/3. */
static void weight_outside_its_window_is_reported(void **state) {
    (void)state;
    assert_true(warns_of_weight(0.3));
    assert_false(warns_of_weight(0.4));
    assert_false(warns_of_weight(1.6));
    assert_true(warns_of_weight(1.7));
}

typedef struct {
    double error;
    size_t columns; /* of the first stage */
} outcome;

static outcome three_stages(plane self, int manual_enrichment) {
    xg_solution *solution = solve(self.problem, (xg_options){.max_stages = 3, .manual_enrichment = manual_enrichment});
    const outcome result = {lshape_error(solution, self.u), xg_solution_stage(solution, 0)->columns};
    xg_solution_free(solution);
    return result;
}

static void automatic_functions_can_be_turned_off(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const outcome all = three_stages(self, 0), none = three_stages(self, 1);
    xg_corner_automatic(xg_vertex(self.domain, 0), 0);
    const outcome others = three_stages(self, 0);
    xg_corner_automatic(xg_vertex(self.domain, 0), 1);
    const outcome again = three_stages(self, 0);
    assert_true(none.columns < others.columns && others.columns < all.columns);
    assert_below(100 * all.error, others.error);
    assert_below(100 * all.error, none.error);
    assert_int_equal(again.columns, all.columns);
    assert_near(again.error, all.error, 1e-12);
    xg_problem_free(self.problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(weight_outside_its_window_is_reported),
                                       cmocka_unit_test(automatic_functions_can_be_turned_off)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
