/* The public functions of square matrices. */
#include "ad/graph/array_nodes.h"

static bool check_square(xg_tape *tape, const xgi_call *call, xgi_id a) {
    const xgi_shape shape = xgi_shape_of(tape, a);
    return shape.rows == shape.columns ||
           XGI_FAIL(&tape->error, "%s: a %u x %u matrix is not square", call->name, shape.rows, shape.columns);
}

static xgi_id build_diagonal(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    const xgi_shape shape = xgi_shape_of(tape, *a);
    if (shape.rows > 1 && shape.columns > 1)
        return check_square(tape, call, *a) ? xgi_diagonal_of(tape, *a) : XGI_ZERO;
    const size_t n = xgi_entries(shape);
    return xgi_check_shape(tape, call->name, n, n) ? xgi_diagonal_matrix(tape, *a) : XGI_ZERO;
}

xg_expr xg_diagonal(xg_expr a) {
    return xgi_record(&(xgi_call){"xg_diagonal", build_diagonal, 1, &a, {0}, NULL});
}

static xgi_id build_solve(xg_tape *tape, const xgi_call *call, const xgi_id *x) {
    const xgi_shape a = xgi_shape_of(tape, x[0]), b = xgi_shape_of(tape, x[1]);
    if (check_square(tape, call, x[0]) && a.rows != b.rows)
        return XGI_FAIL(&tape->error, "%s: shapes %u x %u and %u x %u do not match", call->name, a.rows, a.columns,
                        b.rows, b.columns);
    return xgi_linear_solve(tape, x[0], x[1]);
}

xg_expr xg_linear_solve(xg_expr a, xg_expr b) {
    return xgi_record(&(xgi_call){"xg_linear_solve", build_solve, 2, (xg_expr[]){a, b}, {0}, NULL});
}

static xgi_id build_log_det(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    if (xgi_is_scalar(tape, *a))
        return xg_log(xg_abs(xgi_handle(tape, *a))).node;
    return check_square(tape, call, *a) ? xgi_array_node(tape, XGI_LOG_DET, XGI_SCALAR, a) : XGI_ZERO;
}

xg_expr xg_log_det(xg_expr a) {
    return xgi_record(&(xgi_call){"xg_log_det", build_log_det, 1, &a, {0}, NULL});
}

/* The rule of the primitive holds for symmetric directions only. */
static xgi_id build_cholesky(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    if (xgi_is_scalar(tape, *a))
        return xgi_map(tape, XGI_SQRT, 0, 1, a);
    if (!check_square(tape, call, *a))
        return XGI_ZERO;
    const xgi_id half = xgi_mul(tape, xgi_scalar(tape, 0.5), *a);
    const xgi_id symmetric = xgi_add(tape, half, xgi_transpose(tape, half));
    return xgi_array_node(tape, XGI_CHOLESKY, xgi_shape_of(tape, *a), &symmetric);
}

xg_expr xg_cholesky(xg_expr a) {
    return xgi_record(&(xgi_call){"xg_cholesky", build_cholesky, 1, &a, {0}, NULL});
}
