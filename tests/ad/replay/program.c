/* Programs over many points: layers of neurons against their formulas, and pull-backs against differences. */
#include "ad/program.h"
#include "ad/support/random.h"
#include "ad/symbolic.h"
#include "support/check.h"

enum { WIDTH = 37, POINTS = 301, LEAVES = 5 };

typedef struct {
    xg_tape *tape;
    xgi_arena arena;
    xg_expr coordinates[2], leaves[LEAVES], layer;
    double x[2][POINTS], weights[LEAVES][WIDTH * WIDTH];
    const double *varying[2], *uniform[LEAVES];
} network;

static int set_up(void **state) {
    network *n = *state = test_calloc(1, sizeof *n);
    xgi_random random = {1};
    n->tape = xg_tape_new();
    n->arena.error = xgi_tape_error(n->tape);
    for (size_t k = 0; k < 2; k++) {
        n->coordinates[k] = xg_input(n->tape);
        n->varying[k] = n->x[k];
        for (size_t p = 0; p < POINTS; p++)
            n->x[k][p] = xgi_random_uniform(&random, -1, 1);
    }
    for (size_t k = 0; k < LEAVES; k++) {
        n->leaves[k] = xg_array_input(n->tape, WIDTH, k == LEAVES - 1 ? WIDTH : 1);
        n->uniform[k] = n->weights[k];
        for (size_t e = 0; e < (size_t)WIDTH * WIDTH; e++)
            n->weights[k][e] = xgi_random_normal(&random) / (k == LEAVES - 1 ? 6 : 1);
    }
    n->layer = xg_tanh(
        xg_add(xg_add(xg_mul(n->leaves[0], n->coordinates[0]), xg_mul(n->leaves[1], n->coordinates[1])), n->leaves[2]));
    return 0;
}

static int tear_down(void **state) {
    network *n = *state;
    xgi_arena_clear(&n->arena);
    xg_tape_free(n->tape);
    test_free(n);
    return 0;
}

static xgi_workspace *compile(network *n, size_t count, const xg_expr *outputs) {
    const xgi_signature signature = {2, LEAVES, count, n->coordinates, n->leaves, outputs, true};
    xgi_workspace *workspace = xgi_workspace_new(&n->arena, xgi_compile(&n->arena, n->tape, &signature));
    if (!workspace)
        fail_msg("%s", xg_tape_error(n->tape));
    xgi_bind(workspace, n->uniform);
    return workspace;
}

static xg_expr laplacian(const network *n, xg_expr u) {
    const xg_expr x = n->coordinates[0], y = n->coordinates[1];
    return xg_add(xg_diff(xg_diff(u, x), x), xg_diff(xg_diff(u, y), y));
}

static void biharmonic_rows_match_the_formula(void **state) {
    network *n = *state;
    const xg_expr rows = xg_mul(xg_cos(n->coordinates[0]), laplacian(n, laplacian(n, n->layer)));
    const xg_expr outputs[] = {xg_vector(3, (xg_expr[]){rows, n->coordinates[1], xg_const(4)}), rows};
    xgi_workspace *workspace = compile(n, 2, outputs);
    double(*matrix)[POINTS] = xgi_allocate(&n->arena, 2 * WIDTH + 2, sizeof *matrix), single[2 * WIDTH + 2];
    xgi_run(workspace, POINTS, n->varying, 0, (double *[]){matrix[0], matrix[WIDTH + 2]}, POINTS);
    for (size_t p = 0; p < POINTS; p++) {
        xgi_run(workspace, 1, (const double *[]){&n->x[0][p], &n->x[1][p]}, 0, (double *[]){single, single + WIDTH + 2},
                1);
        for (size_t e = 0; e < WIDTH; e++) {
            const double a = n->weights[0][e], b = n->weights[1][e], norm = a * a + b * b;
            const double t = tanh(a * n->x[0][p] + b * n->x[1][p] + n->weights[2][e]);
            assert_near(matrix[e][p], cos(n->x[0][p]) * norm * norm * 8 * t * (1 - t * t) * (2 - 3 * t * t), 1e-11);
            assert_near(matrix[WIDTH + 2 + e][p], matrix[e][p], 0);
            assert_near(single[e], matrix[e][p], 0);
        }
        assert_near(matrix[WIDTH][p], n->x[1][p], 0);
        assert_near(matrix[WIDTH + 1][p], 4, 0);
    }
}

static double weighted_sum(network *n, xgi_workspace *workspace, size_t count) {
    double values[POINTS], sum = 0;
    xgi_bind(workspace, n->uniform);
    xgi_run(workspace, count, n->varying, 0, (double *[]){values}, 0);
    for (size_t p = 0; p < count; p++)
        sum += n->x[1][p] * values[p];
    return sum;
}

static void check_pull_back(network *n, xg_expr output, size_t count) {
    xgi_workspace *workspace = compile(n, 1, &output);
    double *gradient[LEAVES];
    for (size_t k = 0; k < LEAVES; k++)
        gradient[k] = XGI_NEW(&n->arena, double, (size_t)WIDTH *WIDTH);
    xgi_pull_back(workspace, count, n->varying, 0, &n->varying[1], 0, gradient);
    for (size_t k = 0; k < LEAVES; k++)
        for (size_t e = 0; e < WIDTH * xg_columns(n->leaves[k]); e += k == LEAVES - 1 ? 101 : 9) {
            const double weight = n->weights[k][e], step = 1e-6;
            n->weights[k][e] = weight + step;
            const double above = weighted_sum(n, workspace, count);
            n->weights[k][e] = weight - step;
            const double slope = (above - weighted_sum(n, workspace, count)) / (2 * step);
            n->weights[k][e] = weight;
            assert_near(gradient[k][e], slope, 1e-6 * (1 + fabs(slope)));
        }
}

static void pull_backs_match_differences(void **state) {
    network *n = *state;
    const xg_expr x = n->coordinates[0], c = n->leaves[3];
    const xg_expr deep = xg_dot(c, xg_tanh(xg_add(xg_dot(n->leaves[4], n->layer), n->leaves[2])));
    const xg_expr outputs[] = {
        xg_mul(xg_exp(x), laplacian(n, xg_dot(c, n->layer))), laplacian(n, deep),
        xg_select(xg_less(xg_const(0), x), xg_mul(xg_sqrt(x), deep), xg_sum(xg_sin(xg_slice(n->layer, 3, 20)))),
        xg_dot(c, xg_dot(n->layer, n->leaves[4])), xg_sum(xg_mul(c, xg_exp(c)))};
    for (size_t k = 0; k < sizeof outputs / sizeof *outputs; k++) {
        check_pull_back(n, outputs[k], POINTS);
        check_pull_back(n, outputs[k], 1);
    }
}

static void a_missing_leaf_is_an_error(void **state) {
    network *n = *state;
    assert_null(xgi_compile(&n->arena, n->tape, &(xgi_signature){2, 0, 1, n->coordinates, NULL, &n->layer, false}));
    assert_mentions(xg_tape_error(n->tape), "an input that has no value");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(biharmonic_rows_match_the_formula, set_up, tear_down),
        cmocka_unit_test_setup_teardown(pull_backs_match_differences, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_missing_leaf_is_an_error, set_up, tear_down)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
