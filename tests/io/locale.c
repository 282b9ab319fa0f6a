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

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_keep_their_point)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
