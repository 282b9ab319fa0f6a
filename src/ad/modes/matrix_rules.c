/* The derivatives of X = A^-1 B, v = log |det A| and the Cholesky factor L of A, from the powers of t in
 *
 *   A X = B,   v' = trace(A^-1 A'),   L L^T = A.
 *
 * All solves with one matrix or its transpose share one factorisation, which the compiler sees to. */
#include "ad/graph/array_nodes.h"
#include "ad/modes/array_rules.h"

static xgi_id times(xg_tape *tape, xgi_id a, xgi_id b) {
    return a == XGI_ZERO || b == XGI_ZERO ? XGI_ZERO : xgi_product(tape, a, b);
}

/* X_k = A_0^-1 (B_k - A_1 X_(k-1) - ... - A_k X_0) */
static xgi_id solution_coefficient(xg_tape *tape, size_t k, const xgi_id *a, xgi_id b, const xgi_id *x) {
    for (size_t j = 1; j <= k; j++)
        b = xgi_sub(tape, b, times(tape, a[j], x[k - j]));
    return xgi_linear_solve(tape, a[0], b);
}

static xgi_id solve_coefficient(xg_tape *tape, xgi_id id, size_t k, const xgi_id *const *operands, const xgi_id *own) {
    (void)id;
    return solution_coefficient(tape, k, operands[0], operands[1][k], own);
}

/* B gets G = A^-T times the adjoint, and A gets -G X^T. */
static void solve_hand_on(xg_tape *tape, xgi_id id, xgi_id adjoint, xgi_id *adjoints) {
    const xgi_id g = xgi_linear_solve(tape, xgi_transpose(tape, xgi_operand(tape, id, 0)), adjoint);
    if (adjoints[0] != XGI_ZERO)
        adjoints[0] = xgi_product(tape, xgi_sub(tape, XGI_ZERO, g), xgi_transpose(tape, id));
    if (adjoints[1] != XGI_ZERO)
        adjoints[1] = g;
}

const xgi_array_rule xgi_solve_rule = {solve_coefficient, solve_hand_on};

static xgi_id inverse_of(xg_tape *tape, xgi_id a) {
    const xgi_id ones = xgi_fill(tape, XGI_ONE, xgi_column(xgi_shape_of(tape, a).rows));
    return xgi_linear_solve(tape, a, xgi_diagonal_matrix(tape, ones));
}

static xgi_id log_det_coefficient(xg_tape *tape, xgi_id id, size_t k, const xgi_id *const *operands,
                                  const xgi_id *own) {
    (void)id, (void)own;
    const xgi_id *a = operands[0];
    xgi_id inverse[XG_MAX_ORDER] = {inverse_of(tape, a[0])}, sum = XGI_ZERO;
    for (size_t j = 1; j < k; j++)
        inverse[j] = solution_coefficient(tape, j, a, XGI_ZERO, inverse);
    for (size_t j = 1; j <= k; j++) {
        const xgi_id trace = xgi_sum(tape, xgi_mul(tape, a[j], xgi_transpose(tape, inverse[k - j])));
        sum = xgi_add(tape, sum, xgi_mul(tape, xgi_scalar(tape, (double)j / (double)k), trace));
    }
    return sum;
}

static void log_det_hand_on(xg_tape *tape, xgi_id id, xgi_id adjoint, xgi_id *adjoints) {
    adjoints[0] = xgi_mul(tape, adjoint, xgi_transpose(tape, inverse_of(tape, xgi_operand(tape, id, 0))));
}

const xgi_array_rule xgi_log_det_rule = {log_det_coefficient, log_det_hand_on};

/* The lower triangle of a, with half of its diagonal. */
static xgi_id lower_half(xg_tape *tape, xgi_id a) {
    const xgi_shape shape = xgi_shape_of(tape, a);
    xgi_arena arena = {.error = &tape->error};
    double *weights = XGI_NEW(&arena, double, xgi_entries(shape));
    for (size_t r = 0; weights && r < shape.rows; r++)
        for (size_t c = 0; c <= r; c++)
            weights[r * shape.columns + c] = c < r ? 1 : 0.5;
    const xgi_id result = weights ? xgi_mul(tape, xgi_constant(tape, shape, weights), a) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return result;
}

/* a^-1 b^T a^-T */
static xgi_id solve_on_both_sides(xg_tape *tape, xgi_id a, xgi_id b) {
    return xgi_linear_solve(tape, a, xgi_transpose(tape, xgi_linear_solve(tape, a, b)));
}

/* L_k L^T + L L_k^T = R, where R is A_k less the other products, so L^-1 L_k is the lower half of L^-1 R L^-T. */
static xgi_id cholesky_coefficient(xg_tape *tape, xgi_id id, size_t k, const xgi_id *const *operands,
                                   const xgi_id *own) {
    xgi_id rest = operands[0][k];
    for (size_t j = 1; j < k; j++)
        rest = xgi_sub(tape, rest, times(tape, own[j], xgi_transpose(tape, own[k - j])));
    return rest == XGI_ZERO ? XGI_ZERO : xgi_product(tape, id, lower_half(tape, solve_on_both_sides(tape, id, rest)));
}

static void cholesky_hand_on(xg_tape *tape, xgi_id id, xgi_id adjoint, xgi_id *adjoints) {
    const xgi_id upper = xgi_transpose(tape, id);
    adjoints[0] = solve_on_both_sides(tape, upper, lower_half(tape, xgi_product(tape, upper, adjoint)));
}

const xgi_array_rule xgi_cholesky_rule = {cholesky_coefficient, cholesky_hand_on};
