/* Automatic differentiation: record expressions on a tape, compile them once, evaluate them many times.
 *
 * The first error sticks to the tape, and later calls do nothing: check xg_tape_error once. One thread uses a tape at a
 * time; separate tapes are independent. */
#ifndef XGNN_AD_H
#define XGNN_AD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define XG_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef struct xg_tape xg_tape;
typedef struct xg_function xg_function;

/* A scalar, vector or matrix expression. It is a value: copy it freely. It dies with its tape. Constants of up to
 * nine entries need no tape. The members are private. */
typedef struct {
    xg_tape *tape;
    uint32_t node;
    uint8_t state, rows, columns;
    double entries[9];
} xg_expr;

/* Tapes */

/* An empty tape, or NULL if memory runs out. */
XG_API xg_tape *xg_tape_new(void);
/* Frees the tape and its expressions. NULL is allowed. */
XG_API void xg_tape_free(xg_tape *tape);
/* The first error, or NULL if there has been none. */
XG_API const char *xg_tape_error(const xg_tape *tape);

typedef enum { XG_DUMP_TEXT, XG_DUMP_GRAPHVIZ } xg_dump_format;

/* Writes the operations that the outputs depend on, one to a line, or with a count of 0 the whole tape. False if the
 * tape has failed or the stream cannot be written. */
XG_API bool xg_tape_dump(xg_tape *tape, size_t count, const xg_expr *outputs, xg_dump_format format, FILE *stream);

/* Leaves */

/* A new scalar variable. */
XG_API xg_expr xg_input(xg_tape *tape);
/* A new vector or matrix variable. An operation on it is one node of the tape, whatever its size. */
XG_API xg_expr xg_array_input(xg_tape *tape, size_t rows, size_t columns);
/* A constant scalar. */
XG_API xg_expr xg_const(double value);
/* A constant vector or matrix. The entries are copied. */
XG_API xg_expr xg_array(xg_tape *tape, size_t rows, size_t columns, const double *entries);
/* A vector or matrix with every entry 0, or 1. It takes no memory. */
XG_API xg_expr xg_zeros(xg_tape *tape, size_t rows, size_t columns);
XG_API xg_expr xg_ones(xg_tape *tape, size_t rows, size_t columns);
/* The identity matrix of size 1, 2 or 3. That of any size is xg_diagonal(xg_ones(tape, size, 1)). */
XG_API xg_expr xg_identity(size_t size);

/* Shapes. A scalar is 1 x 1 and a vector n x 1; entries are counted row by row, from 0. */

/* The two sizes of an expression. */
XG_API size_t xg_rows(xg_expr a);
XG_API size_t xg_columns(xg_expr a);
/* Scalars and vectors, joined into one vector. */
XG_API xg_expr xg_vector(size_t count, const xg_expr *components);
/* A matrix of rows * columns scalars. */
XG_API xg_expr xg_matrix(size_t rows, size_t columns, const xg_expr *entries);
/* One entry of a vector, or of a matrix. */
XG_API xg_expr xg_component(xg_expr vector, size_t index);
XG_API xg_expr xg_entry(xg_expr matrix, size_t row, size_t column);
/* The vector of `count` entries from `first` on. */
XG_API xg_expr xg_slice(xg_expr vector, size_t first, size_t count);
/* The same entries in another shape. */
XG_API xg_expr xg_reshape(xg_expr a, size_t rows, size_t columns);
/* Rows for columns; a vector becomes a row. */
XG_API xg_expr xg_transpose(xg_expr matrix);
/* The sum of all entries. */
XG_API xg_expr xg_sum(xg_expr a);
/* Contracts the last index of a with the first of b: vector.vector, matrix.vector, vector.matrix, matrix.matrix. */
XG_API xg_expr xg_dot(xg_expr a, xg_expr b);

/* Rows and columns. Axis 0 runs down the columns, and axis 1 along the rows. */

/* A row, a column or a scalar, repeated to fill the shape. */
XG_API xg_expr xg_broadcast(xg_expr a, size_t rows, size_t columns);
/* The rows x columns entries from (row, column) on. */
XG_API xg_expr xg_block(xg_expr matrix, size_t row, size_t column, size_t rows, size_t columns);
/* The parts one below another for axis 0, and side by side for axis 1. */
XG_API xg_expr xg_stack(size_t count, const xg_expr *parts, size_t axis);
/* Row k is row indices[k] of a. The indices are any vector or scalar, and are not differentiated. One that is no number
 * of a row is an error if they are constants, and else gives NaN. */
