/* Data with jumps, kinks and narrow peaks, off centre so that no cut meets them by chance. */
#include "scripts.h"

#define LINE "interval -1 to 1; unknown u\n"
#define SQUARE "box (-1, -1) to (1, 1); unknown u\n"
#define POISSON "\ninside: laplacian(u) = laplacian(exact); boundary: u = exact"
#define BENDING "\ninside: laplacian(laplacian(u)) = laplacian(laplacian(exact))\n"
#define CLAMPED BENDING "boundary: u = exact; boundary: dn(u) = dn(exact)"
#define CANTILEVER                                                                                                     \
    BENDING "edge 0: u = exact; edge 0: dn(u) = dn(exact)\n"                                                           \
            "edge 1: laplacian(u - exact) = 0; edge 1: dn(laplacian(u - exact)) = 0"
#define APPROXIMATION "\ninside: u = exact"

/* Also looks at a point that other probes would miss. The solution's size is about 1. */
static void assert_exact_at(const char *text, double tolerance, const double *point) {
    const scripted run = converge_on_patches(text, (xg_options){.tolerance = tolerance});
    assert_below(relative_error(run), tolerance);
    assert_below(fabs(xg_solution_value(run.solution, formula(run, "u - exact"), point)), 2 * tolerance);
    release(run);
}

static void assert_exact_within(const char *text, double tolerance, size_t columns) {
    const scripted run = converge_on_patches(text, (xg_options){.tolerance = tolerance});
    assert_below(relative_error(run), tolerance);
    assert_in_range(last_stage(run.solution)->columns, 1, columns);
    release(run);
}

static void an_interval_is_cut_at_switches(void **state) {
    (void)state;
    assert_exact_within(
        LINE "let exact = abs(x - 0.317)^3/6\ninside: laplacian(u) = abs(x - 0.317); boundary: u = exact", 1e-12, 10);
    assert_exact_within(
        LINE "let exact = max(x - 0.317, 0)^2/2\ninside: laplacian(u) = (x > 0.317); boundary: u = exact", 1e-12, 10);
    assert_exact_within(LINE "let exact = max(1 - ((x - 0.37)/0.05)^2, 0)^4" POISSON, 1e-11, 20);
    assert_exact_within(LINE "let exact = max(x - 0.31, 0)^4 - max(x - 0.57, 0)^4" CLAMPED, 1e-12, 30);
    assert_exact_within(LINE "let exact = max(x - 0.31, 0)^4 - max(x - 0.3101, 0)^4" CANTILEVER, 1e-10, 30);
}

static void step_at(size_t count, const double *const *coordinates, double *values, void *context) {
    for (size_t k = 0; k < count; k++)
        values[k] = coordinates[0][k] > *(const double *)context;
}

static void an_interval_is_cut_at_the_jump_of_a_callback(void **state) {
    (void)state;
    double jump = 0.503;
    xg_problem *problem = xg_problem_new(1);
    const xg_region domain = xg_interval(problem, 0, 1);
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_laplacian(u), xg_data(problem, step_at, &jump));
    xg_equation(xg_boundary(domain), u, xg_const(0));
    xg_solution *solution = converge(problem, 1e-10);
    assert_near(xg_solution_value(solution, u, &jump), -jump * pow(1 - jump, 2) / 2, 1e-11);
    finish(problem, solution);
}

/* No cut makes these loads smooth, and the error of their integrals bends the whole beam. */
static void the_estimate_sees_net_forces(void **state) {
    (void)state;
    assert_exact(LINE "let exact = abs(x - 0.317)^1.6 + sin(x)" POISSON, 1e-7);
    assert_exact(LINE "let exact = abs(x - 0.317)^4.5" CLAMPED, 1e-9);
    assert_exact(LINE "let exact = abs(x + 0.41)^4.3 + sin(x)" CANTILEVER, 1e-4);
    assert_exact(LINE "let exact = abs(x + 0.41)^5.2 + sin(x)" CANTILEVER, 1e-7);
}

static void narrow_peaks_on_an_interval(void **state) {
    (void)state;
    assert_exact_at(LINE "let exact = x + cos(x - 0.37)^2e7" POISSON, 1e-6, (double[]){0.37});
    assert_exact_at(LINE "let exact = x + cos(23*(x - 0.37))^20000" APPROXIMATION, 1e-8,
                    (double[]){0.37 - 7 * M_PI / 23});
    assert_exact_at(LINE "let exact = x + exp(1e5*(cos(10*(x - 0.37)) - 1))" POISSON, 1e-6,
                    (double[]){0.37 - M_PI / 5});
    assert_exact_at(LINE "let exact = x + tanh((x - 0.37)/1e-5) - tanh((x - 0.3702)/1e-5)" POISSON, 1e-7,
                    (double[]){0.3701});
}

