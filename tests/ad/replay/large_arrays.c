/* The ways in which large arrays are replayed, against plain loops: partial sums, strided copies, thin and transposed
 * products, and memory that is overwritten in place or lent by the caller. */
#include "ad/agreement.h"

#include <float.h>

enum { POINTS = 9 };

/* The values at POINTS points, of which the last must be the same alone. */
static const double *values_at(fixture *f, xg_expr a, const double *x, double tolerance) {
    xg_function *function = function_of(f, a);
    const size_t n = xg_function_inputs(function), m = xg_function_outputs(function);
    double *values = numbers(f, POINTS * m), *alone = numbers(f, m);
    assert_true(xg_batch_value(function, POINTS, x, values));
    assert_true(xg_function_value(function, x + (POINTS - 1) * n, alone));
    assert_all_close(m, alone, values + (POINTS - 1) * m, tolerance);
    return values;
}

static void long_sums_have_the_same_bits_alone_and_in_a_batch(void **state) {
    static const size_t sizes[] = {1023, 1024, 1025, 2081, 40003};
    fixture *f = *state;
    for (size_t k = 0; k < COUNT(sizes); k++) {
        new_tape(f);
        const size_t n = sizes[k];
        const double *weights = random_numbers(f, n, 0, 1), *x = random_numbers(f, POINTS * n, 0, 1);
        const xg_expr a = xg_array_input(f->tape, n, 1);
        const xg_expr sums[] = {xg_sum(a), xg_dot(a, xg_array(f->tape, n, 1, weights)),
                                xg_sum(xg_mul(xg_component(a, 3), a))};
        const double *found = values_at(f, xg_vector(3, sums), x, 0);
        long double plain = 0, weighted = 0;
        for (size_t e = 0; e < n; e++) {
            plain += x[e];
            weighted += x[e] * weights[e];
        }
        assert_all_close(3, found, (double[]){(double)plain, (double)weighted, x[3] * (double)plain}, 1e-14);
    }
}

/* Rows are shorter and longer than a tile, and a is read both in step and out of step. */
static void broadcasts_blocks_and_stacks_cross_tiles(void **state) {
    static const size_t shapes[][2] = {{700, 3}, {33, 100}, {2, 2500}, {300, 129}};
    fixture *f = *state;
    for (size_t k = 0; k < COUNT(shapes); k++) {
        new_tape(f);
        const size_t rows = shapes[k][0], columns = shapes[k][1], size = rows * columns;
        const double *fixed = random_numbers(f, columns, 1, 2), *x = random_numbers(f, POINTS * size, -1, 1);
        const xg_expr a = xg_scale(3, xg_array_input(f->tape, rows, columns));
        const xg_expr parts[] = {xg_block(a, 0, 1, rows, columns - 1), xg_sum_along(a, 1)};
        const xg_expr scaled = xg_mul(xg_sub(a, xg_sum_along(a, 0)), xg_array(f->tape, 1, columns, fixed));
        const xg_expr all = xg_add(xg_mul(scaled, xg_max_along(a, 1)), xg_stack(2, parts, 1));
        const double *found = values_at(f, xg_transpose(all), x, 0);
        double *down = numbers(f, columns), *expected = numbers(f, size);
        for (size_t e = 0; e < size; e++)
            down[e % columns] += 3 * x[e];
        for (size_t r = 0; r < rows; r++) {
            const double *row = x + r * columns;
            double sum = 0, greatest = -INFINITY;
            for (size_t c = 0; c < columns; c++) {
                sum += 3 * row[c];
                greatest = fmax(greatest, 3 * row[c]);
            }
            for (size_t c = 0; c < columns; c++)
                expected[c * rows + r] =
                    (3 * row[c] - down[c]) * fixed[c] * greatest + (c + 1 < columns ? 3 * row[c + 1] : sum);
        }
        assert_all_close(size, found, expected, 1e-13);
    }
}

/* Each round keeps a stretch of a and puts other entries around it, as many as the margins of an array allow or more,
 * and then adds an earlier array, which must still be whole. */