XG_API xg_expr xg_gather(xg_expr a, xg_expr indices);
/* The transpose of that: `rows` rows of zeros, with row k of a added to row indices[k]. */
XG_API xg_expr xg_scatter(xg_expr a, xg_expr indices, size_t rows);
/* One row for axis 0, and one column for axis 1. An extreme is NaN if an entry is, and at a tie has the derivatives of
 * the first. The last is log(sum(exp(a))), without overflow. */
XG_API xg_expr xg_sum_along(xg_expr a, size_t axis);
XG_API xg_expr xg_min_along(xg_expr a, size_t axis);
XG_API xg_expr xg_max_along(xg_expr a, size_t axis);
XG_API xg_expr xg_logsumexp(xg_expr a, size_t axis);

/* Square matrices */

/* The matrix with a vector on its diagonal, or the diagonal of a matrix as a vector. */
XG_API xg_expr xg_diagonal(xg_expr a);
/* The vector or matrix x with a x = b. It is not finite if elimination meets a pivot of 0. */
XG_API xg_expr xg_linear_solve(xg_expr a, xg_expr b);
/* log |det a| */
XG_API xg_expr xg_log_det(xg_expr a);
/* The lower triangular L with L L^T = (a + a^T) / 2, or NaN if that is not positive definite. */
XG_API xg_expr xg_cholesky(xg_expr a);

/* Loops */

/* The next state, of the same shape, from the state and the scalar index of the step. It may use any other expression
 * of the tape. It must create no inputs, and keep nothing that depends on its first two arguments. */
typedef xg_expr xg_loop_step(xg_expr state, xg_expr index, void *context);

/* The state after the steps 0, ..., steps - 1. `step` is called at most twice, during this call, so the tape does not
 * grow with their number. The memory for reverse mode grows as its square root. */
XG_API xg_expr xg_loop(xg_tape *tape, size_t steps, xg_expr initial, xg_loop_step *step, void *context);

/* Entry by entry. A scalar goes with any shape, and rows and columns are repeated as by xg_broadcast, except among the
 * expressions of a problem. Where there is no derivative, it comes out as NaN or infinity, unless a convention is
 * stated here. */

/* a + b, a - b, a b, a / b, -a and factor a. */
XG_API xg_expr xg_add(xg_expr a, xg_expr b);
XG_API xg_expr xg_sub(xg_expr a, xg_expr b);
XG_API xg_expr xg_mul(xg_expr a, xg_expr b);
XG_API xg_expr xg_div(xg_expr a, xg_expr b);
XG_API xg_expr xg_neg(xg_expr a);
XG_API xg_expr xg_scale(double factor, xg_expr a);
/* As in math.h, so a negative base needs a whole exponent. At a base of 0, derivatives are their limits. */
XG_API xg_expr xg_pow(xg_expr base, xg_expr exponent);
/* The functions of these names in math.h. */
XG_API xg_expr xg_sqrt(xg_expr a);
XG_API xg_expr xg_cbrt(xg_expr a);
XG_API xg_expr xg_hypot(xg_expr a, xg_expr b);
XG_API xg_expr xg_exp(xg_expr a);
XG_API xg_expr xg_expm1(xg_expr a);
XG_API xg_expr xg_log(xg_expr a);
XG_API xg_expr xg_log1p(xg_expr a);
XG_API xg_expr xg_log2(xg_expr a);
XG_API xg_expr xg_log10(xg_expr a);
XG_API xg_expr xg_sin(xg_expr a);
XG_API xg_expr xg_cos(xg_expr a);
XG_API xg_expr xg_tan(xg_expr a);
XG_API xg_expr xg_asin(xg_expr a);
XG_API xg_expr xg_acos(xg_expr a);
XG_API xg_expr xg_atan(xg_expr a);
XG_API xg_expr xg_atan2(xg_expr y, xg_expr x);
XG_API xg_expr xg_sinh(xg_expr a);
XG_API xg_expr xg_cosh(xg_expr a);
XG_API xg_expr xg_tanh(xg_expr a);
XG_API xg_expr xg_asinh(xg_expr a);
XG_API xg_expr xg_acosh(xg_expr a);
XG_API xg_expr xg_atanh(xg_expr a);
XG_API xg_expr xg_erf(xg_expr a);
XG_API xg_expr xg_erfc(xg_expr a);
XG_API xg_expr xg_lgamma(xg_expr a);
/* 1 / (1 + e^-a) and log(1 + e^a), without overflow. */
XG_API xg_expr xg_sigmoid(xg_expr a);
XG_API xg_expr xg_softplus(xg_expr a);
/* The Bessel function of the first kind, of any real order; a negative x needs a whole order. It has derivatives in x,
 * but none in the order. */
