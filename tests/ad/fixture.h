/* A tape with two scalar inputs for each test, and short ways to evaluate expressions on it. */
#ifndef XGNN_TESTS_AD_FIXTURE_H
#define XGNN_TESTS_AD_FIXTURE_H

#include "ad/replay/kernels.h"
#include "ad/support/random.h"
#include "ad/symbolic.h"
#include "support/check.h"

#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(name) cmocka_unit_test_setup_teardown(name, new_fixture, free_fixture)

typedef struct {
    xg_tape *tape;
    xg_expr x, y;
    xgi_error error;
    xgi_arena arena; /* for all that should last as long as the test */
    xgi_random random;
} fixture;

static inline void free_tape(void *tape) {
    xg_tape_free(tape);
}

static inline void free_function(void *function) {
    xg_function_free(function);
}

/* Gives the fixture a fresh tape without inputs. */
static inline void new_tape(fixture *f) {
    f->tape = xgi_adopt(&f->arena, xg_tape_new(), free_tape);
}

static inline void new_plane(fixture *f) {
    new_tape(f);
    f->x = xg_input(f->tape);
    f->y = xg_input(f->tape);
}

static inline int new_fixture(void **state) {
    fixture *f = *state = test_calloc(1, sizeof *f);
    f->arena.error = &f->error;
    f->random.state = 1;
    new_plane(f);
    return 0;
}

static inline int free_fixture(void **state) {
    xgi_arena_clear(&((fixture *)*state)->arena);
    test_free(*state);
    return 0;
}

static inline xg_function *function_of(fixture *f, xg_expr output) {
    xg_function *function = xgi_adopt(&f->arena, xg_function_new(1, &output), free_function);
    if (!function)
        fail_msg("%s", xg_tape_error(f->tape));
    return function;
}

static inline double value_at(fixture *f, xg_expr scalar, double x, double y) {
    double value = NAN;
    assert_true(xg_function_value(function_of(f, xgi_import(f->tape, scalar, "a test")), (double[]){x, y}, &value));
    return value;
}

static inline double *numbers(fixture *f, size_t count) {
    return XGI_NEW(&f->arena, double, count);
}

static inline double *random_numbers(fixture *f, size_t count, double low, double high) {
    double *result = numbers(f, count);
    for (size_t i = 0; i < count; i++)
        result[i] = xgi_random_uniform(&f->random, low, high);
    return result;
}

#define assert_close(value, expected, tolerance) assert_near(value, expected, (tolerance) * (1 + fabs(expected)))

/* Runs the tests with each set of kernels that this processor has. */
static inline int run_with_all_kernels(const struct CMUnitTest *tests, size_t count) {
    int failures = 0;
    for (size_t k = 0; xgi_kernels_available(k); k++) {
        setenv("XGNN_KERNELS", xgi_kernels_available(k)->name, 1);
        failures += _cmocka_run_group_tests(xgi_kernels_available(k)->name, tests, count, NULL, NULL);
    }
    return failures;
}

#endif
