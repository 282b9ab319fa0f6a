/* Seeded random graphs of scalars, lists and arrays. Their values are also worked out by plain loops as they are
 * recorded, and all modes must agree with one another and with differences. */
#include "ad/fixture.h"
#include "ad/program.h"

enum { LONGEST = 12, OPERATIONS = 40, POINTS = 11, LEAVES = 6, MOST = 64 };

typedef struct {
    xg_expr expr;
    size_t size;
    double values[LONGEST]; /* at the first point */
} item;

/* The leaves are two scalars and an array that vary, then a scalar, an array and a matrix that are uniform. */
typedef struct {
    fixture *f;
    size_t size, n, count;
    xg_expr leaves[LEAVES];
    double *entries[LEAVES], *x;
    item items[OPERATIONS + LEAVES];
} graph;

static size_t below(graph *g, size_t bound) {
    return (size_t)xgi_random_uniform(&g->f->random, 0, (double)bound);
}

static const item *pick(graph *g) {
    return &g->items[below(g, 2) ? g->count - 1 - below(g, 3) : below(g, g->count)];
}

static const item *pick_sized(graph *g, size_t size) {
    const item *a = pick(g);
    while (a->size != size)
        a = pick(g);
    return a;
}

static double entry(const item *a, size_t e) {
    return a->values[a->size > 1 ? e : 0];
}

static item entrywise(graph *g, const item *a, const item *b, const item *c) {
    const size_t choice = below(g, 12);
    const xg_expr x = a->expr, y = b->expr, z = c->expr, far = xg_add(xg_const(2), xg_sin(y));
    const xg_expr options[] = {xg_add(x, y),
                               xg_sub(x, y),
                               xg_mul(x, y),
                               xg_mul(xg_mul(x, y), z),
                               xg_sub(xg_mul(x, y), xg_mul(z, x)),
                               xg_add(xg_scale(-0.5, x), xg_mul(y, z)),
                               xg_div(x, far),
                               xg_tanh(x),
                               xg_mul(xg_cos(x), xg_sin(x)),
                               xg_pow(far, xg_tanh(x)),
                               xg_atan2(x, far),
                               xg_select(xg_less(xg_const(0.123), x), xg_log(xg_add(x, xg_const(0.5))), y)};
    item result = {options[choice], xg_rows(options[choice]), {0}};
    for (size_t e = 0; e < result.size; e++) {
        const double u = entry(a, e), v = entry(b, e), w = entry(c, e), d = 2 + sin(v);
        result.values[e] = (double[]){
            u + v, u - v,   u * v,           u * v * w,       u * v - w * u, v * w - u / 2,
            u / d, tanh(u), cos(u) * sin(u), pow(d, tanh(u)), atan2(u, d),   u > 0.123 ? log(u + 0.5) : v}[choice];
    }
    return result;
}

static item contracted(graph *g, const item *a, const item *b) {
    const size_t choice = below(g, 3), index = below(g, g->size);
    const xg_expr options[] = {xg_dot(a->expr, b->expr), xg_sum(a->expr), xg_component(a->expr, index)};
    item result = {xg_scale(0.25, options[choice]), 1, {0}};
    for (size_t e = 0; e < g->size; e++)
        result.values[0] += 0.25 * a->values[e] * (double[]){b->values[e], 1, e == index}[choice];
    return result;
}

static item rearranged(graph *g, const item *a, const item *b) {
    const size_t n = g->size, choice = below(g, 6), cut = 1 + below(g, n - 1);
    const item *s = pick_sized(g, 1), *t = pick_sized(g, 1);
    const double *w = g->entries[5];
    item result = {.size = n};
    xg_expr scalars[LONGEST];
    for (size_t e = 0; e < n; e++) {
        double product = 0, turned = 0, outer = 0;
        for (size_t k = 0; k < n; k++) {
            product += w[e * n + k] * a->values[k];
            turned += w[k * n + e] * a->values[k];
            outer += a->values[e] * b->values[k] * a->values[k] / 8;
        }
        scalars[e] = xg_scale(1 - 0.125 * (double)e, e % 2 ? s->expr : t->expr);
        result.values[e] = (double[]){product,
                                      turned,
                                      outer,
                                      e < n - cut ? a->values[cut + e] : b->values[e + cut - n],
                                      (1 - 0.125 * (double)e) * (e % 2 ? s : t)->values[0],
                                      w[e]}[choice];
    }
    const xg_expr options[] = {xg_dot(g->leaves[5], a->expr),
                               xg_dot(a->expr, g->leaves[5]),
                               xg_scale(0.125, xg_dot(xg_transpose(xg_dot(b->expr, xg_transpose(a->expr))), a->expr)),
                               xg_vector(2, (xg_expr[]){xg_slice(a->expr, cut, n - cut), xg_slice(b->expr, 0, cut)}),
                               xg_vector(n, scalars),
                               xg_array(g->f->tape, n, 1, w)};
    result.expr = options[choice];
    return result;
}

