/* Random programs on matrices of up to tens of tiles. A batch and a single point lay their memory out differently, and
 * forward mode, reverse mode and differences each take other steps, so they agree only if no step overwrites what
 * another needs. */
#include "ad/agreement.h"

enum { POINTS = 5, MOST = 24 };

typedef struct {
    fixture *f;
    size_t rows, columns, count, depth;
    xg_expr made[MOST];
} program;

static size_t below(const program *p, size_t bound) {
    return (size_t)xgi_random_uniform(&p->f->random, 0, (double)bound);
}

static xg_expr constant(const program *p, size_t rows, size_t columns) {
    return xg_array(p->f->tape, rows, columns, random_numbers(p->f, rows * columns, -1, 1));
}

static xg_expr extend(program *p, size_t operations);

static xg_expr step(xg_expr state, xg_expr index, void *context) {
    program inner = *(const program *)context;
    inner.depth++;
    inner.count = 2;
    inner.made[inner.count++] = xg_mul(state, xg_cos(index));
    return xg_scale(0.5, xg_add(state, extend(&inner, 3)));
}

static xg_expr moved(const program *p, xg_expr a, xg_expr b) {
    const size_t rows = p->rows, columns = p->columns, size = rows * columns, way = below(p, 4);
    const size_t cut = 1 + below(p, way == 0 ? columns - 1 : way == 1 ? rows - 1 : 10);
    if (way == 0)
        return xg_stack(2, (xg_expr[]){xg_block(a, 0, cut, rows, columns - cut), xg_block(b, 0, 0, rows, cut)}, 1);
    if (way == 1)
        return xg_stack(2, (xg_expr[]){xg_block(a, cut, 0, rows - cut, columns), xg_ones(a.tape, cut, columns)}, 0);
    if (way == 2)
        return xg_reshape(xg_transpose(a), rows, columns);
    const xg_expr parts[] = {xg_slice(xg_reshape(b, size, 1), 3, cut),
                             xg_slice(xg_reshape(a, size, 1), below(p, cut + 1), size - cut)};
    return xg_reshape(xg_vector(2, parts), rows, columns);
}

static xg_expr operation(program *p, xg_expr a, xg_expr b) {
    const double share = 1 / (double)(p->rows * p->columns);
    const size_t axis = below(p, 2), row = below(p, p->rows);
    switch (below(p, 14)) {
    case 0:
        return xg_add(xg_sin(a), xg_mul(xg_cos(a), b));
    case 1:
        return xg_mul(a, b);
    case 2:
        return xg_tanh(xg_sub(a, b));
    case 3:
        return xg_mul(a, xg_scale(sqrt(share), xg_sum_along(b, axis)));
    case 4:
        return xg_scale(share, xg_dot(a, xg_dot(xg_transpose(b), a)));
    case 5:
        return xg_add(a, xg_scale(share, xg_sum(xg_mul(a, b))));
    case 6:
        return xg_add(a, constant(p, axis ? p->rows : 1, p->columns));
    case 7:
        return xg_exp(xg_sub(a, xg_logsumexp(a, axis)));
    case 8:
        return xg_mul(a, xg_entry(b, row, axis));
    case 9:
        return p->depth < 2 ? xg_loop(a.tape, 2 + axis, a, step, p) : a;
    case 10:
        return xg_add(b, xg_scale(share, xg_dot(p->made[0], xg_transpose(xg_block(a, row, 0, 1, p->columns)))));
    default:
        return moved(p, a, b);
    }
}

static xg_expr extend(program *p, size_t operations) {
    for (size_t k = 0; k < operations; k++) {
        const xg_expr a = p->made[below(p, 3) ? p->count - 1 : below(p, p->count)];
        const xg_expr result = operation(p, a, p->made[below(p, p->count)]);
        p->made[p->count++] = result;
    }
    return p->made[p->count - 1];
}

static double inner_product(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t e = 0; e < count; e++)
        sum += a[e] * b[e];
    return sum;
}

static void check_against_differences(fixture *f, xg_function *function, const double *x, const double *v,
                                      const double *slopes) {
    const size_t n = xg_function_inputs(function), m = xg_function_outputs(function);
    const double h = 1e-6;
    double *beside = numbers(f, 2 * n), *values = numbers(f, 2 * m);
    for (size_t i = 0; i < n; i++) {
        beside[i] = x[i] + h * v[i];
        beside[n + i] = x[i] - h * v[i];
    }
    assert_true(xg_batch_value(function, 2, beside, values));
    for (size_t e = 0; e < m; e++)
        values[e] = (values[e] - values[m + e]) / (2 * h);
    assert_all_close(m, slopes, values, 1e-7);
}

static void check_program(fixture *f, xg_function *function) {
    const size_t n = xg_function_inputs(function), m = xg_function_outputs(function), sizes[] = {m, m, n};
    const double *x = random_numbers(f, POINTS * n, -1, 1), *v = random_numbers(f, POINTS * (n + m), -1, 1);
    double *results[2][3];
    for (size_t side = 0; side < 2; side++) {
        const size_t count = side ? POINTS : 1;
        for (size_t k = 0; k < 3; k++)
            results[side][k] = numbers(f, count * sizes[k]);
        assert_true(xg_batch_value(function, count, x, results[side][0]) &&
                    xg_batch_jvp(function, count, x, v, results[side][1]) &&
                    xg_batch_vjp(function, count, x, v, results[side][2]));
    }
    for (size_t k = 0; k < 3; k++)
        assert_all_close(sizes[k], results[0][k], results[1][k], 1e-12);
    const double forward = inner_product(m, v, results[0][1]);
    assert_close(inner_product(n, v, results[0][2]), forward, 1e-10);
    check_against_differences(f, function, x, v, results[0][1]);
}

static void modes_and_layouts_agree(void **state) {
    static const size_t shapes[][2] = {{4, 5}, {13, 12}, {40, 37}, {3, 70}, {150, 9}, {260, 130}};
    fixture *f = *state;
    for (size_t trial = 0; trial < 200; trial++) {
        new_tape(f);
        const size_t *shape = shapes[trial % 50 == 0 ? 5 : trial % 5];
        program p = {.f = f, .rows = shape[0], .columns = shape[1], .count = 2};
        for (size_t k = 0; k < 2; k++)
            p.made[k] = xg_array_input(f->tape, p.rows, p.columns);
        const xg_expr output = extend(&p, 3 + trial % 9);
        xg_function *function = xg_function_with_parameters(1, &output, trial % 3 == 0, &p.made[1]);
        assert_non_null(xgi_adopt(&f->arena, function, free_function));
        if (trial % 3 == 0)
            assert_true(xg_function_set_parameter(function, 0, random_numbers(f, p.rows * p.columns, -1, 1)));
        check_program(f, function);
        xgi_arena_clear(&f->arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(modes_and_layouts_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