XG_API xg_expr xg_bessel_j(xg_expr order, xg_expr x);
/* |a|, with slope 0 at 0. */
XG_API xg_expr xg_abs(xg_expr a);
/* The lesser and the greater, or NaN if either is. At a tie they have the derivatives of a. */
XG_API xg_expr xg_min(xg_expr a, xg_expr b);
XG_API xg_expr xg_max(xg_expr a, xg_expr b);
/* The nearest whole number, halves away from 0, with slope 0 everywhere. */
XG_API xg_expr xg_round(xg_expr a);
/* 1 where a < b, else 0, with slope 0 everywhere. */
XG_API xg_expr xg_less(xg_expr a, xg_expr b);
/* `then` where the condition is not zero, else `otherwise`. The other one touches neither value nor derivatives. */
XG_API xg_expr xg_select(xg_expr condition, xg_expr then, xg_expr otherwise);
/* a, which every derivative takes for a constant. */
XG_API xg_expr xg_stop_gradient(xg_expr a);

/* Complex numbers, as pairs of real expressions of any shape */

typedef struct {
    xg_expr re, im;
} xg_complex;

/* a + b, a - b, a b and a / b. */
XG_API xg_complex xg_cadd(xg_complex a, xg_complex b);
XG_API xg_complex xg_csub(xg_complex a, xg_complex b);
XG_API xg_complex xg_cmul(xg_complex a, xg_complex b);
XG_API xg_complex xg_cdiv(xg_complex a, xg_complex b);
/* The functions of these names in complex.h. The logarithm and the power are cut along the negative real axis. */
XG_API xg_complex xg_cexp(xg_complex a);
XG_API xg_complex xg_clog(xg_complex a);
XG_API xg_complex xg_cpow(xg_complex base, xg_complex exponent);
XG_API xg_complex xg_csin(xg_complex a);
XG_API xg_complex xg_ccos(xg_complex a);

/* Derivatives as expressions */

/* The derivative of f, of any shape, in the scalar input x, or in an entry x of an array input. */
XG_API xg_expr xg_diff(xg_expr f, xg_expr x);
/* The derivative of f as the input x, of any shape, moves along `direction` (of x's shape, or a scalar). */
XG_API xg_expr xg_diff_along(xg_expr f, xg_expr x, xg_expr direction);
/* The gradient of a scalar f, by reverse mode: in the shape of the one input, or as one vector for several. */
XG_API xg_expr xg_gradient_in(xg_expr f, size_t count, const xg_expr *inputs);
/* The sum of the second derivatives of f in every entry of the inputs. It carries a value, a gradient and one trace
 * through f, which is cheaper than adding up xg_diff. */
XG_API xg_expr xg_laplacian_in(xg_expr f, size_t count, const xg_expr *inputs);

/* Primitives of one's own */

#define XG_MAX_ARITY 32

typedef struct {
    const char *name;
    size_t arity;
    /* values[i] = f(arguments[0][i], arguments[1][i], ...) for i < count. Called from several threads at once. */
    void (*evaluate)(size_t count, const double *const *arguments, double *values, void *context);
    /* The derivative in argument `index`, as an expression of the arguments and of the value. NULL if there is none. */
    xg_expr (*derivative)(const xg_expr *arguments, xg_expr value, size_t index, void *context);
    void *context;
} xg_primitive;

/* Applies a primitive entry by entry. The description is copied; its context must outlive every use. */
XG_API xg_expr xg_apply(const xg_primitive *primitive, const xg_expr *arguments);

/* Compiled functions y = f(x). The n numbers x are the entries of the tape's inputs, in the order of their creation,
 * and the m numbers y are those of the outputs. A function outlives its tape. */

/* NULL on failure, with the error on the outputs' tape. At least one output must have a tape. */
XG_API xg_function *xg_function_new(size_t count, const xg_expr *outputs);
/* The same with some inputs as parameters, which are no part of x and are the same at all points of a batch. */
XG_API xg_function *xg_function_with_parameters(size_t count, const xg_expr *outputs, size_t parameter_count,
                                                const xg_expr *parameters);
/* The same with further inputs as data, which differ from point to point and are not differentiated. In the x that a
 * driver takes, their entries follow the n variables of each point, in the order of `data`. */
XG_API xg_function *xg_function_with_data(size_t count, const xg_expr *outputs, size_t parameter_count,
                                          const xg_expr *parameters, size_t data_count, const xg_expr *data);
/* NULL is allowed. */
XG_API void xg_function_free(xg_function *function);
/* The first error of a call on the function, or NULL if there has been none. */
XG_API const char *xg_function_error(xg_function *function);
/* n and m. */
XG_API size_t xg_function_inputs(const xg_function *function);
XG_API size_t xg_function_outputs(const xg_function *function);
/* Copies in the entries of parameter `index`. No other call on the function may be under way. */
XG_API bool xg_function_set_parameter(xg_function *function, size_t index, const double *entries);

