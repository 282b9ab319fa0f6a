/* The drivers against closed forms, in few dimensions and in many; parameters, threads and errors. */
#include "ad/fixture.h"

#include <omp.h>
#include <pthread.h>

enum { POINTS = 5 };

/* y = sin(A x) has J = diag(cos(A x)) A, and Laplacians -y_j |A_j|^2. */
static void check_sines(fixture *f, size_t m, size_t n) {
    new_tape(f);
    const double *a = random_numbers(f, m * n, -1, 1), *x = random_numbers(f, POINTS * n, -1, 1);
    const xg_expr y = xg_sin(xg_dot(xg_array(f->tape, m, n, a), xg_array_input(f->tape, n, 1)));
    xg_function *function = function_of(f, y);
    double *jacobians = numbers(f, POINTS * m * n), *laplacians = numbers(f, POINTS * m),
           *hessians = numbers(f, POINTS * n * n);
    assert_true(xg_function_inputs(function) == n && xg_function_outputs(function) == m);
    assert_true(xg_batch_jacobian(function, POINTS, x, jacobians) &&
                xg_batch_laplacian(function, POINTS, x, laplacians));
    assert_true(xg_batch_hessian(function_of(f, xg_component(y, 0)), POINTS, x, hessians));
    for (size_t row = 0; row < POINTS * m; row++) {
        double angle = 0, norm = 0;
        for (size_t i = 0; i < n; i++) {
            angle += a[row % m * n + i] * x[row / m * n + i];
            norm += pow(a[row % m * n + i], 2);
        }
        assert_close(laplacians[row], -sin(angle) * norm, 1e-13);
        for (size_t i = 0; i < n; i++)
            assert_close(jacobians[row * n + i], cos(angle) * a[row % m * n + i], 1e-14);
        for (size_t e = 0; row % m == 0 && e < n * n; e++)
            assert_close(hessians[row / m * n * n + e], -sin(angle) * a[e / n] * a[e % n], 1e-14);
    }
}

static void every_way_to_a_jacobian_hessian_and_laplacian(void **state) {
    static const size_t sizes[] = {1, 3, 20, 70};
    for (size_t k = 0; k < 16; k++)
        check_sines(*state, sizes[k / 4], sizes[k % 4]);
}

static void taylor_coefficients_to_order_twelve(void **state) {
    fixture *f = *state;
    const xg_expr outputs[] = {xg_exp(xg_sub(xg_exp(f->x), xg_const(1))),
                               xg_div(f->x, xg_sub(xg_const(1), xg_mul(f->x, f->y))), xg_atanh(xg_tanh(f->x))};
    const double bell[] = {1, 1, 2, 5, 15, 52, 203, 877, 4140, 21147, 115975, 678570, 4213597};
    double coefficients[13][3], fibonacci[14] = {0, 1};
    assert_true(xg_function_taylor(function_of(f, xg_vector(3, outputs)), 12, (double[]){0, 1}, (double[]){1, 1},
                                   coefficients[0]));
    for (size_t k = 0; k <= 12; k++) {
        fibonacci[k + 1] += k > 0 ? fibonacci[k] + fibonacci[k - 1] : 0;
        assert_close(coefficients[k][0], bell[k] / tgamma((double)k + 1), 1e-14);
        assert_close(coefficients[k][1], fibonacci[k], 1e-14); /* t / (1 - t - t^2) */
        assert_near(coefficients[k][2], k == 1, 1e-13);
    }
}

static void mixed_partials_to_order_eight(void **state) {
    fixture *f = *state;
    xg_function *function = function_of(f, xg_log(xg_hypot(f->x, f->y)));
    const double *x = random_numbers(f, (size_t)2 * POINTS, 0.5, 1);
    for (unsigned k = 1; k < 25; k++) {
        const unsigned orders[] = {k / 5, k % 5}, order = orders[0] + orders[1];
        double partials[POINTS];
        assert_true(xg_batch_partial(function, orders, POINTS, x, partials));
        for (size_t p = 0; p < POINTS; p++) { /* the real part of i^b (log z)^(a + b) */
            const double size = -pow(-hypot(x[2 * p], x[2 * p + 1]), -(double)order) * tgamma(order);
            assert_near(partials[p], size * cos(orders[1] * M_PI_2 - order * atan2(x[2 * p + 1], x[2 * p])),
                        1e-12 * fabs(size));
        }
    }
}

static void parameters_change_without_recording(void **state) {
    fixture *f = *state;
    const xg_expr output = xg_mul(xg_exp(f->x), xg_mul(f->y, f->y));
    xg_function *function = xgi_adopt(&f->arena, xg_function_with_parameters(1, &output, 1, &f->x), free_function);
    for (int k = 0; k < 3; k++) {
        double slopes[POINTS];
        assert_true(xg_function_set_parameter(function, 0, (double[]){k}));
        assert_true(xg_batch_gradient(function, POINTS, (double[]){0, 1, 2, 3, 4}, slopes));
        assert_close(slopes[3], 6 * exp(k), 1e-15);
    }
    assert_null(xg_function_with_parameters(1, &output, 2, (xg_expr[]){f->x, f->x}));
    assert_mentions(xg_tape_error(f->tape), "parameter 1 is no input, or is repeated");
}

