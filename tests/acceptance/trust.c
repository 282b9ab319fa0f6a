/* Problems that invite a wrong answer: each gets the right one, or a refusal that names the cause. */
#include "scripts.h"

#include <stdio.h>

#define QUADRILATERAL "polygon (-0.7, -0.8) (0.8, -0.6) (0.9, 0.5) (-0.6, 0.8); unknown u\n"

/* With k = 1 + 49 s and s a step of this width, the flux k u' is constant, and the integral of 1 / k has a closed form:
 * x - 0.98 width log(1 + 50 exp((x - 0.37) / width)), up to a constant. */
static void a_coefficient_steps_over_any_width(void **state) {
    (void)state;
    for (int digits = 2; digits <= 8; digits += 2) {
        const double width = pow(10, -digits);
        char text[300];
        snprintf(text, sizeof text,
                 "interval 0 to 1; unknown u; let k = 25.5 + 24.5*tanh((x - 0.37)/%g)\n"
                 "inside: div(k*grad(u)) = 0; boundary: u = x",
                 2 * width);
        const scripted run = converge_on_patches(text, (xg_options){.tolerance = 1e-6});
        const double total = 1 - 0.98 * (0.63 + width * log(50));
        assert_near(xg_solution_value(run.solution, formula(run, "u"), AT(0.1)), 0.1 / total, 1e-6);
        assert_near(xg_solution_value(run.solution, formula(run, "u"), AT(0.8)), 1 - 0.2 / 50 / total, 1e-6);
        release(run);
    }
}

static void a_logistic_step_overflows_nowhere(void **state) {
    (void)state;
    assert_exact("interval -1 to 1; unknown u; let exact = 1/(1 + exp(-(x - 0.2)/5e-4))\n"
                 "inside: laplacian(u) = laplacian(exact); boundary: u = exact",
                 1e-7);
}

/* Scherk's surface, close to where it becomes vertical. */
static void a_steep_minimal_surface(void **state) {
    (void)state;
    assert_exact("box (-0.9, -0.95) to (0.95, 0.8); unknown u; let exact = log(cos(1.5*y)/cos(1.5*x))/1.5\n"
                 "inside: div(grad(u)/sqrt(1 + dot(grad(u), grad(u)))) = 0; boundary: u = exact",
                 1e-7);
}

static void assert_undetermined(const char *text, const char *name, const char *determined) {
    xg_script *script = parse(text);
    xg_solution *solution = solve(xg_script_problem(script), (xg_options){.tolerance = 1e-6});
    assert_int_equal(xg_solution_stop(solution), XG_NOT_UNIQUE);
    bool is_named = false;
    for (size_t k = 0; xg_solution_warning(solution, k); k++) {
        is_named |= strstr(xg_solution_warning(solution, k), name) != NULL;
        assert_true(!determined || !strstr(xg_solution_warning(solution, k), determined));
    }
    assert_true(is_named);
    release((scripted){script, solution, {0}});
}

static void parameters_that_the_problem_leaves_open(void **state) {
    (void)state;
    assert_undetermined(QUADRILATERAL "parameter lambda = 9; inside: -laplacian(u) = lambda*u; boundary: u = 0",
                        "\"lambda\" is not determined", NULL);
#define SUM                                                                                                            \
    QUADRILATERAL "parameter a = 1; parameter b = 2; parameter c = 0; let exact = exp(x)*cos(y) + x^2\n"               \
                  "inside: laplacian(u) = a + b + c*x; boundary: u = exact; edge 1: dn(u) = dot(grad(exact), n)"
    assert_undetermined(SUM, "\"a\" is not determined", "\"c\"");
    assert_undetermined(SUM, "\"b\" is not determined", "\"c\"");
    assert_undetermined(QUADRILATERAL "parameter spare = 1; inside: laplacian(u) = u + 1; boundary: u = 0",
                        "\"spare\" is not determined", NULL);
}

static void assert_contradiction(const char *text, const char *words) {
    xg_script *script = parse(text);
    assert_null(xg_solve(xg_script_problem(script), NULL));
    assert_mentions(xg_problem_error(xg_script_problem(script)), words);
    xg_script_free(script);
}

static void conditions_that_contradict_are_named(void **state) {
    (void)state;
    assert_contradiction(QUADRILATERAL "inside: laplacian(u) = 0\nboundary: u = 0\n\nedge 2: 3*u = x",
                         "lines 3 and 5 contradict each other on edge 2");
    assert_contradiction(QUADRILATERAL "inside: laplacian(u) = 0\nboundary: u = 0\nedge 1: dn(u) = 1\n"
                                       "edge 1: dn(u) + u = 2",
                         "lines 3, 4 and 5");
    assert_contradiction("interval 0 to 1; unknown u\ninside: laplacian(u) = 1\nboundary: u = 0\nedge 1: u = 1e-4",
                         "lines 3 and 4");
}

static void conditions_that_repeat_are_no_contradiction(void **state) {
    (void)state;
    assert_exact(QUADRILATERAL "let exact = sin(x + 2*y); inside: laplacian(u) - u = -6*exact; boundary: u = exact\n"
                               "edge 2: (2 + x)*u = (2 + x)*exact; edge 1: dn(u) = dot(grad(exact), n)",
                 1e-8);
}

static void assert_no_factor(const char *text, const char *cause) {
    const scripted run = converge_on_patches(text, (xg_options){.tolerance = 1e-7});
    double real, imag;
    assert_int_equal(xg_solution_intensities(
                         run.solution, xg_vertex(xg_problem_domain(xg_script_problem(run.script)), 0), 1, &real, &imag),
                     0);
    assert_mentions(xg_solution_error(run.solution), cause);
    release(run);
}

static void a_missing_factor_has_a_cause_that_applies(void **state) {
    (void)state;
    assert_no_factor(LSHAPE "unknown u; inside: -1e-6*laplacian(u) + (1 + x^2)*u = 2 + y; boundary: u = 0", "layer");
    assert_no_factor(LSHAPE "unknown u; inside: -laplacian(u) - 1.2*tanh(u)*diff(u,x,y) = 1; boundary: u = 1",
                     "nonlinear");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_coefficient_steps_over_any_width),
                                       cmocka_unit_test(a_logistic_step_overflows_nowhere),
                                       cmocka_unit_test(a_steep_minimal_surface),
                                       cmocka_unit_test(parameters_that_the_problem_leaves_open),
                                       cmocka_unit_test(conditions_that_contradict_are_named),
                                       cmocka_unit_test(conditions_that_repeat_are_no_contradiction),
                                       cmocka_unit_test(a_missing_factor_has_a_cause_that_applies)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
