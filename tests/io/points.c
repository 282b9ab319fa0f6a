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

static void assert_all_read(size_t count, const char *const *forms) {
    for (size_t k = 0; k < count; k++) {
        write_text("points", forms[k]);
        assert_two_points(forms[k]);
    }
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
        "```csv\n0.5,-1.25\n3,0.001\n```",
        "```\ny x\n-1.25 0.5\n0.001 3\n```\n",
        "# y x\n-1.25 0.5\n# y x\n# x against y\n0.001 3\n",
        "(0.5, -1.25)\n(3, 0.001)\n"};
    assert_all_read(sizeof forms / sizeof *forms, forms);
    for (size_t k = 0; k < 4; k++) {
        write_wide("points", forms[0], 2, k % 2, k / 2);
        assert_two_points("UTF-16");
    }
}

static void decorated_names_pick_their_columns(void **state) {
    (void)state;
    static const char *const headers[] = {"y/m,x/m",
                                          "Ypos,Xpos",
                                          "pos_y,pos_x",
                                          "YPOS (mm),XPOS (mm)",
                                          "posY,posX",
                                          "yc,xc",
                                          "py,px",
                                          "y-coordinate,x-coordinate",
                                          "Y Location [m],X Location [m]",
                                          "y in mm,x in mm",
                                          "'y','x'",
                                          "\"y, m\",\"x, m\"",
                                          "Position (y),Position (x)",
                                          "probe.y,probe.x",
                                          "y1,x1",
                                          "x2,x1",
                                          "x[1],x[0]",
                                          "Points:1,Points:0",
                                          "northing,easting",
                                          "lat,lon",
                                          "y_mm,x_coordinate",
                                          "ｙ,ｘ",
                                          "# y (m), x (m)",
                                          "#y,x",
                                          "% Ypos Xpos",
                                          "// y x",
                                          "## y\tx",
                                          "#\ty\tx",
                                          "# Columns: y x",
                                          "VARIABLES = \"Y\", \"X\"",
                                          "y / m x / m",
                                          "Y Position X Position",
                                          "Position Y Position X",
                                          "y in m x in m",
                                          "y,x\nmm,mm",
                                          "y,x\n(m),(m)\n------",
                                          "\"y\n(m)\",\"x\n(m)\"",
                                          "x y data\n\ny,x",
                                          "# x y\ny,x",
                                          "y,x\n# x y",
                                          "# y x\n# written on 3 May"};
    static const char *const rows[] = {"-1.25,0.5\n0.001,3\n", "-1.25 0.5\n0.001 3\n", "-1,25;0,5\n0,001;3\n"};
    for (size_t k = 0; k < sizeof headers / sizeof *headers; k++)
        for (size_t j = 0; j < sizeof rows / sizeof *rows; j++) {
            char text[128];
            snprintf(text, sizeof text, "%s\n%s", headers[k], rows[j]);
            assert_all_read(1, (const char *[]){text});
        }
}

static void words_between_blanks_are_grouped(void **state) {
    (void)state;
    static const char *const forms[] = {"x (m) y (m) z (m)\n0.5 -1.25 0\n3 0.001 0\n",
                                        "T (deg C) y [m] x [m]\n7 -1.25 0.5\n8 0.001 3\n",
                                        "Point ID x y T\n1 0.5 -1.25 300\n2 3 0.001 301\n",
                                        "Point ID x y T\nA 0.5 -1.25 300\nB 3 0.001 301\n",
                                        "Node ID x y\n7 1 0.5 -1.25\n8 2 3 0.001\n",
                                        "Point ID x y Total Pressure u\n1 0.5 -1.25 7 8\n2 3 0.001 7 8\n",
                                        "Wall shear  y   x   Heat flux  u\n7 -1.25 0.5 8 9\n7 0.001 3 8 9\n",
                                        "Node Number X Location (m) Y Location (m) T\n1 0.5 -1.25 7\n2 3 0.001 7\n",
                                        "id x y T(x, y)\n1 0.5 -1.25 7\n2 3 0.001 7\n",
                                        "x y Sensor 1\n0.5 -1.25 7\n3 0.001\n",
                                        "id x y note\n1 0.5 -1.25\n2 3 0.001 late\n",
                                        "x y\n0,5 -1,25\n3 0,001\n",
                                        "name x y\n\"a b\" 0.5 -1.25\n\"\" 3 0.001\n"};
    assert_all_read(sizeof forms / sizeof *forms, forms);
}