static void shifts_and_new_ends(void **state) {
    enum { N = 1100, ROUNDS = 6 };
    fixture *f = *state;
    for (int trial = 0; trial < 20; trial++) {
        new_tape(f);
        const double *x = random_numbers(f, (size_t)POINTS * N, -1, 1);
        double plain[ROUNDS + 1][N];
        xg_expr a[ROUNDS + 1] = {xg_array_input(f->tape, N, 1)};
        memcpy(plain[0], x, sizeof plain[0]);
        for (size_t k = 1; k <= ROUNDS; k++) {
            const double *draws = random_numbers(f, 4, 0, 1);
            const size_t before = 1 + (size_t)(11 * draws[0]), after = 1 + (size_t)(11 * draws[1]);
            const size_t first = (size_t)(draws[2] * (double)(before + after + 1)), kept = N - before - after;
            const size_t earlier = (size_t)(draws[3] * (double)k);
            const xg_expr parts[] = {xg_slice(a[0], 0, before), xg_slice(a[k - 1], first, kept),
                                     xg_ones(f->tape, after, 1)};
            a[k] = xg_add(xg_scale(0.5, xg_vector(3, parts)), a[earlier]);
            for (size_t e = 0; e < N; e++)
                plain[k][e] = 0.5 * (e < before          ? x[e]
                                     : e < before + kept ? plain[k - 1][first + e - before]
                                                         : 1) +
                              plain[earlier][e];
        }
        assert_all_close(N, values_at(f, a[ROUNDS], x, 0), plain[ROUNDS], 0);
    }
}

static void an_array_is_scaled_by_its_own_entry(void **state) {
    enum { N = 2500 };
    fixture *f = *state;
    new_tape(f);
    const xg_expr a = xg_scale(3, xg_array_input(f->tape, N, 1));
    const double *x = random_numbers(f, (size_t)POINTS * N, -1, 1);
    const double *found = values_at(f, xg_mul(a, xg_component(a, 1)), x, 0);
    for (size_t e = 0; e < N; e++)
        assert_near(found[e], (3 * x[e]) * (3 * x[1]), 0);
}

static void the_first_extreme_of_a_long_row(void **state) {
    enum { N = 1500 };
    static const double specials[] = {2, INFINITY, NAN};
    fixture *f = *state;
    new_tape(f);
    xg_function *function = function_of(f, xg_max_along(xg_array_input(f->tape, N, 1), 0));
    for (size_t first = 0; first < N; first += 107) {
        double *x = random_numbers(f, N, -1, 1), gradient[N];
        x[first / 2] = -INFINITY;
        x[first] = x[N - 1] = specials[first % 3];
        assert_true(xg_function_gradient(function, x, gradient));
        for (size_t e = 0; e < N; e++)
            assert_near(gradient[e], e == first, 0);
    }
}

/* A factor that is an input or a constant, stored as it is or transposed. */
static xg_expr factor(fixture *f, size_t rows, size_t columns, bool turned, const double *constant) {
    const size_t height = turned ? columns : rows, width = turned ? rows : columns;
    const xg_expr stored =
        constant ? xg_array(f->tape, height, width, constant) : xg_array_input(f->tape, height, width);
    return turned ? xg_transpose(stored) : stored;
}

static void check_product(fixture *f, size_t rows, size_t inner, size_t columns, size_t way) {
    new_tape(f);
    const bool turn_a = way & 1, turn_b = way & 2;
    const double *x = random_numbers(f, POINTS * inner * (rows + columns), -1, 1);
    const double *a = x, *b = way / 4 == 0 ? x + rows * inner : x;
    const xg_expr left = factor(f, rows, inner, turn_a, way / 4 == 1 ? a : NULL);
    const xg_expr right = factor(f, inner, columns, turn_b, way / 4 == 2 ? b : NULL);
    double *expected = numbers(f, rows * columns);
    for (size_t r = 0; r < rows; r++)
        for (size_t c = 0; c < columns; c++)
            for (size_t k = 0; k < inner; k++)
                expected[r * columns + c] +=
                    a[turn_a ? k * rows + r : r * inner + k] * b[turn_b ? c * inner + k : k * columns + c];
    assert_all_close(rows * columns, values_at(f, xg_dot(left, right), x, 1e-14), expected, 1e-14);
}

