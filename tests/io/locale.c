/* A locale with decimal commas changes nothing. The test compiles one of its own, and skips without localedef. */
#include "io/scratch.h"

#include <locale.h>

static bool use_decimal_commas(const char *folder) {
    write_text("source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    return system("localedef -c -i ./source ./comma >/dev/null 2>&1") != -1 && setenv("LOCPATH", folder, 1) == 0 &&
           setlocale(LC_NUMERIC, "comma");
}

static void numbers_keep_their_point(void **state) {
    if (!use_decimal_commas(*state))
        skip();
    const solved s = solve_text(SADDLE "tolerance 0.5");
    assert_near(xg_script_options(s.script, NULL)->tolerance, 0.5, 0);
    const xg_named field = {"f", formula(s.problem, "1.5*x")};
    assert_true(xg_write_samples(s.solution, 1, &field, 1, AT(0.5, 0.25), "samples", NULL));
    assert_string_equal(contents("samples"), "x,y,f\n0.5,0.25,0.75\n");
    size_t count;
    double *points = xg_read_points("samples", 2, &count, NULL);
    assert_true(points && points[1] == 0.25);
    free(points);
    assert_true(xg_solution_save(s.solution, "saved", NULL));
    const solved copy = load("saved"), fixture = load(DATA "lshape-v1.json");
    assert_near(value_at(copy, "u", AT(0.5, 0.25)), value_at(s, "u", AT(0.5, 0.25)), 0);
    char text[8];
    snprintf(text, sizeof text, "%.1f", 0.5);
    assert_string_equal(text, "0,5");
    setlocale(LC_NUMERIC, "C");
    free_solved(load("saved"));
    free_solved(fixture);
    free_solved(copy);
    free_solved(s);
}

static void check_trace(const char *line, void *context) {
    for (const char *c = line + 1; *line && *c; c++) {
        const bool between_digits = strspn(c - 1, "0123456789") && strspn(c + 1, "0123456789");
        if (between_digits && *c == ',')
            fail_msg("%s", line);
        *(bool *)context |= between_digits && *c == '.';
    }
}

static void messages_keep_their_point(void **state) {
    if (!use_decimal_commas(*state))
        skip();
    const plane refused = plane_on(4, square_vertices);
    xg_disc_hole(refused.domain, AT(0, 0), -0.5);
    assert_refused(refused.problem, "the radius is -0.5,");

    const plane self = plane_on(6, lshape_vertices);
    const xg_expr radius = xg_radius(xg_vertex(self.domain, 0));
    xg_term_weight(xg_equation(self.domain, xg_laplacian(self.u), xg_const(-1)), xg_pow(radius, xg_const(2.5)));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    bool has_point = false;
    xg_solution *solution =
        solve(self.problem, (xg_options){.max_stages = 1, .trace = check_trace, .context = &has_point});
    assert_true(has_point);
    assert_mentions(xg_solution_warning(solution, 0), "r^2.5");
    assert_true(isnan(xg_solution_value(solution, self.u, AT(2.5, 0.25))));
    assert_mentions(xg_solution_error(solution), "(2.5, 0.25)");
    finish(self.problem, solution);

    xg_tape *tape = xg_tape_new();
    FILE *stream = fopen("graph", "w");
    assert_true(xg_tape_dump(tape, 1, (xg_expr[]){xg_scale(0.5, xg_input(tape))}, XG_DUMP_TEXT, stream));
    fclose(stream);
    assert_mentions(contents("graph"), "0.5");
    xg_tape_free(tape);
    setlocale(LC_NUMERIC, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_keep_their_point),
                                       cmocka_unit_test(messages_keep_their_point)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