static void labels_and_quotes_cost_no_row(void **state) {
    (void)state;
    static const char *const forms[] = {"note,x,y\n\"two\nlines, 1,2\",0.5,-1.25\n\"a \"\"b\"\"\n\n# c\n\",3,0.001\n",
                                        "x,y,note\n0.5,-1.25,\"see\n4,5\"\n3,0.001\n",
                                        "id,x,y\n#1,0.5,-1.25\n#2,3,0.001\n",
                                        "id,x,y\n#1,0.5,-1.25\n# 2,7,7\n#remark\nB,3,0.001\n",
                                        "id y x\n#1 -1.25 0.5\n#2 0.001 3\n",
                                        "#,x,y\n1,0.5,-1.25\n2,3,0.001\n",
                                        "#\tx\ty\n4\t0.5\t-1.25\n9\t3\t0.001\n",
                                        "# x y\n1 0.5 -1.25\n2 3 0.001\n",
                                        "#id;x;y\n#1;0,5;-1,25\n#2;3;0,001\n",
                                        "x,y\n0.5,-1.25\n#7,7\n% 8,8\n3,0.001\n",
                                        "part,x,y\n5\" pipe,0.5,-1.25\n6\",3,0.001\n",
                                        "part,x,y\n\",0.5,-1.25\n\",3,0.001\n",
                                        "| x | y |\n|---|--:|\n| 0.5 | -1.25 |\n| 3 | 0.001 |\n"};
    assert_all_read(sizeof forms / sizeof *forms, forms);
}

static void exports_of_other_programs_are_read(void **state) {
    (void)state;
    static const char *const forms[] = {
        /* R: write.table, plain and with options; write.csv and write.csv2 */
        "\"x\" \"y\"\n\"4\" 0.5 -1.25\n\"9\" 3 0.001\n",
        "\"y\" \"x\" \"s\"\n\"1\" -1.25 0.5 \"a \\\" b\"\n\"2\" 0.001 3 \"\\\"\"\n",
        "x\ty\tT\n1\t0.5\t-1.25\tNA\n2\t3\t0.001\t7\n", "\"x\",\"y\"\n\"a\",0.5,-1.25\n\"b\",3,0.001\n",
        "\"V1\" \"V2\"\n\"1\" 0.5 -1.25\n\"2\" 3 0.001\n", "\"\",\"V1\",\"V2\"\n\"1\",0.5,-1.25\n\"2\",3,0.001\n",
        "\"\";\"x\";\"y\"\n\"1\";0,5;-1,25\n\"2\";3;0,001\n",
        /* pandas: to_csv and to_string */
        ",x,y\n0,0.5,-1.25\n1,3.0,0.001\n", "   x (m)  y (m)\n0    0.5 -1.250\n1    3.0  0.001\n",
        /* ParaView */
        "\"u:0\",\"u:1\",\"u:2\",\"Points:0\",\"Points:1\",\"Points:2\"\n7,8,0,0.5,-1.25,0\n7,8,0,3,0.001,0\n",
        "Point ID,Points_0,Points_1,Points_2,Points_Magnitude,u_x,u_y\n0,0.5,-1.25,0,1,7,8\n1,3,0.001,0,3,7,8\n",
        /* COMSOL, as text and as CSV */
        ("% Model:   heat.mph\n% Dimension:   2\n% Nodes:   2\n% Description:   Velocity, x component, y component\n"
         "% x        y        u (m/s) @ t=0, k=1    T (K) @ t=0, k=1\n0.5      -1.25    7    NaN\n3  1.0E-3  8  293\n"),
        "% Model,heat.mph\n% Date,\"May 3 2024, 10:00\"\n% Dimension,2\n% X,Y,T (K)\n0.5,-1.25,7\n3,0.001,8\n",
        /* NumPy */
        "# u y x\n7.0e+00 -1.25e+00 5.0e-01\n8.0e+00 1.0e-03 3.0e+00\n",
        "# probes\n# x,y,u\n5.0e-01,-1.25e+00,nan\n3.0e+00,1.0e-03,1.0e+00\n",
        /* Fluent */
        ("nodenumber,    x-coordinate,    y-coordinate,  x-velocity,  y-velocity\n"
         "         1, 5.0E-01,-1.25E+00, 7, 8\n         2, 3.0E+00, 1.0E-03, 7, 8\n")};
    assert_all_read(sizeof forms / sizeof *forms, forms);
}

static void our_own_samples_are_read(void **state) {
    (void)state;
    const solved s = solve_text("box (0, -2) to (4, 1); unknown X; inside: X = 1; max_stages 1");
    static const char *const texts[] = {"x", "X", "y", "-x", "x*y", "(y, x)", "1", "2", "x/2"};
    xg_named fields[sizeof texts / sizeof *texts];
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        fields[k] = (xg_named){texts[k], formula(s.problem, texts[k])};
        assert_true(xg_write_samples(s.solution, k + 1, fields, 2, AT(0.5, -1.25, 3, 1e-3), "points", NULL));
        assert_two_points(texts[k]);
    }
    free_solved(s);
}

