/* A primitive from outside, as a coefficient that is differentiated and as a nonlinearity of the unknown. */
#include "support/check.h"
#include "xgnn/xgnn.h"

static void softplus_values(size_t count, const double *const *arguments, double *values, void *context) {
    (void)context;
    for (size_t i = 0; i < count; i++)
        values[i] = log1p(exp(arguments[0][i]));
}

static xg_expr softplus_derivative(const xg_expr *arguments, xg_expr value, size_t index, void *context) {
    (void)context;
    return xg_exp(xg_sub(arguments[index], value));
}

static xg_expr own_softplus(xg_expr a) {
    return xg_apply(&(xg_primitive){"softplus", 1, softplus_values, softplus_derivative, NULL}, &a);
}

static xg_expr composed_softplus(xg_expr a) {
    return xg_log1p(xg_exp(a));
}

/* -(s(x) u')' + s(u) */
static xg_expr left_side(xg_expr (*s)(xg_expr), xg_expr u, xg_expr x) {
    return xg_sub(s(u), xg_diff(xg_mul(s(x), xg_diff(u, x)), x));
}

static void the_solution_is_the_manufactured_one(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(1);
    const xg_region domain = xg_interval(problem, 0, 1);
    const xg_expr x = xg_coordinate(problem, 0), u = xg_unknown(problem, "u"), exact = xg_sin(xg_scale(3, x));
    xg_equation(domain, left_side(own_softplus, u, x), left_side(composed_softplus, exact, x));
    xg_equation(xg_boundary(domain), u, exact);
    xg_solution *solution = xg_solve(problem, &(xg_options){.tolerance = 1e-9});
    if (!solution)
        fail_msg("%s", xg_problem_error(problem));
    assert_near(xg_solution_value(solution, u, (double[]){0.4}), sin(1.2), 1e-8);
    xg_solution_free(solution);
    xg_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_solution_is_the_manufactured_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
