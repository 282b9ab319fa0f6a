/* Problem files declare what C declares, however they were saved. */
#include "io/scratch.h"
#include "pde/model/problem.h"

static void the_lshape_file_agrees_with_c_to_the_bit(void **state) {
    (void)state;
    xg_script *script = xg_script_read(DATA "../../../examples/problems/lshape.xgnn", NULL);
    const plane p = torsion_on(6, lshape_vertices);
    xg_solution *from_c = converge(p.problem, 1e-9);
    const solved s = {script, xg_script_problem(script),
                      solve(xg_script_problem(script), *xg_script_options(script, NULL))};
    for (size_t k = 0; k < 5; k++)
        assert_near(value_at(s, "u", lshape_values[k]), xg_solution_value(from_c, p.u, lshape_values[k]), 0);
    assert_below(lshape_error(s.solution, formula(s.problem, "u")), 1e-9);
    free_solved(s);
    finish(p.problem, from_c);
}

static void assert_is_the_triangle(const char *path) {
    xg_message error;
    xg_script *script = xg_script_read(path, &error);
    if (!script)
        fail_msg("%s", error.text);
    xg_problem *problem = xg_script_problem(script);
    assert_int_equal(problem->domain->vertex_count, 3);
    assert_near(problem->domain->measure, 0.75, 0);
    assert_near(problem->domain->low[1], -1.5, 0);
    assert_int_equal(problem->term_count, 1);
    assert_true(xgi_same(problem->terms[0].residual, formula(problem, "-laplacian(u) - 1")));
    assert_near(xg_script_options(script, NULL)->tolerance, 1e-3, 0);
    xg_script_free(script);
}

#define AFTER_THE_TRIANGLE "unknown u\ninside: -laplacian(u) = 1\ntolerance 1e-3"

static void files_are_read_as_people_save_them(void **state) {
    (void)state;
    static const char *const forms[] = {
        "polygon (0,0) (0,-1.5) (1,0)\r\nunknown u\r\ninside: -laplacian(u) = 1\r\ntolerance 1e-3\r\n\x1A",
        "\xEF\xBB\xBFpolygon (0,0), (0,-1.5), (1,0)\runknown u\r\r\rinside: -laplacian(u) = 1\rtolerance = 1E-3",
        "# caf\xE9\n\n\tPOLYGON\t(0,\t0)\t(0,-1.5) (1,0) \nUnknown u # it\nINSIDE : -Laplacian(u)=1\nTolerance: .001",
        "polygon (0,0) (0,-1.5) (1,0); unknown u;\ninside: -laplacian(u) = 1; tolerance 1e-3;",
        "polygon\xC2\xA0(0,0) (0,−1.5) (1,0)\nunknown u\ninside: –laplacian(u) = 1\ntolerance 1e−3",
        "polygon (0,0),\n (0,\n-1.5), # bottom\n (1,0)\nunknown u\ninside: -laplacian(u) =\n 1\ntolerance 1e-3",
        "polygon (0,0) (0,-0.15D+1) (10d-1,0)\nunknown u\ninside: -laplacian(u) = 1.D0\ntolerance 1.0D-3",
        "polygon\n(0, 0)\n\n(0, -1.5) # bottom\n(1, 0)\n" AFTER_THE_TRIANGLE,
        "polygon (0, 0)\narc(0)\n[0, -1.5],\n(1, 0),\n" AFTER_THE_TRIANGLE,
        "polygon\n0 0\n0 -1.5\n+1\t-0 # right\n0 0\n" AFTER_THE_TRIANGLE,
        "polygon\n0,0\n0, -1.5D0,\n1,0,\n\n" AFTER_THE_TRIANGLE,
        "let a = (0, -1.5)\npolygon (0, 0),\na\n-1*(-1, 0)\n" AFTER_THE_TRIANGLE};
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++) {
        write_text("form", forms[k]);
        assert_is_the_triangle("form");
    }
    for (size_t k = 0; k < 6; k++) {
        write_wide("form", forms[0], k < 4 ? 2 : 4, k % 2, k >= 2);
        assert_is_the_triangle("form");
    }
}