static void add_leaves(graph *g) {
    g->n = 2 + g->size;
    g->x = random_numbers(g->f, POINTS * g->n, -1, 1);
    for (size_t k = 0; k < LEAVES; k++) {
        const size_t rows = k == 2 || k > 3 ? g->size : 1, columns = k == 5 ? g->size : 1;
        g->leaves[k] = xg_array_input(g->f->tape, rows, columns);
        g->entries[k] = k < 3 ? g->x + k : random_numbers(g->f, rows * columns, -0.6, 0.6);
        if (k < 5) {
            g->items[g->count] = (item){g->leaves[k], rows, {0}};
            memcpy(g->items[g->count++].values, g->entries[k], rows * sizeof(double));
        }
    }
}

/* Values that grow are left out, as differences of them would mean little. */
static void grow(graph *g) {
    while (g->count < OPERATIONS) {
        const size_t kind = below(g, 8);
        const item *a = kind < 2 ? pick_sized(g, g->size) : pick(g), *b = kind < 2 ? pick_sized(g, g->size) : pick(g);
        const item next = kind == 0   ? contracted(g, a, b)
                          : kind == 1 ? rearranged(g, a, b)
                                      : entrywise(g, a, b, pick(g));
        bool tame = true;
        for (size_t e = 0; e < next.size; e++)
            tame &= fabs(next.values[e]) < 2;
        if (tame)
            g->items[g->count++] = next;
    }
}

static xg_function *with_parameters(graph *g, xg_expr output) {
    xg_function *function =
        xgi_adopt(&g->f->arena, xg_function_with_parameters(1, &output, 3, g->leaves + 3), free_function);
    for (size_t k = 0; k < 3; k++)
        assert_true(xg_function_set_parameter(function, k, g->entries[3 + k]));
    return function;
}

static double dot(size_t count, const double *a, size_t stride, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i * stride] * b[i];
    return sum;
}

static void check_first_order(graph *g, xg_function *function) {
    const size_t n = g->n, m = xg_function_outputs(function);
    const double *v = random_numbers(g->f, MOST, -1, 1);
    double *jacobians = numbers(g->f, POINTS * m * n), *jacobian = numbers(g->f, m * n), jvp[MOST] = {0},
           vjp[MOST] = {0};
    assert_below(xg_function_check(function, g->x).error, 1e-6);
    assert_true(xg_batch_jacobian(function, POINTS, g->x, jacobians) &&
                xg_function_jacobian(function, g->x + n, jacobian));
    assert_true(xg_function_jvp(function, g->x, v, jvp) && xg_function_vjp(function, g->x, v, vjp));
    for (size_t i = 0; i < m * n; i++)
        assert_close(jacobians[m * n + i], jacobian[i], 1e-11);
    for (size_t j = 0; j < m; j++)
        assert_close(jvp[j], dot(n, jacobians + j * n, 1, v), 1e-11);
    for (size_t i = 0; i < n; i++)
        assert_close(vjp[i], dot(m, jacobians + i, n, v), 1e-11);
}

