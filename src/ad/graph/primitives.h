/* The operations that a node can hold, and the one table that names and defines them. */
#ifndef XGNN_AD_GRAPH_PRIMITIVES_H
#define XGNN_AD_GRAPH_PRIMITIVES_H

#include "xgnn/ad.h"

#include <stdbool.h>

#define XGI_INLINE static inline __attribute__((always_inline))

typedef enum {
    /* Without operands */
    XGI_CONSTANT,
    XGI_INPUT,
    XGI_SHIFTED,
    XGI_JET,
    XGI_SEED,   /* an input that the engine adds: a direction, or the weight of an output */
    XGI_MOTION, /* no value, but a name for its operands, a leaf and a direction */
    XGI_BODY,   /* no value, but the step of a loop: see loop.h */
    /* Linear in each operand, but for indices */
    XGI_FILL, /* a scalar in every entry */
    XGI_JOIN,
    XGI_SLICE,
    XGI_TRANSPOSE,
    XGI_SUM,
    XGI_PRODUCT,
    XGI_TOTAL, /* the sum over the points of a replay */
    XGI_BROADCAST,
    XGI_AXIS_SUM,
    XGI_GATHER,
    XGI_SCATTER,
    XGI_COLUMNS,
    XGI_PAD_COLUMNS,
    /* Nonlinear in whole arrays */
    XGI_ARGMIN, /* for each row or column, the number of its extreme entry in the whole array */
    XGI_ARGMAX,
    XGI_SOLVE,
    XGI_LOG_DET,
    XGI_LU,
    XGI_LU_SOLVE,
    XGI_LU_SOLVE_TRANSPOSED,
    XGI_CHOLESKY,
    XGI_LOOP,
    /* Entry by entry */
    XGI_USER,
    XGI_LOOKUP,
    XGI_SELECT,
    XGI_LESS,
    XGI_PRECEDES,
    XGI_ROUND,
    XGI_SIGN,
    XGI_STOP_GRADIENT,
    XGI_ADD,
    XGI_SUB,
    XGI_MUL,
    XGI_DIV,
    XGI_SQUARE,
    XGI_ONE_MINUS_SQUARE,
    XGI_NONNEGATIVE,
    XGI_ABS,
    XGI_SQRT,
    XGI_CBRT,
    XGI_HYPOT,
    XGI_DIRECTION_COSINE,
    XGI_POW,
    XGI_POW_LOG,
    XGI_EXP,
    XGI_EXP_COS,
    XGI_EXP_SIN,
    XGI_EXPM1,
    XGI_LOG,
    XGI_LOG1P,
    XGI_LOG_SLOPE,
    XGI_SIN,
    XGI_COS,
    XGI_TAN,
    XGI_ASIN,
    XGI_ACOS,
    XGI_ATAN,
    XGI_ATAN2,
    XGI_SINH,
    XGI_COSH,
    XGI_TANH,
    XGI_TANH_SLOPE,
    XGI_TANH_DERIVATIVE,
    XGI_SIGMOID,
    XGI_SOFTPLUS,
    XGI_ASINH,
    XGI_ACOSH,
    XGI_ATANH,
    XGI_ERF,
    XGI_ERFC,
    XGI_LGAMMA,
    XGI_LGAMMA_DERIVATIVE,
    XGI_BESSEL_J,
    XGI_PRIMITIVE_COUNT,
    /* Only in a compiled program. Joint steps round as their parts do. */
    XGI_MUL_ADD = XGI_PRIMITIVE_COUNT, /* a b + c */
    XGI_MUL_SUB,                       /* a b - c */
    XGI_SUB_MUL,                       /* c - a b */
    XGI_SIN_COS,
    XGI_TANH_AND_SLOPE,
    XGI_JOIN_BESIDE, /* the transpose of a join of transposes */
    XGI_STRIDED,     /* a broadcast or a choice of columns, made a tile at a time */
    XGI_OP_COUNT
} xgi_op;

typedef struct {
    uint32_t rows, columns;
} xgi_shape;

static inline size_t xgi_entries(xgi_shape shape) {
    return (size_t)shape.rows * shape.columns;
}

typedef struct {
    const double *entries;
    xgi_shape shape;
} xgi_array_argument;

typedef void xgi_array_function(const xgi_array_argument *a, xgi_shape shape, double *out);

/* The first derivative of an entrywise primitive, from its arguments a and its value v:
 *
 *   dv = (sum_i partial_i da_i) / divisor.
 *
 * Dividing last keeps the derivatives of every order in range, where powers of a reciprocal would leave it. */
typedef struct {
    xg_expr (*partial)(const xg_expr *a, xg_expr value, size_t i);
    xg_expr (*divisor)(const xg_expr *a, xg_expr value); /* NULL for 1 */
} xgi_derivative_rule;

/* How a saved solution holds a primitive: by a name that every release reads, by one that 1.0.0 does not know, or as
 * its expansion. */
typedef enum { XGI_SAVED_BY_NAME, XGI_SAVED_BY_NEW_NAME, XGI_SAVED_EXPANDED } xgi_saving;

typedef struct {
    const char *name; /* stable: files may hold it, unlike the number of the operation */
    unsigned arity;   /* of an entrywise primitive of the library's own, else 0 */
    unsigned flat;    /* in its first `flat` arguments it is piecewise constant */
    /* The value, by arity. */
    double (*unary)(double a);
    double (*binary)(double a, double b);
    double (*ternary)(double a, double b, double c);
    xgi_array_function *of_arrays;
    xgi_derivative_rule rule;
    /* If `rule` leads to ever new members of a family: one that leads back to the value, so that Taylor coefficients
     * follow from a recurrence. It may give NULL. */
    const xgi_derivative_rule *(*recurrence)(const xg_expr *a);
    /* The same function in primitives that are cheaper to evaluate, or false. It defines one that has no value. */
    bool (*expand)(const xg_expr *a, xg_expr *expansion);
    xgi_op transpose; /* see array_nodes.h */
    xgi_saving saving;
} xgi_primitive;

extern const xgi_primitive xgi_primitives[XGI_PRIMITIVE_COUNT];

/* The value of an entrywise primitive of the library's own. */
double xgi_primitive_value(xgi_op op, const double *a);

/* Records such a primitive; an error names `operation`. */
xg_expr xgi_entrywise(const char *operation, xgi_op op, const xg_expr *arguments);

enum { XGI_HIGHEST_FAMILY_ORDER = 100 };

double xgi_bessel_j(double order, double x);
/* log |Gamma(x)|, and its derivative of a whole order from 1 to XGI_HIGHEST_FAMILY_ORDER. */
double xgi_lgamma(double x);
double xgi_lgamma_derivative(double x, double order);

#endif