static void all_statements_are_declared(void **state) {
    (void)state;
    xg_script *script = parse("let w = 4; polygon (0,0) (w,0) (w,2) arc(90°) (0,2)\n"
                              "hole disc (1,1) radius 0.25; hole polygon (2,0.5) (3,0.5) (3,1.5)\n"
                              "unknown p, q; vector v; parameter m = 0.5 from 0 to 1\n"
                              "edges 0, 2 to 3: p = 0, norm 1, penalty 10, weight radius(0)\n"
                              "hole 1 edge 2: q = 1; hole 0: v = 0; point (0.5, 0.5): q = 2\n"
                              "edges 1, 3: periodic p; inside: mean(q) = 3\n"
                              "enrich p at vertex 1: x^m and y; enrich v: (y, x); manual (0, 0); guess q = x\n"
                              "seed 7; max_stages 3; training never; plain_norms; time_limit 2.5");
    const xg_problem *problem = xg_script_problem(script);
    const xgi_term *terms = problem->terms;
    assert_near(problem->domain->measure, 8 + 2 * (M_PI - 2) - M_PI / 16 - 0.5, 1e-13);
    assert_true(problem->field_count == 4 && problem->term_count == 7 && problem->parameters[0].high == 1);
    assert_true(terms[1].region.first == 2 && terms[1].region.count == 2);
    assert_true(terms[1].order == 1 && terms[1].penalty == 10 && terms[1].has_weight);
    assert_true(terms[2].region.first == 8 && terms[3].region.first == 4 && terms[4].region.kind == XGI_REGION_POINT);
    assert_true(terms[5].kind == XGI_TERM_PERIODIC && terms[5].opposite == 3 && terms[6].kind == XGI_TERM_MEAN);
    assert_true(problem->enrichment_count == 3 && problem->enrichments[1].corner == 1);
    assert_true(problem->manual_corner_count == 1 && problem->unknowns[1].has_guess);
    const xg_options *options = xg_script_options(script, NULL);
    assert_true(options->seed == 7 && options->max_stages == 3 && options->training == XG_TRAIN_NEVER);
    assert_true(options->plain_norms && options->time_limit == 2.5);
    xg_script_free(script);

    const struct {
        const char *text;
        double measure;
    } shapes[] = {{"interval -3 to -1; unknown u", 2},
                  {"let h = max(1, 3); box (0, 0, 0) to (1, 2, h); unknown u", 6},
                  {"disc (5, 5) radius 2; unknown u", 4 * M_PI},
                  {"sector (0, 0) radius 2 from -pi/2 to pi; unknown u", 3 * M_PI}};
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        script = parse(shapes[k].text);
        assert_near(xg_script_problem(script)->domain->measure, shapes[k].measure, 1e-13);
        xg_script_free(script);
    }
}

static void values_can_be_set(void **state) {
    (void)state;
    xg_message error;
    xg_script *script = parse("let w = 1; box (0, 0) to (w, 2*w); unknown u; parameter m = 0 from 0 to 1");
    assert_true(xg_script_set(script, 2, (const char *[]){"w", "m"}, AT(3, 0.5), &error));
    assert_false(xg_script_set(script, 1, (const char *[]){"m"}, AT(2), &error));
    assert_mentions(error.text, "does not hold 2");
    assert_false(xg_script_set(script, 1, (const char *[]){"h"}, AT(2), &error));
    assert_mentions(error.text, "no 'let h'");
    assert_true(xg_script_set(script, 0, NULL, NULL, &error));
    assert_near(xg_script_problem(script)->domain->measure, 18, 0);
    assert_near(xg_script_problem(script)->parameters[0].start, 0.5, 0);
    xg_script_free(script);
}

static void doubtful_files_are_refused_with_line_and_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"let d = 3; interval 0 to 2d-1", "'d' is a name here"},
        {"polygon\n0 0\n0,5 1,5\n1 0\n", "line 3, column 1: expected a point"},
        {"polygon\n0 0\n1-1\n1 0\n", "line 3, column 1: expected a point"},
        {"polygon\n0 0 0\n", "line 2, column 1: expected a point"},
        {"polygon\nunknown u\n", "line 1, column 8: expected a point"},
        {"My problem\n" SQUARE, "line 1, column 1: expected a keyword"},
        {"polygon (0,0) (0,5, 1) (1,0)", "column 15: expected a point (x, y), but this has 3 entries"},
        {"polygon (0;0) (1;0) (1;1)", "found ';'"},
        {"polygon 0 0 1 0 1 1", "expected a point (x, y)"},
        {"\npolygon (0,0) (1,1) (1,0) (0,1)", "line 2, column 1"},
        {SQUARE "\nboundary: u = 0,5", "line 2, column 17"},
        {SQUARE "\ntolerance 0,001", "decimal point"},
        {SQUARE "\ntolerance 1,5e-3", "decimal point"},
        {SQUARE "\ninside: u = 1\n - x", "line 3, column 2: expected a keyword"},
        {SQUARE "\ninside: u = (1\nboundary: u = 0", "line 3"},
        {SQUARE "seed 1; seed 2", "given twice"},
        {SQUARE "max_stages 2.5", "whole"},
        {SQUARE "edge 4: u = 0", "the edges are 0 to 3"},
        {SQUARE "edges 0 to 2, 1: u = 0", "listed twice"},
        {SQUARE "hole 0: u = 0", "no such hole"},
        {SQUARE "let x = 1", "'x' is taken"},
        {SQUARE "inside: U = 0", "'U' is unknown"},
        {SQUARE "inside: grad(u) = 1", "shape mismatch"},
        {"unknown u; inside: u = 0", "domain must be declared first"},
        {"disc (0, 0) radius 1", "no unknown"},
        {"", "no domain"}};
    xg_message error;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        assert_null(xg_script_parse(cases[k][0], &error));
        assert_mentions(error.text, cases[k][1]);
    }
    write_text("large", "");
    assert_int_equal(truncate("large", 2 << 20), 0);
    assert_null(xg_script_read("large", &error));
    assert_mentions(error.text, "large: the file is larger than the limit of 1 MiB");
    assert_null(xg_script_read("absent", &error));
    assert_mentions(error.text, "absent: cannot open");
    assert_null(xg_script_read(NULL, NULL));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lshape_file_agrees_with_c_to_the_bit),
        cmocka_unit_test(files_are_read_as_people_save_them), cmocka_unit_test(all_statements_are_declared),
        cmocka_unit_test(values_can_be_set), cmocka_unit_test(doubtful_files_are_refused_with_line_and_cause)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
