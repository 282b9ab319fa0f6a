/* Where Newton's method starts: from a degenerate zero, far from the solution, from a guess, or from a saved solution.
 */
#include "scripts.h"

#include <xgnn/io.h>

#define PENTAGON "polygon (-0.7, -0.8) (0.7, -0.6) (0.9, 0.3) (0.1, 0.8) (-0.8, 0.1); unknown u\n"
#define POSITIVE "let exact = 2 + sin(1.3*x + 1.7)*cos(y + 1) + 0.3*(x + 1)*(y + 1)\n"
#define VALUES "boundary: u = exact\n"
#define LINE "interval -0.7 to 0.9; unknown u\n"

static double value_of(scripted run, const char *text, double x, double y) {
    const double point[] = {x, y};
    double value = NAN;
    assert_int_equal(xg_solution_values(run.solution, formula(run, text), 1, point, &value), 1);
    return value;
}

/* A smooth solution takes few columns, unless the loop has refined the roughness of an iterate. */
static void assert_found(const char *text, size_t most_columns) {
    const scripted run = converge_on_patches(text, (xg_options){.tolerance = 1e-7, .max_stages = 8});
    assert_below(relative_error(run), 1e-7);
    assert_in_range(last_stage(run.solution)->columns, 1, most_columns);
    release(run);
}

static void a_conductivity_vanishes_at_zero(void **state) {
    (void)state;
    assert_found(PENTAGON POSITIVE VALUES "inside: div(u*grad(u)) = div(exact*grad(exact))", 1000);
    assert_found(
        PENTAGON "let exact = 300*exp(x + 0.4*y)\n" VALUES "inside: div(u^2*grad(u)) = div(exact^2*grad(exact))", 1000);
    assert_found(LINE "let exact = -1e-4*sqrt(1 + x)\n" VALUES "inside: div(u*grad(u)) = 0", 100);
    assert_found(PENTAGON POSITIVE VALUES "guess u = 0; inside: div(u*grad(u)) = div(exact*grad(exact))", 1000);
}

static void a_regularised_conductivity_all_but_vanishes(void **state) {
    (void)state;
    assert_found(PENTAGON POSITIVE VALUES "inside: div((1e-3 + u^2)*grad(u)) = div((1e-3 + exact^2)*grad(exact))",
                 1000);
    assert_found(
        PENTAGON
        "let exact = x + 0.5*y + 0.2*sin(x*y)\n" VALUES
        "inside: div((1e-8 + dot(grad(u), grad(u)))*grad(u)) = div((1e-8 + dot(grad(exact), grad(exact)))*grad(exact))",
        1000);
}

static void an_equation_is_not_finite_at_zero(void **state) {
    (void)state;
    assert_found(PENTAGON POSITIVE VALUES "inside: laplacian(u) - log(u) = laplacian(exact) - log(exact)", 1000);
    assert_found(PENTAGON "let exact = hypot(x + 2, y - 1)^(2/3)\n" VALUES "inside: div(norm(grad(u))^2*grad(u)) = 0",
                 1000);
}

/* The slab is heated inside, and radiates to 300 K. Its equations also have a root below 0 K. */
static void only_radiation_holds_the_constant(void **state) {
    (void)state;
    assert_found(PENTAGON POSITIVE "inside: laplacian(u) = laplacian(exact)\n"
                                   "boundary: dn(u) + u^4 = dot(grad(exact), n) + exact^4",
                 1000);
    assert_found("interval 0 to 0.5; unknown u; let sigma = 5.67e-8\n"
                 "let exact = (300^4 + 500/sigma)^0.25 + 1000/(2*15)*(0.25 - x^2)\n"
                 "inside: -15*laplacian(u) = 1000; edge 0: dn(u) = 0; edge 1: 15*dn(u) + sigma*(u^4 - 300^4) = 0",
                 100);
}

#define UNKNOWN_CONDUCTIVITY                                                                                           \
    "inside: k*laplacian(u) - u = 0.2*laplacian(exact) - exact; edge 1: dn(u) = dot(grad(exact), n)\n" VALUES

static void a_parameter_multiplies_the_principal_part(void **state) {
    (void)state;
    assert_found(PENTAGON POSITIVE "parameter k = 0\n" UNKNOWN_CONDUCTIVITY, 1000);
    assert_found(PENTAGON POSITIVE "parameter k = 1; guess u = 3\n" UNKNOWN_CONDUCTIVITY, 1000);
}

#define MONGE_AMPERE                                                                                                   \
    PENTAGON "let square = (x + 1)^2 + (y + 1)^2; let exact = exp(square/4)\n" VALUES                                  \
             "inside: diff(u,x,x)*diff(u,y,y) - diff(u,x,y)^2 = (1 + square/2)*exact^2/4\n"

static void the_coefficients_hold_second_derivatives(void **state) {
    (void)state;
    assert_found(MONGE_AMPERE "guess u = square", 1000);
    assert_found(MONGE_AMPERE, 1000);
}

