/* Tables of points are read rightly or refused, never misread. */
#include "io/scratch.h"

static void assert_two_points(const char *form) {
    xg_message error;
    size_t count;
    double *points = xg_read_points("points", 2, &count, &error);
    if (!points || count != 2 || points[0] != 0.5 || points[1] != -1.25 || points[2] != 3 || points[3] != 1e-3)
        fail_msg("%s: %s", form, error.text);
    free(points);
}

static void tables_are_read_as_people_save_them(void **state) {
    (void)state;
    static const char *const forms[] = {
        "x,y\r\n0.5,-1.25\r\n3,1e-3\r\n",
        "\uFEFF0.5,-1.25\r3,1e-3",
        "  0.5   -1.25\n\n\n3\t1.0D-3 \n",
        "0.5\t-1.25\n3\t.001\n",
        "0.5,\t-1.25\n3 , +1E-3,\n",
        "X;Y\n0,5;-1,25\n;\n3;0,001\n",
        "sep=;\n0.5;−1.25\n3;1e−3\n",
        "\"x\",\"y\"\n\"0,5\",\"-1,25\"\n\"3\",\"0,001\"\n",
        "Probes of run 12\n\n0.5,-1.25\n# and\n3,0.001\n",
        "Probes, 2024\nMa\337e,,\nname,Y (m),X (m),u\n\"a, b\",-1.25,0.5,7\nc,0.001,3\n",
        "first,second\n0.5,-1.25\n3,0.001\n",
        "####\n# y x\n-1.25 0.5\n0.001 3\n",
        "(0.5, -1.25)\n(3, 0.001)\n"};
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++) {
        write_text("points", forms[k]);
        assert_two_points(forms[k]);
    }
    for (size_t k = 0; k < 4; k++) {
        write_wide("points", forms[0], 2, k % 2, k / 2);
        assert_two_points("UTF-16");
    }
}

static void doubtful_tables_are_refused_with_line_and_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"0,5,1,25\n", "line 1: expected 2 columns, but found 4"},
        {"x,y\n0,5,1\n", "line 2: expected 2 columns"},
        {"x;y\n1,250;2\n", "line 2: in '1,250' the ',' may mark decimals or thousands"},
        {"0,5;1\n1.250;2\n", "line 2: in '1.250'"},
        {"0,5;1\n0.5;2\n", "line 2: '0.5' has a decimal point"},
        {"0.5,O.5\n1,2\n", "line 1: expected a number for y, but found 'O.5'"},
        {"O.5,0.5\n1,2\n", "line 1"},
        {"O.5 0.5\n1 2\n", "line 1"},
        {"nan,nan\n1,2\n", "line 1"},
        {"pi/4,pi/4\n1,2\n", "line 1"},
        {"y,u\n1,2\n", "line 1"},
        {"1,2\n#N/A,3\n", "line 2: expected a number for x, but found '#N/A'"},
        {"#WERT!;3\n1;2\n", "line 1"},
        {"1,2\n3\n", "line 2: expected 2 columns, but found 1"},
        {"1,2\n,3\n", "line 2: expected a number for x"},
        {"1,2\n3,1e999\n", "line 2"},
        {"1,2\ntotal,3\n", "line 2"},
        {"x,y\n", "no points"}};
    xg_message error;
    size_t count;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        write_text("points", cases[k][0]);
        if (xg_read_points("points", 2, &count, &error))
            fail_msg("%s was read", cases[k][0]);
        assert_mentions(error.text, cases[k][1]);
    }
    write_text("points", "0,5\n");
    assert_null(xg_read_points("points", 1, &count, &error));
    assert_mentions(error.text, "line 1: expected 1 column");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(tables_are_read_as_people_save_them),
                                       cmocka_unit_test(doubtful_tables_are_refused_with_line_and_cause)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
