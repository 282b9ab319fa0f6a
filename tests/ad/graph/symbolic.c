/* What recording makes of expressions: simplification, shapes, jets, substitution, clones, and errors. */
#include "ad/fixture.h"

#include <complex.h>

#define assert_same(a, b) assert_true(xgi_same(a, b))

static size_t jets_in(fixture *f, xg_expr expr) {
    size_t found = 0, jets = 0;
    const xg_expr *leaves = xgi_leaves(&f->arena, 1, &expr, &found);
    for (size_t k = 0; k < found; k++)
        jets += xgi_is_jet(leaves[k], NULL);
    return jets;
}

static void equal_expressions_are_one(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, w = xg_array_input(f->tape, 20, 1);
    for (int round = 0; round < 2; round++) /* more users of x than its list holds */
        for (int k = 2; k < 30; k++)
            assert_same(xg_add(xg_scale(k, x), f->y), xg_add(f->y, xg_mul(x, xg_const(k))));
    assert_same(xg_add(xg_scale(1, x), xg_scale(0, f->y)), x);
    assert_same(xg_neg(xg_neg(w)), w);
    assert_same(xg_diff(xg_add(xg_mul(w, x), f->y), x), w);
    assert_true(xgi_is_zero(xg_sub(xg_sin(w), xg_sin(w))));
    assert_true(xgi_is_zero(xg_mul(w, xg_array(f->tape, 20, 1, numbers(f, 20)))));
    assert_int_equal(xg_rows(xg_diff(xg_tanh(w), x)), 20);
    assert_true(xgi_is_zero(xg_diff(xg_tanh(w), x)));
    assert_false(xgi_same(x, f->y) || xgi_is_zero(x));
}

static void lists_end_as_scalars(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, y = f->y, v = xg_vector(2, (xg_expr[]){x, y}), w = xg_array_input(f->tape, 20, 1);
    const xg_expr m =
        xg_add(xg_matrix(2, 2, (xg_expr[]){xg_const(0), y, xg_const(0), xg_const(0)}), xg_mul(x, xg_identity(2)));
    assert_same(xg_component(xg_sin(v), 1), xg_sin(y));
    assert_same(xg_entry(xg_transpose(m), 1, 0), y);
    assert_same(xg_component(xg_dot(m, v), 0), xg_dot(v, v));
    assert_same(xg_component(xg_dot(v, m), 0), xg_mul(x, x));
    assert_same(xg_slice(xg_vector(3, (xg_expr[]){v, w, x}), 2, 20), w);
    assert_same(xg_diff(xg_component(xg_mul(w, x), 3), x), xg_component(w, 3));
    assert_same(xg_reshape(xg_reshape(w, 4, 5), 20, 1), w);
}

static void constants_need_no_tape(void **state) {
    fixture *f = *state;
    const xg_expr v = xg_vector(2, (xg_expr[]){xg_const(3), xg_const(4)});
    double length = 0;
    assert_true(xgi_is_constant(xg_sqrt(xg_dot(v, xg_dot(xg_identity(2), v))), &length));
    assert_near(length, 5, 0);
    assert_true(xgi_is_zero(xg_diff(v, f->x)) && xgi_is_zero(xg_sub(v, v)));
    assert_same(xgi_import(f->tape, v, "a test"), v);
    xg_mul(f->x, xg_sin(xg_add(v, xg_identity(3))));
    assert_mentions(xg_tape_error(f->tape), "xg_add: shapes 2 x 1 and 3 x 3");
}