static void narrow_peaks_in_the_plane(void **state) {
    (void)state;
    assert_exact_at(SQUARE "let exact = x + (cos(x - 0.37)*cos(y + 0.21))^2e5" POISSON, 1e-5, AT(0.37, -0.21));
    assert_exact_at(SQUARE "let exact = y + tanh((x - 0.37)/1e-4) - tanh((x - 0.371)/1e-4)" POISSON, 1e-6,
                    AT(0.3705, 0.83));
}

static void patches_stretch_along_a_front(void **state) {
    (void)state;
    assert_exact_within(SQUARE "let exact = y + tanh((x - 0.37)/1e-4)" POISSON, 1e-6, 5000);
}

static void the_plane_is_cut_at_straight_switches(void **state) {
    (void)state;
    assert_exact_within(SQUARE "let exact = max(x - 0.317, 0)^2 + abs(y - 0.002)^3 + sin(y)" POISSON, 1e-10, 1500);
}

/* The jump lies between the first cut and the points next to it. */
static void a_jump_hides_beside_a_cut(void **state) {
    (void)state;
    assert_exact(SQUARE "let exact = max(x + 0.001*y - 0.003, 0)^2" POISSON, 3e-4);
}

static void approximation_holds_on_the_rims(void **state) {
    (void)state;
    assert_exact_at(SQUARE "let exact = sqrt(x + y + 2.01)" APPROXIMATION, 1e-8, AT(-1, -1));
    assert_exact_at(SQUARE "let exact = 1/(1 + 50*((x - 0.3)^2 + (y - 0.6)^2))" APPROXIMATION, 1e-8, AT(0.25, 0.5));
    assert_exact_at(SQUARE "let exact = sqrt(x + y + 2)" APPROXIMATION, 1e-5, AT(-1 + 1e-9, -1 + 1e-9));
}

/* Such patches have no conditions, by which to notice that their rows are out of date. */
static void approximation_with_given_functions(void **state) {
    (void)state;
    assert_exact(SQUARE "let kink = abs(x - 0.3*y); let exact = kink + exp(3*x*y)" APPROXIMATION "; enrich u: kink",
                 1e-8);
}

static void high_orders_on_an_interval(void **state) {
    (void)state;
    assert_exact_within(LINE "let exact = sin(15*x + 1) + max(x - 0.317, 0)^6\n"
                             "inside: laplacian(laplacian(laplacian(u - exact))) = 0\n"
                             "boundary: u = exact; boundary: dn(u - exact) = 0; boundary: laplacian(u - exact) = 0",
                        1e-10, 100);
    assert_exact_within(LINE "let exact = exp(-((x + 0.26)/0.02)^2)" CLAMPED, 3e-10, 100);
}

/* Down to 1e-6 from its ends, the lower edge seems to have u = 1. Far from them, u is that of the jump. */
static void a_stiff_robin_condition_does_not_stall(void **state) {
    (void)state;
    const scripted run =
        converge_on_patches(SQUARE "inside: laplacian(u) = 0; edge 0: dn(u) + 1e6*(u - 1) = 0; edges 1, 2, 3: u = 0",
                            (xg_options){.tolerance = 1e-3});
    assert_near(xg_solution_value(run.solution, formula(run, "u"), AT(0, 0)), 0.25, 1e-3);
    release(run);
}

static void a_first_stage_that_runs_out_of_time_says_why(void **state) {
    (void)state;
    scripted run = {.script = parse(SQUARE "inside: laplacian(u) + 300^2*u = x; boundary: u = 0")};
    run.solution = solve(xg_script_problem(run.script), (xg_options){.time_limit = 1e-3, .threads = 1});
    assert_int_equal(xg_solution_stop(run.solution), XG_TIME_LIMIT);
    assert_int_equal(xg_solution_stage_count(run.solution), 0);
    const char *warning = xg_solution_warning(run.solution, 0);
    assert_true(warning && strstr(warning, "135 wavelengths"));
    release(run);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_interval_is_cut_at_switches),
                                       cmocka_unit_test(an_interval_is_cut_at_the_jump_of_a_callback),
                                       cmocka_unit_test(the_estimate_sees_net_forces),
                                       cmocka_unit_test(narrow_peaks_on_an_interval),
                                       cmocka_unit_test(narrow_peaks_in_the_plane),
                                       cmocka_unit_test(patches_stretch_along_a_front),
                                       cmocka_unit_test(the_plane_is_cut_at_straight_switches),
                                       cmocka_unit_test(a_jump_hides_beside_a_cut),
                                       cmocka_unit_test(approximation_holds_on_the_rims),
                                       cmocka_unit_test(approximation_with_given_functions),
                                       cmocka_unit_test(high_orders_on_an_interval),
                                       cmocka_unit_test(a_stiff_robin_condition_does_not_stall),
                                       cmocka_unit_test(a_first_stage_that_runs_out_of_time_says_why)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
