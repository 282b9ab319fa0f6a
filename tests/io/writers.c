/* CSV, JSON and VTU hold the right numbers, and names stay text. */
#include "io/scratch.h"

#include <jansson.h>

static const char hostile[] = "=<a>&\"b\",'c'";

static void samples_read_back_exactly(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    const xg_named fields[] = {{hostile, formula(s.problem, "x")}, {"g\n\xFF", formula(s.problem, "(2, y)")}};
    const double points[] = {0.1, 1.0 / 3, 1, 0.5};
    assert_true(xg_write_samples(s.solution, 2, fields, 2, points, "samples", NULL));
    assert_string_equal(contents("samples"), "x,y,\"'=<a>&\"\"b\"\",'c'\",\"g \xEF\xBF\xBD[0]\",\"g \xEF\xBF\xBD[1]\"\n"
                                             "0.1,0.33333333333333331,0.1,2,0.33333333333333331\n1,0.5,1,2,0.5\n");
    size_t count;
    double *again = xg_read_points("samples", 2, &count, NULL);
    assert_true(again && count == 2 && again[1] == points[1]);
    free(again);
    xg_message error;
    assert_false(xg_write_samples(s.solution, 2, fields, 2, AT(0, 0, 2, 0), "samples", &error));
    assert_mentions(error.text, "point 2 of 2, (2, 0), is outside");
    assert_near(xg_solution_rms(s.solution, formula(s.problem, "(u, 0)"), NULL), 1.0 / 3, 1e-9);
    free_solved(s);
}

static double number_in(const json_t *object, const char *key) {
    return json_number_value(json_array_get(json_object_get(object, key), 0));
}

static void report_history_and_grid_keep_names_as_text(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, lshape_vertices);
    const xg_expr u = xg_unknown(problem, hostile), mu = xg_parameter(problem, "@μ", 0.5);
    xg_equation(domain, xg_laplacian(u), xg_const(0));
    xg_equation(xg_edge(domain, 0), u, xg_const(0));
    xg_equation(xg_edge(domain, 5), u, xg_const(0));
    xg_equation(xg_edges(domain, 1, 4), u, xg_scale(3, wedge_mode(xg_vertex(domain, 0), xg_const(2.0 / 3))));
    xg_enrich(xg_vertex(domain, 0), u, wedge_mode(xg_vertex(domain, 0), mu));
    xg_solution *solution = converge(problem, 1e-6);

    assert_true(xg_write_report(solution, "report", NULL));
    json_t *report = json_load_file("report", 0, NULL);
    assert_string_equal(json_string_value(json_object_get(report, "exponents_of")), hostile);
    assert_true(json_is_true(json_object_get(report, "converged")));
    assert_near(json_real_value(json_object_get(report, "estimate")), xg_solution_estimate(solution), 0);
    const json_t *mode =
        json_array_get(json_object_get(json_array_get(json_object_get(report, "corners"), 0), "modes"), 0);
    assert_near(number_in(mode, "exponent"), 2.0 / 3, 1e-10);
    assert_near(number_in(mode, "intensity"), 3, 1e-6);
    json_decref(report);

    assert_true(xg_write_history(solution, "history", NULL));
    assert_mentions(contents("history"), "stage,width,columns,rows,eta,estimate,seconds,\"'@μ\"\n1,");
    assert_true(xg_write_vtu(solution, 1, &(xg_named){hostile, xg_const(1)}, "grid", NULL));
    assert_mentions(contents("grid"), "Name=\"=&#60;a&#62;&#38;&#34;b&#34;,&#39;c&#39;\"");
    assert_true(xg_solution_save(solution, "saved", NULL));
    const solved copy = load("saved");
    assert_string_equal(xg_problem_unknown(copy.problem, 0).name, hostile);
    free_solved(copy);
    finish(problem, solution);
}

static void bad_arguments_get_errors(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    const plane other = plane_on(4, square_vertices);
    xg_message error;
    assert_false(xg_write_vtu(s.solution, 1, &(xg_named){"u", other.u}, "grid", &error));
    assert_mentions(error.text, "different tapes");
    assert_false(xg_write_vtu(s.solution, 1, NULL, "grid", &error));
    assert_mentions(error.text, "no name");
    assert_false(xg_write_history(s.solution, NULL, &error));
    assert_mentions(error.text, "the path is NULL");
    assert_false(xg_write_report(s.solution, "absent/report", &error));
    assert_mentions(error.text, "absent/report: cannot write the file: No such file");
    assert_false(xg_write_samples(s.solution, 0, NULL, 1, AT(NAN, 0), "samples", NULL));
    assert_false(xg_write_report(NULL, "a", NULL) || xg_write_history(NULL, "a", NULL) ||
                 xg_solution_save(NULL, "a", NULL) || xg_write_vtu(NULL, 0, NULL, "a", NULL) ||
                 xg_write_samples(NULL, 0, NULL, 0, NULL, "a", NULL));
    assert_null(xg_solution_load("saved", NULL, NULL));
    assert_null(xg_solution_error(s.solution));
    xg_problem_free(other.problem);
    free_solved(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(samples_read_back_exactly),
                                       cmocka_unit_test(report_history_and_grid_keep_names_as_text),
                                       cmocka_unit_test(bad_arguments_get_errors)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
