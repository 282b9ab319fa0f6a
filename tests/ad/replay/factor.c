/* The Laplacian of a network as arrays, which are factored and run in tiles, against the same written in scalars, which
 * are not; and the work that factoring leaves. */
#include "ad/fixture.h"
#include "ad/program.h"
#include "ad/replay/plan.h"

enum { WIDTH = 11, POINTS = 300, LEAVES = 6 };

/* Three arrays for the first layer, the last layer's, and two matrices. */
static void new_weights(fixture *f, xg_expr *leaves) {
    for (size_t k = 0; k < LEAVES; k++)
        leaves[k] = xg_array_input(f->tape, WIDTH, k < 4 ? 1 : WIDTH);
}

static xg_expr as_list(xg_expr array) {
    xg_expr entries[WIDTH * WIDTH];
    const size_t rows = xg_rows(array), columns = xg_columns(array);
    for (size_t e = 0; e < rows * columns; e++)
        entries[e] = xg_entry(array, e / columns, e % columns);
    return xg_matrix(rows, columns, entries);
}

static xg_expr residual(const fixture *f, const xg_expr *w, size_t depth) {
    xg_expr h = xg_tanh(xg_add(xg_add(xg_mul(w[0], f->x), xg_mul(w[1], f->y)), w[2]));
    for (size_t layer = 1; layer < depth; layer++)
        h = xg_tanh(xg_add(xg_dot(w[3 + layer], h), w[2]));
    const xg_expr u = xg_dot(w[3], h), weight = xg_exp(f->x);
    return xg_add(xg_mul(weight, xg_diff(xg_diff(u, f->x), f->x)), xg_mul(weight, xg_diff(xg_diff(u, f->y), f->y)));
}

static void arrays_agree_with_scalars(void **state) {
    const size_t most = (size_t)WIDTH * WIDTH, size = POINTS + LEAVES * most;
    fixture *f = *state;
    xg_expr forms[2][LEAVES];
    const double *weights[LEAVES], *points[] = {random_numbers(f, POINTS, -1, 1), random_numbers(f, POINTS, -1, 1)};
    new_weights(f, forms[0]);
    for (size_t k = 0; k < LEAVES; k++) {
        forms[1][k] = as_list(forms[0][k]);
        weights[k] = random_numbers(f, most, -1, 1);
    }
    for (size_t depth = 1; depth <= 3; depth++) {
        double *results[] = {numbers(f, size), numbers(f, size)}, *gradients[LEAVES];
        for (size_t form = 0; form < 2; form++) {
            const xg_expr output = residual(f, forms[form], depth);
            const xgi_signature signature = {2, LEAVES, 1, (xg_expr[]){f->x, f->y}, forms[0], &output, true};
            xgi_workspace *workspace = xgi_workspace_new(&f->arena, xgi_compile(&f->arena, f->tape, &signature));
            assert_non_null(workspace);
            for (size_t k = 0; k < LEAVES; k++)
                gradients[k] = results[form] + POINTS + k * most;
            xgi_bind(workspace, weights);
            xgi_run(workspace, POINTS, points, 0, &results[form], 0);
            xgi_pull_back(workspace, POINTS, points, 0, points, 0, gradients);
        }
        for (size_t i = 0; i < size; i++)
            assert_close(results[0][i], results[1][i], 1e-12);
    }
}

/* Counts the steps over arrays, and the products of matrices, that are done at each point. */
static void count_work(fixture *f, const xg_expr *leaves, size_t depth, size_t *steps, size_t *products) {
    xgi_id uniform[LEAVES];
    for (size_t k = 0; k < LEAVES; k++)
        uniform[k] = leaves[k].node;
    const xgi_id varying[] = {f->x.node, f->y.node}, output = residual(f, leaves, depth).node;
    const xgi_plan_request request = {{2, varying}, {LEAVES, uniform}, {1, &output}, .reorders = true};
    const xgi_plan *plan = xgi_plan_new(&f->arena, f->tape, &request, &xgi_kernels_portable);
    *steps = *products = 0;
    for (size_t r = 0; r < plan->run_counts[XGI_POINTS]; r++) {
        *steps += plan->runs[XGI_POINTS][r].entries > 1 ? plan->runs[XGI_POINTS][r].count : 0;
        *products += plan->runs[XGI_POINTS][r].whole != NULL;
    }
}

static void a_laplacian_carries_one_trace(void **state) {
    xg_expr leaves[LEAVES];
    size_t steps = 0, products = 0;
    new_weights(*state, leaves);
    count_work(*state, leaves, 1, &steps, &products);
    assert_int_equal(steps, 5); /* two for the argument, tanh with its slope, their product, and the sum */
    count_work(*state, leaves, 3, &steps, &products);
    assert_int_equal(products, 8); /* value, two slopes and the trace, through two matrices */
}

static void unknown_kernels_are_an_error(void **state) {
    fixture *f = *state;
    setenv("XGNN_KERNELS", "abacus", 1);
    assert_null(xg_function_new(1, &f->x));
    assert_mentions(xg_tape_error(f->tape), "XGNN_KERNELS: \"abacus\"");
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(arrays_agree_with_scalars), TEST(a_laplacian_carries_one_trace),
                                       TEST(unknown_kernels_are_an_error)};
    return run_with_all_kernels(tests, COUNT(tests));
}
