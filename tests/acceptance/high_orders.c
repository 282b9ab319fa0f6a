/* Equations of fourth and sixth order in the plane. */
#include "scripts.h"

/* The jumps between patches leave such a plate's twisting forces unweighed, so its amplification creeps up. */
static void an_anisotropic_plate_is_stable(void **state) {
    (void)state;
    const scripted run = converge_on_patches("disc (0, 0) radius 1; unknown u; let gap = u - exp(x + y/2)*sin(2*y)\n"
                                             "inside: diff(gap, x, x, x, x) + 0.6*diff(gap, x, x, x, y) + "
                                             "2.4*diff(gap, x, x, y, y) + 6*diff(gap, y, y, y, y) = 0\n"
                                             "boundary: gap = 0; boundary: dn(gap) = 0",
                                             (xg_options){.tolerance = 1e-8, .max_stages = 4});
    assert_below(largest(run, "gap"), 1e-8);
    release(run);
}

/* Jumps in plain normal derivatives would make the error grow as the patches shrink. */
static void a_plate_of_varying_stiffness_converges_at_its_corners(void **state) {
    (void)state;
    release(converge_on_patches("polygon (0, 0) (1.4, 0.1) (1.2, 1) (0.7, 0.7) (0.1, 0.9); unknown u\n"
                                "inside: laplacian((1 + 0.3*x)*laplacian(u)) + 10*u = 1 + y\n"
                                "boundary: u = 0; boundary: dn(u) = 0",
                                (xg_options){.tolerance = 1e-8, .max_stages = 4}));
}

/* The solution is far smaller than its data, by which the corner's expansion must not be judged. */
static void a_corner_s_expansion_keeps_the_tolerance(void **state) {
    (void)state;
    scripted run = {.script = parse("polygon (0, 0) (1, 0) (1, 1.2) (-0.9, 1.2) (-0.9, -0.7) (0, -0.7); unknown u\n"
                                    "inside: laplacian(laplacian(laplacian(u))) = 1\n"
                                    "boundary: u = 0; boundary: dn(u) = 0; boundary: laplacian(u) = 0")};
    run.solution = solve(xg_script_problem(run.script), (xg_options){.tolerance = 1e-8});
    xg_solution *finer = solve(xg_script_problem(run.script), (xg_options){.tolerance = 1e-10});
    const xg_expr u = formula(run, "u");
    const double size = fabs(xg_solution_value(finer, u, AT(-0.2, 0.5)));
    for (int k = 1; k < 8; k++) {
        const double point[] = {0.009 * k, 0.004 * k};
        assert_near(xg_solution_value(run.solution, u, point), xg_solution_value(finer, u, point), 1e-8 * size);
    }
    xg_solution_free(finer);
    release(run);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_anisotropic_plate_is_stable),
                                       cmocka_unit_test(a_plate_of_varying_stiffness_converges_at_its_corners),
                                       cmocka_unit_test(a_corner_s_expansion_keeps_the_tolerance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
