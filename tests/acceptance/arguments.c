/* NULL, NaN, infinity and handles from another problem, in each call that takes them: an error, and no crash. */
#include "acceptance.h"

/* Each line of a table makes one bad call on a sound problem `p`, which must then be refused with these words. */
#define REFUSES(call, words)                                                                                           \
    do {                                                                                                               \
        const plane p = torsion_on(6, lshape_vertices);                                                                \
        (void)(call);                                                                                                  \
        check_refusal(p.problem, #call, words);                                                                        \
    } while (0)

static size_t failures;

static void check_refusal(xg_problem *problem, const char *call, const char *words) {
    xg_solution *solution = xg_solve(problem, &(xg_options){.max_stages = 1});
    const char *message = xg_problem_error(problem);
    if (solution || !message || !strstr(message, words)) {
        print_error("%s gave \"%s\", without \"%s\"\n", call, message ? message : "no error", words);
        failures++;
    }
    finish(problem, solution);
}

static int count_from_zero(void **state) {
    (void)state;
    failures = 0;
    return 0;
}

static xg_corner first(plane p) {
    return xg_vertex(p.domain, 0);
}

static xg_term rim(plane p) {
    return xg_equation(xg_boundary(p.domain), p.u, xg_const(0));
}

static void null_pointers(void **state) {
    (void)state;
    double number;
    REFUSES(xg_hole(p.domain, 3, NULL, NULL), "NULL");
    REFUSES(xg_disc_hole(p.domain, NULL, 0.1), "NULL");
    REFUSES(xg_point(p.domain, NULL), "NULL");
    REFUSES(xg_corner_at(p.domain, NULL), "NULL");
    REFUSES(xg_corner_position(first(p), NULL), "NULL");
    REFUSES(xg_corner_exponents(first(p), 1, &number, NULL), "NULL");
    REFUSES(xg_corner_loss(first(p), 1, NULL, NULL), "xg_corner_loss");
    REFUSES(xg_unknown(p.problem, NULL), "name");
    REFUSES(xg_vector_unknown(p.problem, NULL), "name");
    REFUSES(xg_parameter(p.problem, NULL, 1), "name");
    REFUSES(xg_data(p.problem, NULL, NULL), "NULL");
    REFUSES(xg_formula(p.problem, NULL, 0, NULL), "NULL");
    REFUSES(xg_formula(p.problem, "x", 1, NULL), "NULL");
    REFUSES(xg_formula_equation(p.domain, NULL, 0, NULL), "NULL");
    REFUSES(xg_start_from(p.problem, NULL), "NULL");
    REFUSES(xg_equation(p.domain, p.u, xg_vector(2, NULL)), "xg_vector");
    REFUSES(xg_equation(p.domain, p.u, xg_matrix(2, 2, NULL)), "xg_matrix");
    REFUSES(xg_equation(p.domain, p.u, xg_apply(NULL, &p.x)), "xg_apply");
    REFUSES(xg_equation(p.domain, p.u, (xg_expr){0}), "xg_equation");
    REFUSES(xg_equation((xg_region){0}, p.u, p.x), "xg_equation");
    REFUSES(xg_enrich((xg_corner){0}, p.u, p.x), "xg_enrich");
    assert_int_equal(failures, 0);
}

static void refuses_number(double bad) {
    REFUSES(xg_hole(p.domain, 3, AT(0.2, 0.2, 0.4, 0.2, 0.3, bad), NULL), "finite");
    REFUSES(xg_hole(p.domain, 3, AT(0.2, 0.2, 0.4, 0.2, 0.3, 0.4), AT(0, bad, 0)), "finite");
    REFUSES(xg_disc_hole(p.domain, AT(0.5, 0.5), bad), "xg_disc_hole");
    REFUSES(xg_disc_hole(p.domain, AT(bad, 0.5), 0.1), "xg_disc_hole");
    REFUSES(xg_point(p.domain, AT(bad, 0.5)), "xg_point");
    REFUSES(xg_corner_at(p.domain, AT(bad, 0)), "xg_corner_at");
    REFUSES(xg_parameter(p.problem, "k", bad), "xg_parameter");
    REFUSES(xg_term_norm(rim(p), bad), "xg_term_norm");
    REFUSES(xg_term_penalty(rim(p), bad), "xg_term_penalty");
    REFUSES(xg_term_weight(rim(p), xg_const(bad)), "weight");
    REFUSES(xg_cutoff(first(p), 0.1, bad), "xg_cutoff");
    REFUSES(xg_equation(p.domain, p.u, xg_const(bad)), "the data are");
    REFUSES(xg_equation(p.domain, xg_scale(bad, p.u), p.x), "equation 3");
    REFUSES(xg_mean(p.domain, p.u, xg_const(bad)), "equation 3");
    REFUSES(xg_initial_guess(p.u, xg_const(bad)), "initial guess");
    REFUSES(xg_enrich(first(p), p.u, xg_laplace_mode(first(p), XG_DIRICHLET_DIRICHLET, xg_const(bad))), "enrichment");
    REFUSES(xg_enrich_power(first(p), (xg_complex){xg_const(bad), xg_const(0)}), "xg_");

    xg_problem *problems[] = {xg_problem_new(1), xg_problem_new(2), xg_problem_new(2), xg_problem_new(3)};
    xg_interval(problems[0], 0, bad);
    xg_disc(problems[1], AT(0, 0), bad);
    xg_sector(problems[2], AT(0, 0), 1, 0, bad);
    xg_box(problems[3], AT(0, 0, 0), AT(1, bad, 1));
    const char *const calls[] = {"xg_interval", "xg_disc", "xg_sector", "xg_box"};
    for (size_t k = 0; k < COUNT(calls); k++)
        check_refusal(problems[k], calls[k], calls[k]);
    double real, imag;
    assert_int_equal(xg_family_exponents(XG_NO_SLIP_EVEN, bad, 1, &real, &imag), 0);
}

static void numbers_that_are_not_finite(void **state) {
    (void)state;
    refuses_number(NAN);
    refuses_number(INFINITY);
    refuses_number(-INFINITY);
    REFUSES(xg_parameter_range(xg_parameter(p.problem, "k", 1), NAN, 2), "xg_parameter_range");
    assert_int_equal(failures, 0);
}

/* The error goes to the problem of the first argument. */
static void handles_of_another_problem(void **state) {
    (void)state;
    const plane q = torsion_on(6, lshape_vertices);
    REFUSES(xg_add(p.u, q.u), "xg_add");
    REFUSES(xg_diff(p.u, q.x), "xg_diff");
    REFUSES(xg_equation(p.domain, q.u, q.x), "xg_equation");
    REFUSES(xg_mean(p.domain, q.u, xg_const(1)), "xg_mean");
    REFUSES(xg_periodic(xg_edge(p.domain, 0), xg_edge(q.domain, 2), p.u), "xg_periodic");
    REFUSES(xg_term_weight(rim(p), q.x), "xg_term_weight");
    REFUSES(xg_form_load(p.domain, q.u), "xg_form_load");
    REFUSES(xg_enrich(first(p), p.u, q.x), "xg_enrich");
    REFUSES(xg_enrich(first(p), q.u, p.x), "xg_enrich");
    REFUSES(xg_enrich_domain(p.domain, p.u, q.x), "xg_enrich_domain");
    REFUSES(xg_enrich_power(first(p), (xg_complex){q.x, xg_const(0)}), "xg_enrich_power");
    REFUSES(xg_initial_guess(p.u, q.x), "xg_initial_guess");
    REFUSES(xg_laplace_mode(first(p), XG_DIRICHLET_DIRICHLET, q.x), "different tapes or problems");
    REFUSES(xg_formula(p.problem, "a + u", 1, &(xg_named){"a", q.x}), "different tapes or problems");
    xg_problem_free(q.problem);
    assert_int_equal(failures, 0);
}

static void a_solution_survives_bad_questions(void **state) {
    (void)state;
    const plane p = torsion_on(6, lshape_vertices), q = torsion_on(6, lshape_vertices);
    xg_solution *solution = converge(p.problem, 1e-8);
    double real = 0, imag = 0;
    size_t steps;
    assert_true(isnan(xg_solution_value(solution, p.u, AT(NAN, 0.5))));
    assert_true(isnan(xg_solution_value(solution, p.u, AT(0.5, INFINITY))));
    assert_true(isnan(xg_solution_value(solution, (xg_expr){0}, AT(0.5, 0.5))));
    assert_int_equal(xg_solution_values(solution, p.u, 1, NULL, &real), 0);
    assert_int_equal(xg_solution_values(solution, p.u, 1, AT(0.5, 0.5), NULL), 0);
    assert_true(isnan(xg_solution_integral(solution, (xg_region){0}, p.u)));
    assert_int_equal(xg_solution_intensities(solution, first(q), 1, &real, &imag), 0);
    assert_int_equal(xg_solution_intensities(solution, first(p), 1, NULL, &imag), 0);
    assert_true(isnan(xg_solution_value(solution, xg_solution_basis(solution, 0, XG_WHOLE, p.u), AT(0.5, 0.5))));
    assert_null(xg_solution_path(solution, NULL));
    assert_null(xg_solution_path(NULL, &steps));
    assert_int_equal(xg_solution_objective(solution, q.u), XG_JOINT_OBJECTIVE);
    assert_non_null(xg_solution_error(solution));
    assert_below(lshape_error(solution, p.u), 1e-8);
    xg_problem_free(q.problem);
    finish(p.problem, solution);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test_setup(null_pointers, count_from_zero),
                                       cmocka_unit_test_setup(numbers_that_are_not_finite, count_from_zero),
                                       cmocka_unit_test_setup(handles_of_another_problem, count_from_zero),
                                       cmocka_unit_test(a_solution_survives_bad_questions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