static void the_columns_taken_are_reported(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        {"id,Ypos,Xpos\n#1,2,1\n", "x", "y",
         "1 row (1 with a label that opens like a comment): x from column 3 'Xpos', y from column 2 'Ypos'"},
        {"1 2\n3 4\n", "x", "y", "2 rows: x from column 1, y from column 2"},
        {"a,b\n1,2\n", "x", "y",
         "warning: line 1, 'a,b', was not understood as a header, so the columns are taken in order; 1 row: x from "
         "column 1, y from column 2"},
        {"% T (K) z r (m)\n7 2 1\n", "r", "z", "1 row: r from column 3 'r (m)', z from column 2 'z'"},
        {"x1,y1,x2,y2\n7,8,1,2\n", "x2", "Y2", "1 row: x2 from column 3 'x2', Y2 from column 4 'y2'"},
        {"Probes\nA 2 7 1\n", "4", "2", "1 row: column 4, column 2"}};
    xg_message taken, error;
    size_t count;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        write_text("points", cases[k][0]);
        double *numbers = xg_read_table("points", 2, cases[k] + 1, &count, &taken, &error);
        assert_string_equal(error.text, "");
        assert_string_equal(taken.text, cases[k][3]);
        assert_true(numbers[0] == 1 && numbers[1] == 2);
        free(numbers);
    }
    write_text("points", "a,b\n1,2\n");
    static const char *const refusals[][3] = {{"r", "b", "does not show which columns are r and b"},
                                              {"1", "3", "there is no column 3"},
                                              {"2", "2", "twice"},
                                              {"a", "", "none empty"}};
    for (size_t k = 0; k < sizeof refusals / sizeof *refusals; k++) {
        assert_null(xg_read_table("points", 2, refusals[k], &count, NULL, &error));
        assert_mentions(error.text, refusals[k][2]);
    }
}

static void other_dimensions_are_read(void **state) {
    (void)state;
    static const char *const forms[] = {"T,Xpos\n7,1\n", "# t f(x) x\n7 8 1\n", "x\n1,0\n",
                                        "z (m) y (m) x (m)\n3 2 1\n", "u,Points_2,Points_0,Points_1\n7,3,1,2\n"};
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++) {
        const size_t dimension = k < 3 ? 1 : 3;
        size_t count;
        write_text("points", forms[k]);
        double *point = xg_read_points("points", dimension, &count, NULL);
        assert_int_equal(count, 1);
        assert_memory_equal(point, AT(1, 2, 3), dimension * sizeof *point);
        free(point);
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
        {"id,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "line 4: the row 'Total' may hold sums"},
        {"x;y\n1.234,5;2\n", "'1.234,5': leave out the marks between thousands"},
        {"x;y\n1;-2\u00A0000\n", "leave out the marks between thousands"},
        {"# x y\n1 2\n# y x\n4 3\n", "line 3: 'y x' names other columns"},
        {"NA,NA\n1,2\n", "line 1"},
        {"u,x (m)\n1,2\n", "line 1: 'u,x (m)' does not show which columns are x and y"},
        {"# y/m u\n1 2\n", "line 1: 'y/m u' does not show"},
        {"Probe y x\n1 2\n", "does not show"},
        {"uy,ux\n1,2\n", "does not show"},
        {"r,theta,u_x,u_y\n1,2,3,4\n", "does not show"},
        {"# x and y\n1 2 3\n", "does not show"},
        {"Wall shear x y Heat flux\n1 2 3 4 5\n", "its words are not as many as the columns"},
        {"x,y,x\n1,2,1\n1,2,3\n", "line 3: columns 1 and 3 both have a name for x, and differ"},
        {"x_min,x_max,y\n1,2,3\n", "columns 1 and 2 both"},
        {"x y\n0.5 1 7\n", "line 2: expected 2 columns, but found 3"},
        {"x y\n1 1 7\n3 1 7\n", "line 2: expected 2 columns, but found 3"},
        {"id x y T\n1 2 3 4\n5 6 7\n", "line 3: expected 4 columns, but found 3"},
        {"id,x,y\n#1,2,?\nA,1,2\n", "line 2: expected a number for y"},
        {"s,x,y\n\"a\nb\",1,2\nc,3,?\n", "line 4: expected a number for y"},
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
                                       cmocka_unit_test(decorated_names_pick_their_columns),
                                       cmocka_unit_test(words_between_blanks_are_grouped),
                                       cmocka_unit_test(labels_and_quotes_cost_no_row),
                                       cmocka_unit_test(exports_of_other_programs_are_read),
                                       cmocka_unit_test(our_own_samples_are_read),
                                       cmocka_unit_test(the_columns_taken_are_reported),
                                       cmocka_unit_test(other_dimensions_are_read),
                                       cmocka_unit_test(doubtful_tables_are_refused_with_line_and_cause)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