static void products_of_every_shape_and_turn(void **state) {
    static const size_t shapes[][3] = {{13, 5, 2},   {6, 70, 21}, {5, 130, 12}, {131, 3, 16}, {7, 4, 31},
                                       {3, 11, 131}, {12, 11, 1}, {1, 11, 12},  {11, 1, 10}};
    for (size_t k = 0; k < 12 * COUNT(shapes); k++)
        check_product(*state, shapes[k / 12][0], shapes[k / 12][1], shapes[k / 12][2], k % 12);
}

/* f = sum e^(x_i) sin(x_(i+1)), and f = e^(sum x), whose value is every entry of its gradient. */
static void a_result_may_take_the_place_of_x(void **state) {
    enum { N = 3000 };
    fixture *f = *state;
    new_tape(f);
    const xg_expr a = xg_array_input(f->tape, N, 1);
    xg_function *function = function_of(f, xg_dot(xg_exp(xg_slice(a, 0, N - 1)), xg_sin(xg_slice(a, 1, N - 1))));
    double *x = random_numbers(f, N, -0.1, 0.1), expected[N] = {0}, gradient[N], sum = 0, total = x[N - 1], value = 0;
    for (size_t i = 0; i + 1 < N; i++) {
        sum += exp(x[i]) * sin(x[i + 1]);
        expected[i] += exp(x[i]) * sin(x[i + 1]);
        expected[i + 1] += exp(x[i]) * cos(x[i + 1]);
        total += x[i];
    }
    assert_true(xg_function_value_and_gradient(function_of(f, xg_exp(xg_sum(a))), x, &value, gradient));
    assert_close(value, exp(total), 1e-13);
    assert_near(gradient[N - 1], value, 0);
    assert_true(xg_function_value_and_gradient(function, x, &value, gradient));
    assert_close(value, sum, 1e-13);
    assert_all_close(N, gradient, expected, 1e-15);
    assert_true(xg_function_gradient(function, x, x));
    assert_all_close(N, x, gradient, 0);
}

/* Every e^(a + b) overflows. */
static void derivatives_are_mended_in_the_memory_of_the_caller(void **state) {
    enum { ROWS = 40, COLUMNS = 300, N = ROWS + COLUMNS };
    fixture *f = *state;
    new_tape(f);
    const xg_expr a = xg_array_input(f->tape, ROWS, 1), b = xg_array_input(f->tape, 1, COLUMNS);
    const xg_expr powers = xg_exp(xg_add(a, b));
    const xg_expr u = xg_log(xg_sum(xg_stack(2, (xg_expr[]){powers, xg_exp(a)}, 1)));
    double *x = random_numbers(f, N, 400, 401), slope = 0;
    double *v = numbers(f, N);
    for (size_t i = 0; i < N; i++)
        v[i] = i < ROWS ? 1 : 2;
    assert_true(xg_function_jvp(function_of(f, u), x, v, &slope));
    assert_near(slope, 3, 1e-12);
}

static void exp_is_right_to_its_last_place(void **state) {
    enum { N = 20000 };
    fixture *f = *state;
    new_tape(f);
    double *x = random_numbers(f, N, -760, 720), *found = numbers(f, N);
    memcpy(x, (double[]){NAN, INFINITY, -INFINITY, 0, DBL_MAX, -DBL_MAX, 709.782712893384, -745.13}, 8 * sizeof *x);
    assert_true(xg_function_value(function_of(f, xg_exp(xg_array_input(f->tape, N, 1))), x, found));
    assert_true(isnan(found[0]));
    for (size_t i = 1; i < N; i++) {
        const double expected = (double)expl(x[i]);
        if (found[i] != expected && !(isfinite(expected) && found[i] == nextafter(expected, found[i])))
            fail_msg("exp(%.17g) is %.17g, not %.17g", x[i], found[i], expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(long_sums_have_the_same_bits_alone_and_in_a_batch),
                                       TEST(broadcasts_blocks_and_stacks_cross_tiles),
                                       TEST(shifts_and_new_ends),
                                       TEST(an_array_is_scaled_by_its_own_entry),
                                       TEST(the_first_extreme_of_a_long_row),
                                       TEST(products_of_every_shape_and_turn),
                                       TEST(a_result_may_take_the_place_of_x),
                                       TEST(derivatives_are_mended_in_the_memory_of_the_caller),
                                       TEST(exp_is_right_to_its_last_place)};
    return run_with_all_kernels(tests, COUNT(tests));
}