/* No linearisation of the eikonal equation meets data on all sides, but that at its solution. */
static void whole_steps_lead_astray(void **state) {
    (void)state;
    assert_found(PENTAGON "let exact = hypot(x + 2, y + 2)\n" VALUES "inside: dot(grad(u), grad(u)) = 1", 1000);
    assert_found(PENTAGON POSITIVE VALUES "inside: div((1 + 100*u^2)*grad(u)) = div((1 + 100*exact^2)*grad(exact))",
                 1000);
}

/* Blasius's constant. The far end changes it by less than 1e-10. */
static void the_boundary_layer_on_a_plate(void **state) {
    (void)state;
    const scripted run =
        converge_on_patches("interval 0 to 12; unknown u; inside: 2*diff(u,x,x,x) + u*diff(u,x,x) = 0\n"
                            "edge 0: u = 0; edge 0: diff(u,x) = 0; edge 1: diff(u,x) = 1",
                            (xg_options){.tolerance = 1e-10, .max_stages = 8});
    assert_near(value_of(run, "diff(u,x,x)", 0, 0), 0.332057336215, 1e-8);
    release(run);
}

/* The extreme velocities on the middle lines are Botella and Peyret's. */
static void continuation_reaches_the_cavity_at_1000(void **state) {
    (void)state;
    const scripted run =
        converge_on_patches("box (0, 0) to (1, 1); vector u; unknown p\n"
                            "inside: dot(grad(u), u) - 0.001*laplacian(u) + grad(p) = 0; inside: div(u) = 0\n"
                            "inside: mean(p) = 0; edges 0, 1, 3: u = 0; edge 2: u = (1, 0)",
                            (xg_options){.tolerance = 1e-5});
    assert_near(value_of(run, "u[0]", 0.5, 0.1717), -0.3885698, 1e-6);
    assert_near(value_of(run, "u[1]", 0.1578, 0.5), 0.3769447, 1e-6);
    assert_near(value_of(run, "u[1]", 0.9092, 0.5), -0.527077, 1e-6);
    release(run);
}

/* Bratu's problem has no solution beyond 3.5138, where the path from zero folds. */
static void continuation_does_not_pass_off_a_fold(void **state) {
    (void)state;
    xg_script *script = parse("interval 0 to 1; unknown u; inside: -laplacian(u) = 3.52*exp(u); boundary: u = 0");
    xg_solution *solution = solve(xg_script_problem(script), (xg_options){.tolerance = 1e-4});
    assert_false(xg_solution_converged(solution));
    assert_mentions(xg_solution_warning(solution, 0), "Newton");
    release((scripted){script, solution, {0}});
}

#define HARD_PART(part) "let part = " part "; let exact = part + sin(x + 2*y); guess u = part\n" VALUES
#define POISSON "inside: laplacian(u) = laplacian(exact)\n"
#define CUBIC "inside: laplacian(u) - u^3 = laplacian(exact) - exact^3\n"

static void a_guess_holds_the_hard_part(void **state) {
    (void)state;
    assert_found(PENTAGON HARD_PART("tanh(200*(x + 0.4*y - 0.1))") POISSON, 4000);
    assert_found(PENTAGON HARD_PART("tanh(100*(hypot(x - 0.1, y) - 0.4))") CUBIC, 6000);
    assert_found(PENTAGON HARD_PART("sin(150*x*y)") POISSON, 1000);
    assert_found("box (0, -0.8) to (0.9, 0.7); unknown u\n" HARD_PART("x^0.6") CUBIC, 1000);
    assert_found(LINE "let exact = tanh((x - 0.1)/0.001); guess u = tanh((x - 0.1)/0.0013)\n" VALUES
                      "inside: 0.5e-6*laplacian(u) + u - u^3 = 0; point (0.1): u = 0",
                 200);
}

/* Each flaw meets the equation at every point of a rule. */
static void the_flaws_of_a_guess_stay_out_of_the_solution(void **state) {
    (void)state;
    static const char *const flaws[] = {"1e-3*abs(x - 0.37)",
                                        "sqrt(2*(x - 0.37)^2)",
                                        "log(hypot(x - 0.03, y + 0.09))",
                                        "atan2(y + 0.09, x - 0.03)",
                                        "1e-3*im((1.4 + 0.2*i)/(x + i*y + 0.07 + 0.71*i))",
                                        "tanh(1e9*(x + y - 0.37))",
                                        "exp(-1e7*((x - 0.03)^2 + (y + 0.09)^2))"};
    for (size_t k = 0; k < COUNT(flaws); k++) {
        char text[400];
        snprintf(text, sizeof text, PENTAGON "let exact = sin(20*x*y); guess u = exact + %s\n" VALUES POISSON,
                 flaws[k]);
        const scripted run = converge_on_patches(text, (xg_options){.tolerance = 1e-5});
        assert_below(relative_error(run), 1e-5);
        assert_near(value_of(run, "u - exact", 0.0301, -0.09), 0, 1e-5);
        release(run);
    }
}