static void check_second_order(graph *g, xg_function *function) {
    const size_t n = g->n, i = below(g, n), j = below(g, n);
    const double *v = random_numbers(g->f, n, -1, 1), step = 1e-6;
    double *hessian = numbers(g->f, n * n), hvp[MOST] = {0}, taylor[3] = {0}, laplacians[POINTS] = {0}, partial = 0,
           trace = 0;
    double moved[2 * MOST], gradients[2 * MOST] = {0};
    unsigned orders[MOST] = {0};
    orders[i]++, orders[j]++;
    for (size_t k = 0; k < n; k++) {
        moved[k] = g->x[k] + step * v[k];
        moved[n + k] = g->x[k] - step * v[k];
    }
    assert_true(xg_function_hessian(function, g->x, hessian) && xg_function_hvp(function, g->x, v, hvp));
    assert_true(xg_function_taylor(function, 2, g->x, v, taylor) &&
                xg_function_partial(function, orders, g->x, &partial));
    assert_true(xg_batch_laplacian(function, POINTS, g->x, laplacians) &&
                xg_batch_gradient(function, 2, moved, gradients));
    for (size_t k = 0; k < n; k++) {
        trace += hessian[k * n + k];
        assert_close(hvp[k], dot(n, hessian + k, n, v), 1e-10);
        assert_close(hvp[k], (gradients[k] - gradients[n + k]) / (2 * step), 1e-6);
    }
    assert_close(laplacians[0], trace, 1e-10);
    assert_close(partial, hessian[i * n + j], 1e-10);
    assert_close(taylor[2], dot(n, hvp, 1, v) / 2, 1e-10);
}

/* The pull-back over a block of points against forward mode along a random direction in each uniform leaf. */
static void check_pull_back(graph *g, xg_expr output) {
    fixture *f = g->f;
    const size_t size = xg_rows(output) * POINTS;
    const double *points = random_numbers(f, g->n * POINTS, -1, 1), *seeds = random_numbers(f, size, -1, 1),
                 *directions[3];
    const double *varying[] = {points, points + POINTS, points + (size_t)2 * POINTS};
    double *gradients[3], *slopes[3];
    xg_expr along[3];
    for (size_t k = 0; k < 3; k++) {
        const xg_expr leaf = g->leaves[3 + k];
        directions[k] = random_numbers(f, g->size * g->size, -1, 1);
        gradients[k] = numbers(f, g->size * g->size);
        slopes[k] = numbers(f, size);
        along[k] = xg_diff_along(output, leaf, xg_array(f->tape, xg_rows(leaf), xg_columns(leaf), directions[k]));
    }
    xgi_workspace *workspaces[2];
    for (size_t k = 0; k < 2; k++) {
        const xgi_signature signature = {3, 3, k ? 1 : 3, g->leaves, g->leaves + 3, k ? &output : along, k};
        workspaces[k] = xgi_workspace_new(&f->arena, xgi_compile(&f->arena, f->tape, &signature));
        assert_non_null(workspaces[k]);
        xgi_bind(workspaces[k], (const double *const *)g->entries + 3);
    }
    xgi_run(workspaces[0], POINTS, varying, POINTS, slopes, POINTS);
    xgi_pull_back(workspaces[1], POINTS, varying, POINTS, &seeds, POINTS, gradients);
    for (size_t k = 0; k < 3; k++)
        assert_close(dot(g->size * g->size, gradients[k], 1, directions[k]), dot(size, slopes[k], 1, seeds), 1e-9);
}

static void check_graph(graph *g) {
    const item *last = &g->items[g->count - 1], *outputs[] = {last, last - 1, pick(g)};
    const xg_expr all = xg_vector(3, (xg_expr[]){outputs[0]->expr, outputs[1]->expr, outputs[2]->expr});
    xg_function *function = with_parameters(g, all);
    double values[POINTS * MOST];
    assert_true(xg_batch_value(function, POINTS, g->x, values));
    for (size_t k = 0, next = 0; k < 3; k++)
        for (size_t e = 0; e < outputs[k]->size; e++)
            assert_close(values[next++], outputs[k]->values[e], 1e-12);
    check_first_order(g, function);
    const xg_expr scalar = xg_sum(xg_sin(all)), x = g->leaves[0], y = g->leaves[1];
    check_second_order(g, with_parameters(g, scalar));
    check_pull_back(g, all);
    check_pull_back(g, xg_add(xg_diff(xg_diff(scalar, x), x), xg_diff(xg_diff(scalar, y), y)));
}

static void all_modes_agree(void **state) {
    fixture *f = *state;
    for (size_t seed = 1; seed <= 30; seed++) {
        graph g = {.f = f, .size = seed % 2 ? LONGEST : 3};
        f->random.state = seed;
        xgi_arena_clear(&f->arena);
        new_tape(f);
        add_leaves(&g);
        grow(&g);
        check_graph(&g);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(all_modes_agree)};
    return run_with_all_kernels(tests, COUNT(tests));
}