/* Drivers. Each is compiled at its first call, or for a long scalar tape once that pays, which may change the last bits
 * of its result. Any may be called from several threads at once. Matrices are stored row by row. On failure, and after
 * one, a driver returns false, and fills its result with NaN unless an order is out of range. */

/* y, of m numbers. */
XG_API bool xg_function_value(xg_function *function, const double *x, double *y);
/* The n derivatives of a function with m = 1. */
XG_API bool xg_function_gradient(xg_function *function, const double *x, double *gradient);
/* Both of those, for about the cost of the gradient. */
XG_API bool xg_function_value_and_gradient(xg_function *function, const double *x, double *y, double *gradient);
/* The m x n Jacobian J, by forward mode if n <= m and else by reverse mode. */
XG_API bool xg_function_jacobian(xg_function *function, const double *x, double *jacobian);
/* J v, of m numbers, for v of n. */
XG_API bool xg_function_jvp(xg_function *function, const double *x, const double *v, double *product);
/* v J, of n numbers, for v of m. */
XG_API bool xg_function_vjp(xg_function *function, const double *x, const double *v, double *product);
/* The n x n Hessian H of a function with m = 1. */
XG_API bool xg_function_hessian(xg_function *function, const double *x, double *hessian);
/* H v, of n numbers, without forming H. */
XG_API bool xg_function_hvp(xg_function *function, const double *x, const double *v, double *product);
/* The Laplacians of the m outputs, without forming Hessians. */
XG_API bool xg_function_laplacian(xg_function *function, const double *x, double *laplacian);
/* The (order + 1) x m coefficients of 1, t, ..., t^order in f(x + t v). The order is at most XG_MAX_ORDER. */
XG_API bool xg_function_taylor(xg_function *function, size_t order, const double *x, const double *v,
                               double *coefficients);
/* The m derivatives of order orders[i] in each x[i]. The n orders add up to at most XG_MAX_ORDER. */
XG_API bool xg_function_partial(xg_function *function, const unsigned *orders, const double *x, double *partial);

#define XG_MAX_ORDER 32

/* The entries of a matrix that may be other than zero at some x, as compressed sparse rows: those of row r are the
 * entries from starts[r] to before starts[r + 1], and lie in the ascending columns indices[entry]. */
typedef struct {
    size_t rows, columns;
    const size_t *starts, *indices;
    size_t colours; /* the products with a vector that it takes to find all entries */
} xg_pattern;

/* The pattern of J, and for m = 1 that of both triangles of H. It belongs to the function; NULL on failure. */
XG_API const xg_pattern *xg_function_jacobian_pattern(xg_function *function);
XG_API const xg_pattern *xg_function_hessian_pattern(xg_function *function);
/* The starts[rows] entries of those patterns. */
XG_API bool xg_function_sparse_jacobian(xg_function *function, const double *x, double *entries);
XG_API bool xg_function_sparse_hessian(xg_function *function, const double *x, double *entries);

/* The same at `count` points, with vector instructions and OpenMP's threads. Each of x, v and the result holds what it
 * would for the first point, then for the second, and so on. */
XG_API bool xg_batch_value(xg_function *function, size_t count, const double *x, double *y);
XG_API bool xg_batch_gradient(xg_function *function, size_t count, const double *x, double *gradient);
XG_API bool xg_batch_value_and_gradient(xg_function *function, size_t count, const double *x, double *y,
                                        double *gradient);
XG_API bool xg_batch_jacobian(xg_function *function, size_t count, const double *x, double *jacobian);
XG_API bool xg_batch_jvp(xg_function *function, size_t count, const double *x, const double *v, double *product);
XG_API bool xg_batch_vjp(xg_function *function, size_t count, const double *x, const double *v, double *product);
XG_API bool xg_batch_hessian(xg_function *function, size_t count, const double *x, double *hessian);
XG_API bool xg_batch_hvp(xg_function *function, size_t count, const double *x, const double *v, double *product);
XG_API bool xg_batch_laplacian(xg_function *function, size_t count, const double *x, double *laplacian);
XG_API bool xg_batch_taylor(xg_function *function, size_t order, size_t count, const double *x, const double *v,
                            double *coefficients);
XG_API bool xg_batch_partial(xg_function *function, const unsigned *orders, size_t count, const double *x,
                             double *partial);

typedef struct {
    double error;                  /* |derivative - difference| / (1 + |difference|); NaN if either is not finite */
    size_t output, input;          /* the entry of the Jacobian where that is greatest */
    double derivative, difference; /* there */
} xg_check;

/* Compares the Jacobian at x with central differences. A well scaled function with right derivatives has an error below
 * 1e-7. On failure the error is NaN. */
XG_API xg_check xg_function_check(xg_function *function, const double *x);

#ifdef __cplusplus
}
#endif

#endif
