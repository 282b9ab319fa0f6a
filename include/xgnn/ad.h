/* Automatic differentiation: record expressions on a tape, compile them once, evaluate them many times.
 *
 * The first error sticks to the tape, and later calls do nothing: check xg_tape_error once. */
#ifndef XGNN_AD_H
#define XGNN_AD_H

#include <stddef.h>
#include <stdint.h>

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

XG_API xg_tape *xg_tape_new(void);
XG_API void xg_tape_free(xg_tape *tape);
XG_API const char *xg_tape_error(const xg_tape *tape);

/* Leaves */

XG_API xg_expr xg_input(xg_tape *tape);
XG_API xg_expr xg_array_input(xg_tape *tape, size_t rows, size_t columns);
XG_API xg_expr xg_const(double value);
XG_API xg_expr xg_array(xg_tape *tape, size_t rows, size_t columns, const double *entries);
XG_API xg_expr xg_identity(size_t size);

/* Shapes. A scalar is 1 x 1 and a vector n x 1; entries are counted row by row. */

XG_API size_t xg_rows(xg_expr a);
XG_API size_t xg_columns(xg_expr a);
XG_API xg_expr xg_vector(size_t count, const xg_expr *components);
XG_API xg_expr xg_matrix(size_t rows, size_t columns, const xg_expr *entries);
XG_API xg_expr xg_component(xg_expr vector, size_t index);
XG_API xg_expr xg_entry(xg_expr matrix, size_t row, size_t column);
XG_API xg_expr xg_slice(xg_expr vector, size_t first, size_t count);
XG_API xg_expr xg_reshape(xg_expr a, size_t rows, size_t columns);
XG_API xg_expr xg_transpose(xg_expr matrix);
XG_API xg_expr xg_sum(xg_expr a);
/* Contracts the last index of a with the first of b: vector.vector, matrix.vector, vector.matrix, matrix.matrix. */
XG_API xg_expr xg_dot(xg_expr a, xg_expr b);

/* Entry by entry; a scalar goes with any shape. */

XG_API xg_expr xg_add(xg_expr a, xg_expr b);
XG_API xg_expr xg_sub(xg_expr a, xg_expr b);
XG_API xg_expr xg_mul(xg_expr a, xg_expr b);
XG_API xg_expr xg_div(xg_expr a, xg_expr b);
XG_API xg_expr xg_neg(xg_expr a);
XG_API xg_expr xg_scale(double factor, xg_expr a);
XG_API xg_expr xg_pow(xg_expr base, xg_expr exponent);
XG_API xg_expr xg_sqrt(xg_expr a);
XG_API xg_expr xg_exp(xg_expr a);
XG_API xg_expr xg_log(xg_expr a);
XG_API xg_expr xg_sin(xg_expr a);
XG_API xg_expr xg_cos(xg_expr a);
XG_API xg_expr xg_tan(xg_expr a);
XG_API xg_expr xg_sinh(xg_expr a);
XG_API xg_expr xg_cosh(xg_expr a);
XG_API xg_expr xg_tanh(xg_expr a);
XG_API xg_expr xg_atan(xg_expr a);
XG_API xg_expr xg_atan2(xg_expr y, xg_expr x);
XG_API xg_expr xg_hypot(xg_expr a, xg_expr b);
XG_API xg_expr xg_erf(xg_expr a);
XG_API xg_expr xg_erfc(xg_expr a);
XG_API xg_expr xg_cbrt(xg_expr a);
XG_API xg_expr xg_expm1(xg_expr a);
XG_API xg_expr xg_log1p(xg_expr a);
XG_API xg_expr xg_log2(xg_expr a);
XG_API xg_expr xg_log10(xg_expr a);
XG_API xg_expr xg_asin(xg_expr a);
XG_API xg_expr xg_acos(xg_expr a);
XG_API xg_expr xg_asinh(xg_expr a);
XG_API xg_expr xg_acosh(xg_expr a);
XG_API xg_expr xg_atanh(xg_expr a);
XG_API xg_expr xg_bessel_j(xg_expr order, xg_expr x);
XG_API xg_expr xg_abs(xg_expr a);
XG_API xg_expr xg_min(xg_expr a, xg_expr b);
XG_API xg_expr xg_max(xg_expr a, xg_expr b);
XG_API xg_expr xg_round(xg_expr a);
/* 1 where a < b, else 0. */
XG_API xg_expr xg_less(xg_expr a, xg_expr b);
/* `then` where the condition is not zero, else `otherwise`. */
XG_API xg_expr xg_select(xg_expr condition, xg_expr then, xg_expr otherwise);

/* Complex numbers, as pairs of real expressions of any shape */

typedef struct {
    xg_expr re, im;
} xg_complex;

XG_API xg_complex xg_cadd(xg_complex a, xg_complex b);
XG_API xg_complex xg_csub(xg_complex a, xg_complex b);
XG_API xg_complex xg_cmul(xg_complex a, xg_complex b);
XG_API xg_complex xg_cdiv(xg_complex a, xg_complex b);
XG_API xg_complex xg_cexp(xg_complex a);
XG_API xg_complex xg_clog(xg_complex a);
XG_API xg_complex xg_cpow(xg_complex base, xg_complex exponent);
XG_API xg_complex xg_csin(xg_complex a);
XG_API xg_complex xg_ccos(xg_complex a);

/* Derivatives as expressions (forward mode) */

/* The derivative of f, of any shape, in the scalar input x. */
XG_API xg_expr xg_diff(xg_expr f, xg_expr x);
/* The derivative of f as the input x, of any shape, moves along `direction` (of x's shape, or a scalar). */
XG_API xg_expr xg_diff_along(xg_expr f, xg_expr x, xg_expr direction);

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

/* Compiled functions of all the tape's inputs, in the order of their creation */

XG_API xg_function *xg_function_new(size_t count, const xg_expr *outputs);
XG_API void xg_function_free(xg_function *function);

#ifdef __cplusplus
}
#endif

#endif