static void a_linear_residual_has_coefficients_free_of_jets(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, y = f->y, u = xgi_field(f->tape, 2, (xg_expr[]){x, y});
    const xg_expr flux = xg_div(xg_vector(2, (xg_expr[]){xg_diff(u, x), xg_diff(u, y)}), xg_exp(x));
    const xg_expr residual = xg_select(xg_less(x, y), xg_diff(xg_dot(flux, xg_vector(2, (xg_expr[]){y, x})), x), u);
    size_t found = 0;
    const xg_expr *leaves = xgi_leaves(&f->arena, 1, &residual, &found), mixed = xg_diff(xg_diff(u, y), x);
    assert_int_equal(found, 7);
    assert_same(leaves[0], x);
    for (size_t k = 2; k < found; k++)
        assert_int_equal(jets_in(f, xg_diff(residual, leaves[k])), 0);
    assert_near(value_at(f, xg_diff(residual, mixed), 1, 2), exp(-1), 1e-15);
    xgi_jet jet = {0};
    assert_true(xgi_is_jet(xg_diff(mixed, y), &jet) && jet.field == 0 && jet.orders[0] == 1 && jet.orders[1] == 2);
    assert_int_equal(jets_in(f, xg_diff(xg_mul(u, u), u)), 1);
    assert_same(xg_laplacian_in(u, 2, (xg_expr[]){x, y}), xg_add(xg_diff(xg_diff(u, x), x), xg_diff(xg_diff(u, y), y)));
}

static void shifted_inputs_move_and_tables_do_not(void **state) {
    fixture *f = *state;
    const xg_expr shifted = xgi_shifted_input(f->x), entry = xgi_lookup(3, (double[]){5, 6, 7}, f->y);
    assert_same(xg_diff(xg_mul(entry, xg_sin(shifted)), f->x), xg_mul(entry, xg_cos(shifted)));
    assert_true(xgi_is_zero(xg_diff(entry, f->y)));
    assert_near(value_at(f, entry, 0, 2), 7, 0);
    assert_true(isnan(value_at(f, entry, 0, 3)) && isnan(value_at(f, entry, 0, -1)) &&
                isnan(value_at(f, entry, 0, NAN)));
    assert_same(xgi_substitute(xg_mul(entry, f->x), 2, (xg_expr[]){f->x, f->y}, (xg_expr[]){f->y, xg_const(1)}),
                xg_scale(6, f->y));
}