static void data_differ_by_point_and_are_not_differentiated(void **state) {
    fixture *f = *state;
    const xg_expr p = xg_input(f->tape), z = xg_input(f->tape);
    const xg_expr output = xg_mul(p, xg_sin(xg_add(xg_mul(f->x, f->y), z)));
    xg_function *function =
        xgi_adopt(&f->arena, xg_function_with_data(1, &output, 1, &p, 2, (xg_expr[]){z, f->x}), free_function);
    const double *x = random_numbers(f, (size_t)3 * POINTS, -1, 1), *v = random_numbers(f, POINTS, -1, 1);
    double values[POINTS], slopes[POINTS], products[POINTS];
    assert_true(xg_function_inputs(function) == 1 && xg_function_set_parameter(function, 0, (double[]){2}));
    assert_true(xg_batch_value_and_gradient(function, POINTS, x, values, slopes));
    assert_true(xg_batch_jvp(function, POINTS, x, v, products));
    for (size_t k = 0; k < POINTS; k++) {
        const double angle = x[3 * k + 2] * x[3 * k] + x[3 * k + 1];
        assert_close(values[k], 2 * sin(angle), 1e-15);
        assert_close(slopes[k], 2 * cos(angle) * x[3 * k + 2], 1e-15);
        assert_close(products[k], slopes[k] * v[k], 1e-15);
    }
    assert_below(xg_function_check(function, x).error, 1e-9);
    assert_null(xg_function_with_data(1, &output, 1, &p, 1, &p));
    assert_mentions(xg_tape_error(f->tape), "xg_function_with_data: datum 0 is no input, or is repeated");
}

typedef struct {
    xg_function *shared;
    double x, error;
} thread_work;

static xg_expr wave(xg_expr x, xg_expr y) {
    return xg_mul(xg_sin(x), xg_exp(xg_scale(2, y)));
}

/* Each thread uses a tape of its own, and the shared function, whose routines are not compiled yet. */
static void *use_functions(void *argument) {
    thread_work *work = argument;
    for (unsigned round = 0; round < 200; round++) {
        xg_tape *tape = xg_tape_new();
        const xg_expr x = xg_input(tape), output = wave(x, xg_input(tape));
        xg_function *own = xg_function_new(1, &output);
        xg_tape_free(tape);
        double laplacian = 0, partial = 0;
        xg_function_laplacian(own, (double[]){work->x, 0}, &laplacian);
        xg_function_partial(work->shared, (unsigned[]){0, round % 20}, (double[]){work->x, 0}, &partial);
        xg_function_free(own);
        work->error += fabs(laplacian - 3 * sin(work->x)) + fabs(ldexp(partial, -(int)(round % 20)) - sin(work->x));
    }
    return NULL;
}

static void threads_share_a_function_and_keep_their_tapes(void **state) {
    fixture *f = *state;
    xg_function *shared = function_of(f, wave(f->x, f->y));
    pthread_t threads[4];
    thread_work work[4];
    for (size_t t = 0; t < 4; t++) {
        work[t] = (thread_work){shared, 0.3 * (double)(t + 1), 0};
        assert_int_equal(pthread_create(&threads[t], NULL, use_functions, &work[t]), 0);
    }
    for (size_t t = 0; t < 4; t++)
        pthread_join(threads[t], NULL);
    for (size_t t = 0; t < 4; t++)
        assert_below(work[t].error, 1e-12);
}

static void a_batch_gives_the_same_bits_on_any_number_of_threads(void **state) {
    const size_t count = 50001;
    fixture *f = *state;
    xg_function *function = function_of(f, wave(f->x, f->y));
    const double *x = random_numbers(f, 2 * count, -20, 20);
    double *results[] = {numbers(f, 2 * count), numbers(f, 2 * count)};
    for (int k = 0; k < 2; k++) {
        omp_set_num_threads(1 + 2 * k);
        assert_true(xg_batch_hvp(function, count, x, x, results[k]));
    }
    assert_memory_equal(results[0], results[1], 2 * count * sizeof(double));
}

static void misuse_gives_nan_and_a_message(void **state) {
    fixture *f = *state;
    const xg_expr pair = xg_vector(2, (xg_expr[]){f->x, f->y});
    const double x[] = {1, 2};
    double result[2] = {0};
    xg_function *function = function_of(f, pair);
    assert_true(xg_batch_value(function, 0, NULL, NULL));
    assert_false(xg_function_gradient(function, x, result) || xg_function_value(function, x, result));
    assert_true(isnan(result[0]) && isnan(result[1]));
    assert_mentions(xg_function_error(function), "xg_function_gradient: the function must have one scalar output");
    assert_false(xg_batch_jvp(function = function_of(f, pair), 1, x, NULL, result));
    assert_mentions(xg_function_error(function), "xg_batch_jvp: an array is NULL");
    assert_false(xg_function_partial(function = function_of(f, pair), (unsigned[]){30, 3}, x, result));
    assert_mentions(xg_function_error(function), "the order is above");
    function = xgi_adopt(&f->arena, xg_function_with_parameters(1, &pair, 1, &f->y), free_function);
    assert_false(xg_function_value(function, x, result));
    assert_mentions(xg_function_error(function), "a parameter has not been set");
    assert_false(xg_function_value(NULL, x, result));
    assert_null(xg_function_new(0, NULL));
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(every_way_to_a_jacobian_hessian_and_laplacian),
                                       TEST(taylor_coefficients_to_order_twelve),
                                       TEST(mixed_partials_to_order_eight),
                                       TEST(parameters_change_without_recording),
                                       TEST(data_differ_by_point_and_are_not_differentiated),
                                       TEST(threads_share_a_function_and_keep_their_tapes),
                                       TEST(a_batch_gives_the_same_bits_on_any_number_of_threads),
                                       TEST(misuse_gives_nan_and_a_message)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
