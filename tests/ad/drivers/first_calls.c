/* Sweeps of a long scalar tape against its compiled routines, which a batch always uses. */
#include "ad/agreement.h"
#include "ad/drivers/function.h"

enum { LENGTH = 3000, N = 5 };

/* A sum of x sin(k y) over k, which makes a tape long and has the gradient 0 at the origin. */
static xg_expr ballast(xg_expr x, xg_expr y) {
    xg_expr sum = xg_const(0);
    for (int k = 1; k <= LENGTH; k++)
        sum = xg_add(sum, xg_mul(x, xg_sin(xg_scale(1e-3 * k, y))));
    return sum;
}

static xg_expr every_primitive(xg_expr a, xg_expr b) {
    xg_expr sum = xg_const(0);
    for (xgi_op op = XGI_SELECT; op < XGI_PRIMITIVE_COUNT; op++) {
        const bool ordered = op == XGI_TANH_DERIVATIVE || op == XGI_LGAMMA_DERIVATIVE;
        const xg_expr first = op == XGI_BESSEL_J ? xg_const(1.5) : op == XGI_ACOSH ? xg_exp(a) : a;
        const xg_expr arguments[] = {first, ordered ? xg_const(2) : b, op == XGI_POW_LOG ? xg_const(2) : a};
        sum = xg_add(sum, xg_scale(1 + 0.1 * op, xgi_entrywise("a test", op, arguments)));
    }
    return sum;
}

static void sweeps_agree_with_replays(void **state) {
    fixture *f = *state;
    const xg_expr array = xg_array_input(f->tape, 3, 1), parameter = xg_array_input(f->tape, 2, 1);
    const xg_expr datum = xg_input(f->tape), a = xg_mul(f->x, xg_component(parameter, 1));
    const xg_expr outputs[] = {
        every_primitive(a, xg_mul(datum, xg_component(array, 2))),
        xg_vector(3, (xg_expr[]){ballast(f->y, xg_component(array, 0)), f->x, xg_max(xg_const(2), xg_sqrt(f->y))})};
    xg_function *function =
        xgi_adopt(&f->arena, xg_function_with_data(2, outputs, 1, &parameter, 1, &datum), free_function);
    const double *x = random_numbers(f, (size_t)2 * (N + 1), 0.2, 0.9), *v = random_numbers(f, 8, -1, 1);
    double values[3][4], products[3][N];
    assert_true(xg_function_set_parameter(function, 0, (double[]){3, 0.7}));
    assert_true(xg_function_value(function, x, values[2]) && xg_function_vjp(function, x, v, products[2]));
    assert_null(function->routines);
    assert_true(xg_batch_value(function, 2, x, values[0]) && xg_batch_vjp(function, 2, x, v, products[0]));
    for (size_t k = 0; k < 4; k++)
        assert_close(values[2][k], values[0][k], 1e-13);
    for (size_t i = 0; i < N; i++)
        assert_close(products[2][i], products[0][i], 1e-13);
}

static void a_tape_that_is_used_often_is_compiled(void **state) {
    fixture *f = *state;
    xg_function *function = function_of(f, ballast(f->x, f->y));
    for (int call = 0; call < 100; call++) {
        double x[] = {2, 0.01 * call}, value = 0, expected[2] = {0};
        for (int k = 1; k <= LENGTH; k++) {
            expected[0] += sin(1e-3 * k * x[1]);
            expected[1] += 2e-3 * k * cos(1e-3 * k * x[1]);
        }
        assert_true(xg_function_value_and_gradient(function, x, &value, x));
        assert_close(value, 2 * expected[0], 1e-13);
        assert_all_close(2, x, expected, 1e-13);
        assert_true(call > 10 || !function->routines);
    }
    assert_non_null(function->routines);
}

static void edge_cases_hold_from_the_first_call(void **state) {
    fixture *f = *state;
    const xg_expr z = xg_input(f->tape), one = xg_const(1), power = xg_exp(z), length = ballast(f->x, f->y);
    const struct {
        xg_expr u;
        double at, slope;
    } cases[] = {{xg_select(xg_less(z, one), z, xg_sqrt(z)), -1, 1},
                 {xg_exp(xg_neg(power)), 800, 0},
                 {xg_log(xg_add(power, xg_exp(xg_sub(z, one)))), 800, 1},
                 {xg_div(power, xg_add(one, power)), 40, exp(-40)},
                 {xg_div(one, xg_add(one, power)), 400, -exp(-400)},
                 {xg_pow(z, xg_const(3)), -2, 12},
                 {xg_sum(xg_exp(xg_mul(z, xg_array(f->tape, 10, 1, (double[10]){1})))), 0, 1}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        double x[] = {0, 0, cases[k].at};
        assert_true(xg_function_gradient(function_of(f, xg_add(length, cases[k].u)), x, x));
        assert_near(x[2], cases[k].slope, 1e-14 * fabs(cases[k].slope));
    }
    xg_function *function = function_of(f, xg_add(length, xg_bessel_j(z, one)));
    assert_false(xg_function_gradient(function, (double[]){0, 0, 1}, (double[3]){0}));
    assert_mentions(xg_function_error(function), "no derivative in its order");
}

/* There are more constants than the index holds, and the tape goes on while a function shares its nodes. */
static void a_tape_and_its_functions_stay_apart(void **state) {
    enum { TERMS = 50000 };
    fixture *f = *state;
    xg_function *functions[2];
    xg_tape *tape = xg_tape_new();
    const xg_expr x = xg_input(tape), early = xg_scale(0.5, x);
    xg_expr sum = xg_const(0);
    for (size_t k = 1; k <= (size_t)2 * TERMS; k++) {
        sum = xg_add(sum, xg_scale((double)k, x));
        if (k % TERMS == 0)
            functions[k / TERMS - 1] = xgi_adopt(&f->arena, xg_function_new(1, &sum), free_function);
    }
    const xg_expr late = xg_scale(0.3, x);
    assert_true(xgi_same(early, xg_scale(0.5, x)) && xgi_same(late, xg_scale(0.3, x)));
    xg_tape_free(tape);
    for (size_t k = 0; k < 2; k++) {
        const double terms = (double)((k + 1) * TERMS);
        double slopes[2] = {0};
        assert_true(xg_function_gradient(functions[k], (double[]){1}, &slopes[0]));
        assert_true(xg_function_jvp(functions[k], (double[]){1}, (double[]){1}, &slopes[1]));
        assert_all_close(2, slopes, (double[]){terms * (terms + 1) / 2, terms * (terms + 1) / 2}, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(sweeps_agree_with_replays), TEST(a_tape_that_is_used_often_is_compiled),
                                       TEST(edge_cases_hold_from_the_first_call),
                                       TEST(a_tape_and_its_functions_stay_apart)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
