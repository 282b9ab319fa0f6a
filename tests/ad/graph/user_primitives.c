/* Primitives that are given from outside, and the dumps that show them. */
#include "ad/fixture.h"

/* log(e^a + e^b), whose derivative in a is e^(a - value). */
static void soft_max_values(size_t count, const double *const *arguments, double *values, void *context) {
    (void)context;
    for (size_t i = 0; i < count; i++)
        values[i] = log(exp(arguments[0][i]) + exp(arguments[1][i]));
}

static xg_expr soft_max_derivative(const xg_expr *arguments, xg_expr value, size_t index, void *factor) {
    return xg_scale(factor ? *(double *)factor : 1, xg_exp(xg_sub(arguments[index], value)));
}

static const xg_primitive soft_max = {"soft_max", 2, soft_max_values, soft_max_derivative, NULL};
static const xg_primitive opaque = {"say \"no\"\\n\n", 2, soft_max_values, NULL, NULL};

static void it_works_in_every_mode(void **state) {
    enum { POINTS = 300, ENTRIES = 270 };
    fixture *f = *state;
    const xg_expr row = xg_mul(f->x, xg_array(f->tape, ENTRIES, 1, random_numbers(f, ENTRIES, -1, 1)));
    const xg_expr own =
        xg_add(xg_apply(&soft_max, (xg_expr[]){row, f->y}), xg_apply(&soft_max, (xg_expr[]){xg_const(1), f->x}));
    const xg_expr built_in = xg_log(xg_mul(xg_add(xg_exp(row), xg_exp(f->y)), xg_add(xg_const(M_E), xg_exp(f->x))));
    const double *x = random_numbers(f, (size_t)2 * POINTS, -1, 1);
    double results[2][4][5 * POINTS] = {0};
    for (size_t k = 0; k < 4; k++) {
        xg_function *function = function_of(f, xg_sum(k % 2 ? own : built_in));
        const size_t count = k < 2 ? POINTS : 1;
        assert_true(xg_batch_gradient(function, count, x, results[k % 2][0]));
        assert_true(xg_batch_hessian(function, count, x, results[k % 2][1]));
        assert_true(xg_batch_laplacian(function, count, x, results[k % 2][2]));
        assert_true(xg_batch_taylor(function, 4, count, x, x, results[k % 2][3]));
        for (size_t i = 0; k % 2 && i < (size_t)20 * POINTS; i++)
            assert_close(results[1][i % 4][i / 4], results[0][i % 4][i / 4], 1e-12);
    }
}

static void the_checker_finds_a_wrong_rule(void **state) {
    fixture *f = *state;
    double factor = 1.001;
    xg_primitive wrong = soft_max;
    wrong.context = &factor;
    const xg_expr outputs[] = {xg_apply(&soft_max, (xg_expr[]){f->x, f->y}),
                               xg_apply(&wrong, (xg_expr[]){f->x, xg_const(0)})};
    assert_below(xg_function_check(function_of(f, outputs[0]), (double[]){0, 1}).error, 1e-10);
    const xg_check check = xg_function_check(function_of(f, xg_vector(2, outputs)), (double[]){0, 1});
    assert_true(check.output == 1 && check.input == 0);
    assert_near(check.derivative, 0.5005, 1e-12);
    assert_near(check.error, 0.0005 / 1.5, 1e-9);
    assert_true(isnan(xg_function_check(function_of(f, xg_sqrt(f->y)), (double[]){0, 0}).error));
    assert_below(xg_function_check(function_of(f, xg_log(f->y)), (double[]){0, 1e-9}).error, 1e-9);
}

static void without_a_rule_only_a_needed_derivative_fails(void **state) {
    fixture *f = *state;
    const xg_expr data = xg_apply(&opaque, (xg_expr[]){f->x, f->x});
    assert_true(!xgi_is_differentiable(xg_sin(data)) && xgi_is_differentiable(f->x));
    assert_true(xgi_same(xg_diff(xg_mul(data, f->y), f->y), data));
    assert_true(xgi_is_zero(xg_diff(xg_select(data, xg_less(data, f->y), f->y), f->x)));
    xg_function *function = function_of(f, data);
    double result[2];
    assert_true(xg_function_value(function, (double[]){0, 0}, result));
    assert_false(xg_function_gradient(function, (double[]){0, 0}, result));
    assert_true(isnan(result[0]) && isnan(result[1]));
    assert_mentions(xg_function_error(function), opaque.name);
    xg_diff(data, f->x);
    assert_mentions(xg_tape_error(f->tape), "has no derivative");
}

static const char *dump_of(fixture *f, size_t count, xg_expr output, xg_dump_format format) {
    char *text = XGI_NEW(&f->arena, char, 2000);
    FILE *stream = fmemopen(text, 1999, "w");
    assert_true(xg_tape_dump(f->tape, count, &output, format, stream));
    fclose(stream);
    return text;
}

static void dumps_are_readable_and_names_stay_text(void **state) {
    fixture *f = *state;
    const xg_expr v = xg_array_input(f->tape, 12, 1), output = xg_apply(&opaque, (xg_expr[]){xg_scale(2.5, v), f->x});
    assert_string_equal(dump_of(f, 1, output, XG_DUMP_TEXT),
                        "v5 = 2.5\nv4 = input(2) [12 x 1]\nv6 = mul(v5, v4) [12 x 1]\n"
                        "v2 = input(0)\nv7 = say ?no??n?(v6, v2) [12 x 1]\noutput 0 = v7\n");
    assert_mentions(dump_of(f, 0, output, XG_DUMP_TEXT), "v3 = input(1)\n");
    assert_mentions(dump_of(f, 1, output, XG_DUMP_GRAPHVIZ),
                    "  v7 [label=\"v7 = say ?no??n?(v6, v2) [12 x 1]\"];\n  v6 -> v7;\n");
    char small[8];
    FILE *stream = fmemopen(small, sizeof small, "w");
    assert_false(xg_tape_dump(f->tape, 1, &output, XG_DUMP_TEXT, stream));
    fclose(stream);
    assert_mentions(xg_tape_error(f->tape), "cannot be written");
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(it_works_in_every_mode), TEST(the_checker_finds_a_wrong_rule),
                                       TEST(without_a_rule_only_a_needed_derivative_fails),
                                       TEST(dumps_are_readable_and_names_stay_text)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