/* The transforms exp(u) and u + u^3 / 3 are harmonic. */
static void a_solve_resumes_at_a_reentrant_corner(void **state) {
    (void)state;
#define MODE LSHAPE "unknown u; let mode = 2 + radius(0)^(2/3)*sin(2*angle(0)/3)\n"
    static const char *const texts[] = {
        MODE "let exact = log(mode); inside: div(exp(u)*grad(u)) = 0\n" VALUES,
        MODE "let exact = 2*sinh(asinh(1.5*mode)/3); inside: div((1 + u^2)*grad(u)) = 0\n" VALUES};
    for (size_t k = 0; k < COUNT(texts); k++) {
        const scripted rough = converge_on_patches(texts[k], (xg_options){.tolerance = 1e-2});
        scripted next = {.script = parse(texts[k])};
        xg_start_from(xg_script_problem(next.script), rough.solution);
        release(rough);
        next.solution = converge(xg_script_problem(next.script), 1e-5);
        assert_below(relative_error(next), 1e-5);
        release(next);
    }
}

/* Where u_xx + 2 c u_xy + u_yy is the Laplacian, the opening of the L-shape is 2 pi - acos(-c). Here c = 0 at the
 * start, and 0.6 tanh(1) at the corner of the solution. */
static void corner_modes_follow_the_iterate(void **state) {
    (void)state;
    const scripted run =
        converge_on_patches(LSHAPE "unknown u; inside: -laplacian(u) - 1.2*tanh(u)*diff(u,x,y) = 1; boundary: u = 1",
                            (xg_options){.tolerance = 1e-7});
    const xg_corner corner = xg_vertex(xg_problem_domain(xg_script_problem(run.script)), 0);
    double real, imag;
    assert_int_equal(xg_corner_exponents(corner, 1, &real, &imag), 1);
    assert_near(real, 2.0 / 3, 1e-12);
    assert_int_equal(xg_solution_exponents(run.solution, corner, 1, &real, &imag), 1);
    assert_near(real, M_PI / (2 * M_PI - acos(-0.6 * tanh(1))), 1e-7);
    assert_in_range(last_stage(run.solution)->columns, 1, 5000); /* half of what the first modes take */
    release(run);
}

/* A coefficient c = 0.5 is fitted; and at the slope (1, 1) the minimal surface's operator has c = -1/2. */
static void exponents_follow_parameters_and_slopes(void **state) {
    (void)state;
    static const char *const texts[] = {
        "box (0, 0) to (1, 1); unknown u; parameter c = 0; let exact = exp(x - y)\n" VALUES
        "inside: laplacian(u) + 2*c*diff(u,x,y) = exact; point (0.3, 0.6): u = exact",
        "box (0, 0) to (1, 1); unknown u; let exact = x + y + 0.3*x^2*y^2\n" VALUES
        "inside: div(grad(u)/sqrt(1 + dot(grad(u), grad(u)))) = div(grad(exact)/sqrt(1 + dot(grad(exact), "
        "grad(exact))))"};
    for (size_t k = 0; k < COUNT(texts); k++) {
        const scripted run = converge_on_patches(texts[k], (xg_options){.tolerance = 1e-8});
        const xg_corner corner = xg_corner_at(xg_problem_domain(xg_script_problem(run.script)), AT(0, 0));
        double real, imag;
        assert_int_equal(xg_solution_exponents(run.solution, corner, 1, &real, &imag), 1);
        assert_near(real, M_PI / acos(k == 0 ? -0.5 : 0.5), 1e-5);
        release(run);
    }
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_conductivity_vanishes_at_zero),
                                       cmocka_unit_test(a_regularised_conductivity_all_but_vanishes),
                                       cmocka_unit_test(an_equation_is_not_finite_at_zero),
                                       cmocka_unit_test(only_radiation_holds_the_constant),
                                       cmocka_unit_test(a_parameter_multiplies_the_principal_part),
                                       cmocka_unit_test(the_coefficients_hold_second_derivatives),
                                       cmocka_unit_test(whole_steps_lead_astray),
                                       cmocka_unit_test(the_boundary_layer_on_a_plate),
                                       cmocka_unit_test(continuation_does_not_pass_off_a_fold),
                                       cmocka_unit_test(a_guess_holds_the_hard_part),
                                       cmocka_unit_test(the_flaws_of_a_guess_stay_out_of_the_solution),
                                       cmocka_unit_test(a_solve_resumes_at_a_reentrant_corner),
                                       cmocka_unit_test(corner_modes_follow_the_iterate),
                                       cmocka_unit_test(exponents_follow_parameters_and_slopes)};
    const struct CMUnitTest slow[] = {cmocka_unit_test(continuation_reaches_the_cavity_at_1000)};
    return wants_long(argc, argv) ? cmocka_run_group_tests(slow, NULL, NULL)
                                  : cmocka_run_group_tests(tests, NULL, NULL);
}
