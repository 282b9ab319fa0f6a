/* Bessel's J against mpmath at 30 digits, against libm for whole orders, and in its differential equation. */
#include "ad/fixture.h"

static void order_two_thirds_and_its_derivatives(void **state) {
    static const double table[][4] = {{1e-06, 6.9782753769681775e-5, 46.521835846433582, -15507278.615533689},
                                      {0.3, 0.30852075392328578, 0.65769319454752637, -0.97727212378153048},
                                      {3.9, -0.20164602846729877, -0.32327487869616868, 0.27864481675253747},
                                      {4.1, -0.26044785566910226, -0.26343712398529875, 0.31781475666970451},
                                      {11, -0.23327000064048369, -0.048541507270811917, 0.23682604216229127},
                                      {25, -0.060770629698497501, 0.1487587170999019, 0.054777066344493604},
                                      {26, 0.089544457807607066, 0.126597228407953, -0.09435470988128073},
                                      {50, -0.056589908749368043, 0.098186287966309953, 0.054616122561819734}};
    fixture *f = *state;
    xg_expr u = xg_bessel_j(xg_const(2.0 / 3), f->x);
    for (size_t order = 0; order < 3; order++, u = xg_diff(u, f->x))
        for (size_t k = 0; k < COUNT(table); k++)
            assert_near(value_at(f, u, table[k][0], 0) / table[k][1 + order], 1, 5e-15);
}

static void high_and_negative_orders(void **state) {
    static const double table[][3] = {{-12.3, 7.5, 7.1310627377781306},
                                      {40.5, 30, 0.00023838105980624519},
                                      {40.5, 900, 0.017662259447710754},
                                      {-2.5, 0.01, 239369.35776339752}};
    fixture *f = *state;
    const xg_expr u = xg_bessel_j(f->y, f->x);
    for (size_t k = 0; k < COUNT(table); k++)
        assert_near(value_at(f, u, table[k][1], table[k][0]) / table[k][2], 1, 5e-15);
    assert_true(isnan(value_at(f, u, -1, 0.5)) && isnan(value_at(f, u, 1, NAN)));
    assert_near(value_at(f, u, INFINITY, 1), 0, 0);
}

static void whole_orders_match_libm(void **state) {
    fixture *f = *state;
    for (int k = 0; k < 2000; k++) {
        const double x = k < 21 ? 0 : xgi_random_uniform(&f->random, -90, 90);
        assert_near(xgi_bessel_j(k % 21 - 10, x), jn(k % 21 - 10, x), 1e-15);
    }
}

static void it_solves_bessels_equation(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, order = f->y, u = xg_bessel_j(order, x);
    const xg_expr bend = xg_mul(x, xg_diff(xg_mul(x, xg_diff(u, x)), x));
    xg_function *sides =
        function_of(f, xg_vector(2, (xg_expr[]){bend, xg_mul(xg_sub(xg_mul(order, order), xg_mul(x, x)), u)}));
    for (int k = 0; k < 500; k++) {
        const double at[] = {xgi_random_uniform(&f->random, 0, 60), xgi_random_uniform(&f->random, -8, 8)};
        double values[2];
        assert_true(xg_function_value(sides, at, values));
        assert_close(values[0], values[1], 1e-11);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(order_two_thirds_and_its_derivatives), TEST(high_and_negative_orders),
                                       TEST(whole_orders_match_libm), TEST(it_solves_bessels_equation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
