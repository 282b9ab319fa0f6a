/* Integrals with closed forms, on one patch and on many: the stated error covers the true one, or there is no value. */
#include "scripts.h"

#include <stdio.h>

typedef struct {
    const char *integrand;
    double value; /* NAN if it diverges */
    double most;  /* of the stated error, beside the value */
} integral;

static bool holds(scripted run, const integral *wanted, double enough) {
    const xg_region domain = xg_problem_domain(xg_script_problem(run.script));
    double error = 0;
    const double value = xg_solution_integral_with_error(run.solution, domain, formula(run, wanted->integrand), &error);
    const double solution_error = strstr(wanted->integrand, "one") ? 1e-10 * fabs(value) : 0;
    const bool right = isnan(wanted->value)
                           ? isnan(value) && isnan(error) && strstr(xg_solution_error(run.solution), "not converge")
                           : fabs(value - wanted->value) <= error + solution_error &&
                                 error <= fmax(enough, wanted->most) * fabs(wanted->value);
    if (!right)
        print_error("%s: %.15g is off by %.2g, and says %.2g\n", wanted->integrand, value, value - wanted->value,
                    error);
    return right;
}

static bool with_published;

/* The published method's solution has no patches, and is integrated on the domain's own cells. It is left rough, so its
 * `one` is a constant; on patches `one` comes through the solution. `enough` is the error that it may state. */
static void assert_integrals(const char *domain, size_t count, const integral *integrals, double enough) {
    size_t wrong = 0;
    for (int on_patches = !with_published; on_patches < 2; on_patches++) {
        char text[300];
        snprintf(text, sizeof text,
                 "%s; unknown u; let exact = exp(x/2); inside: laplacian(u) - x^2*u = (0.25 - x^2)*exact\n"
                 "boundary: u = exact; let one = %s",
                 domain, on_patches ? "u/exact" : "1");
        scripted run = on_patches ? converge_on_patches(text, (xg_options){.tolerance = 1e-10})
                                  : (scripted){.script = parse(text)};
        if (!on_patches)
            run.solution = solve(xg_script_problem(run.script),
                                 (xg_options){.method = XG_PUBLISHED_ADAM, .max_stages = 1, .epochs = 1});
        for (size_t j = 0; j < count; j++)
            wrong += !holds(run, &integrals[j], on_patches ? 0 : enough);
        release(run);
    }
    assert_int_equal(wrong, 0);
}

#define SQUARE "box (0, 0) to (1, 1)"

static void singular_on_edges_and_at_corners(void **state) {
    (void)state;
    const integral cases[] = {{"1/sqrt(x)", 2, 1e-9},
                              {"one/sqrt(1 - y)", 2, 1e-9},
                              {"x^(-0.9)", 10, 1e-8},
                              {"(1 - x)^(-0.75)*cos(y)", 4 * sin(1), 1e-8},
                              {"log(x)", -1, 1e-9},
                              {"log(x)/sqrt(x)", -4, 1e-8},
                              {"1/sqrt(x*y)", 4, 1e-7},
                              {"1/sqrt(x*(1 - x))", M_PI, 1e-8},
                              {"1/hypot(x, y)", 2 * asinh(1), 1e-9},
                              {"1/(x + y)^1.9", (2 - pow(2, 0.1)) / 0.09, 1e-8},
                              {"1/sqrt(x + 1e-9)", 2 * (sqrt(1 + 1e-9) - sqrt(1e-9)), 1e-9},
                              {"1/(x + 1e-9)", log1p(1e9), 1e-8},
                              {"1/(x*(log(x) - 2)^3)", -0.125, 0.1}};
    assert_integrals(SQUARE, COUNT(cases), cases, 1e-5);
}

static void divergent(void **state) {
    (void)state;
    const integral cases[] = {{"1/x", NAN, 0},
                              {"1/(1 - y)", NAN, 0},
                              {"x^(-1.5)", NAN, 0},
                              {"1/(x^2 + y^2)", NAN, 0},
                              {"1/(x - 0.3)", NAN, 0},
                              {"1/(x - 0.5)", NAN, 0},
                              {"1 + 1e-4/x", NAN, 0},
                              {"1/((x - 0.3)^2 + (y - 0.6)^2)", NAN, 0},
                              {"1/(x*log(x/2))", NAN, 0},
                              {"sqrt(x - 0.5)", NAN, 0}};
    assert_integrals(SQUARE, COUNT(cases), cases, 1e-5);
}