static void a_clone_takes_later_expressions_but_no_later_inputs(void **state) {
    fixture *f = *state;
    const xg_expr early = xg_sin(f->x);
    xg_tape *clone = xgi_adopt(&f->arena, xgi_tape_clone(f->tape), free_tape);
    const xg_expr input = xg_input(f->tape),
                  weights = xg_array(f->tape, 10, 1, (double[]){1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
    const xg_expr late = xg_sum(xg_mul(weights, xg_add(early, xg_const(0.5))));
    f->tape = clone;
    assert_near(value_at(f, late, 1, 0), 55 * (sin(1) + 0.5), 1e-13);
    xgi_import(clone, xg_add(late, input), "my_operation");
    assert_mentions(xg_tape_error(clone), "my_operation");
}

static void complex_functions_match_complex_h(void **state) {
    fixture *f = *state;
    const double complex z = 0.7 - 1.3 * I, w = -0.4 + 0.9 * I;
    const xg_complex a = {f->x, f->y}, b = {xg_const(creal(w)), xg_const(cimag(w))};
    const xg_complex results[] = {xg_cadd(a, b), xg_csub(a, b), xg_cmul(a, b), xg_cdiv(b, a), xg_cexp(a),
                                  xg_clog(a),    xg_cpow(a, b), xg_csin(a),    xg_ccos(a)};
    const double complex values[] = {z + w, z - w, z * w, w / z, cexp(z), clog(z), cpow(z, w), csin(z), ccos(z)};
    const double complex slopes[] = {1, 1, w, -w / (z * z), cexp(z), 1 / z, w * cpow(z, w - 1), ccos(z), -csin(z)};
    for (size_t k = 0; k < COUNT(results); k++) {
        assert_close(value_at(f, results[k].re, 0.7, -1.3), creal(values[k]), 1e-15);
        assert_close(value_at(f, results[k].im, 0.7, -1.3), cimag(values[k]), 1e-15);
        assert_close(value_at(f, xg_diff(results[k].im, f->x), 0.7, -1.3), cimag(slopes[k]), 1e-15);
        assert_close(value_at(f, xg_diff(results[k].im, f->y), 0.7, -1.3), creal(slopes[k]), 1e-15);
    }
}

/* Each mistake is made on a fresh tape, with v a vector of 20, and carried on into more calls. */
#define assert_mistake(mistake, words)                                                                                 \
    do {                                                                                                               \
        new_plane(f);                                                                                                  \
        v = xg_array_input(f->tape, 20, 1);                                                                            \
        check_mistake(f, mistake, words);                                                                              \
    } while (0)

static void check_mistake(fixture *f, xg_expr mistake, const char *words) {
    const xg_expr later = xg_diff(xg_component(xg_dot(xg_mul(mistake, f->x), f->y), 5), f->x);
    assert_null(xg_function_new(1, &later));
    assert_false(xgi_is_zero(later));
    assert_mentions(xg_tape_error(f->tape), words);
}

static void mistakes_name_the_operation_and_the_cause(void **state) {
    fixture *f = *state;
    const xg_expr foreign = f->x, unset = {0}, big = xg_vector(3, (xg_expr[]){xg_const(1), xg_const(2), xg_const(3)});
    xg_expr v;
    assert_mistake(xg_mul(v, xg_slice(v, 0, 3)), "xg_mul: shapes 20 x 1 and 3 x 1");
    assert_mistake(xg_dot(xg_identity(2), v), "xg_dot: shapes 2 x 2 and 20 x 1");
    assert_mistake(xg_max(f->x, foreign), "xg_max: the expressions belong to different tapes");
    assert_mistake(xg_sub(f->x, unset), "xg_sub: an expression is uninitialised");
    assert_mistake(xg_sin(unset), "xg_sin: an expression is uninitialised");
    assert_mistake(xg_component(v, 20), "xg_component: index 20 is out of range");
    assert_mistake(xg_slice(v, 1, SIZE_MAX), "xg_slice: cannot take");
    assert_mistake(xg_entry(v, 0, 1), "xg_entry: (0, 1) is out of range");
    assert_mistake(xg_reshape(v, 3, 7), "xg_reshape: shapes 20 x 1 and 3 x 7");
    assert_mistake(xg_vector(1, (xg_expr[]){xg_identity(2)}), "xg_vector: component 0 is a 2 x 2 matrix");
    assert_mistake(xg_vector(4, (xg_expr[]){big, big, big, big}), "xg_vector: over 9 constants need a tape");
    assert_mistake(xg_vector(0, NULL), "xg_vector: there are no components");
    assert_mistake(xg_matrix(1, 1, &v), "xg_matrix: entry 0 is 20 x 1");
    assert_mistake(xg_identity(4), "xg_identity");
    assert_mistake(xg_input(NULL), "xg_input: the tape is NULL");
    assert_mistake(xg_array_input(f->tape, SIZE_MAX / 2, 4), "xg_array_input: a shape of");
    assert_mistake(xg_diff(v, xg_sin(f->x)), "xg_diff: the variable is not an input");
    assert_mistake(xg_diff(v, v), "xg_diff: the variable is 20 x 1");
    assert_mistake(xg_diff_along(v, v, big), "xg_diff_along: shapes 20 x 1 and 3 x 1");
    assert_mistake(xg_laplacian_in(v, 1, &big), "xg_laplacian_in: variable 0 is not an input");
    assert_mistake(xg_diff(xg_bessel_j(f->x, f->y), f->x), "no derivative in its order");
    assert_mistake(xgi_substitute(v, 1, &v, &big), "xgi_substitute: shapes 20 x 1 and 3 x 1");
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(equal_expressions_are_one),
                                       TEST(lists_end_as_scalars),
                                       TEST(constants_need_no_tape),
                                       TEST(a_linear_residual_has_coefficients_free_of_jets),
                                       TEST(shifted_inputs_move_and_tables_do_not),
                                       TEST(a_clone_takes_later_expressions_but_no_later_inputs),
                                       TEST(complex_functions_match_complex_h),
                                       TEST(mistakes_name_the_operation_and_the_cause)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