static void jumps_and_peaks_inside(void **state) {
    (void)state;
    const integral cases[] = {{"select(x < 0.3, 1, 0)", 0.3, 1e-9},
                              {"select(y < 0.5001, 2, 1)", 1.5001, 1e-9},
                              {"select(x < 1e-5, 1, 0)", 1e-5, 1e-8},
                              {"1/sqrt(abs(x - 0.3))", 2 * (sqrt(0.3) + sqrt(0.7)), 1e-9},
                              {"one*exp(-1e8*((x - 0.31)^2 + (y - 0.57)^2))", 1e-8 * M_PI, 1e-8},
                              {"exp(-1e4*x)", 1e-4, 1e-9},
                              {"exp(-1e6*(y - 0.57)^2)", 1e-3 * sqrt(M_PI), 1e-8},
                              {"exp(-1e6*(x + y - 0.7)^2)", 0.7e-3 * sqrt(M_PI), 1e-8},
                              {"sin(60*x)^2", 0.5 - sin(120) / 240, 1e-9}};
    assert_integrals(SQUARE, COUNT(cases), cases, 1);
}

/* These use up the budget of points. */
static void features_along_curves(void **state) {
    (void)state;
    const integral cases[] = {{"1/(x + y - 0.7)", NAN, 0},
                              {"select(hypot(x - 0.4, y - 0.55) < 0.3, one, 0)", 0.09 * M_PI, 5e-3},
                              {"select(hypot(x - 0.41, y - 0.57) < 1e-3, one, 0)", 1e-6 * M_PI, 1e-2},
                              {"abs(x - y - 0.1)", (pow(0.9, 3) + pow(1.1, 3)) / 6 - pow(0.1, 3) / 3, 1e-6},
                              {"1/(x*y)", NAN, 0}};
    assert_integrals(SQUARE, COUNT(cases), cases, 1);
}

static void other_domains(void **state) {
    (void)state;
    const integral disc[] = {{"1/sqrt(4 - (x - 30)^2 - (y + 7)^2)", 4 * M_PI, 1e-7},
                             {"log(hypot(x - 30, y + 7))", M_PI * (4 * log(2) - 2), 1e-9},
                             {"1/(2 - hypot(x - 30, y + 7))", NAN, 0}};
    assert_integrals("disc (30, -7) radius 2", COUNT(disc), disc, 1e-5);
    const integral triangle[] = {{"1/sqrt(2 - x - 2*y)", 4 * sqrt(2) / 3, 1e-7}, {"1/(2 - x - 2*y)", NAN, 0}};
    assert_integrals("polygon (0, 0) (2, 0) (0, 1)", COUNT(triangle), triangle, 1e-5);
    const integral line[] = {
        {"(x - 5)^(-0.8)", 5 * pow(2, 0.2), 1e-7}, {"1/(7 - x)", NAN, 0}, {"select(x < 5.7, 1, 3)", 4.6, 1e-9}};
    assert_integrals("interval 5 to 7", COUNT(line), line, 1e-5);
    const integral box[] = {{"1/sqrt(z)", 4, 1e-9}, {"1/(2 - y)", NAN, 0}};
    assert_integrals("box (0, 0, 0) to (1, 2, 1)", COUNT(box), box, 1e-5);
}

int main(int argc, char **argv) {
    with_published = wants_long(argc, argv);
    const struct CMUnitTest tests[] = {cmocka_unit_test(singular_on_edges_and_at_corners), cmocka_unit_test(divergent),
                                       cmocka_unit_test(jumps_and_peaks_inside), cmocka_unit_test(other_domains)};
    const struct CMUnitTest slow[] = {cmocka_unit_test(features_along_curves)};
    return cmocka_run_group_tests(tests, NULL, NULL) + (with_published ? cmocka_run_group_tests(slow, NULL, NULL) : 0);
}
