/* What the layers above the engine may ask of a tape, beyond the public API. */
#ifndef XGNN_AD_SYMBOLIC_H
#define XGNN_AD_SYMBOLIC_H

#include "ad/support/arena.h"
#include "xgnn/ad.h"

#define XGI_MAX_DIMENSION 3

xgi_error *xgi_tape_error(xg_tape *tape);

/* An object of a higher layer that the tape belongs to, or NULL. */
void xgi_tape_set_owner(xg_tape *tape, void *owner);
void *xgi_tape_owner(const xg_tape *tape);

/* A copy without an owner that lives on its own; NULL if memory runs out. */
xg_tape *xgi_tape_clone(const xg_tape *tape);

/* The expression as one of `tape`. It may have no tape (a constant, or an error, which then sticks to `tape`), or be
 * of `tape`, or of the tape that `tape` was cloned from, even if recorded since. Anything else, and a leaf that the
 * clone lacks, is an error that names `operation`. */
xg_expr xgi_import(xg_tape *tape, xg_expr expr, const char *operation);

/* Records the error on the tape, if there is one, and gives the expression that stands for a failure. Without a
 * tape the message, a string literal, travels in the handle until that meets one. */
xg_expr xgi_failure(xg_tape *tape, const char *message);

bool xgi_same(xg_expr a, xg_expr b);
/* Whether the expression is a constant with every entry zero. */
bool xgi_is_zero(xg_expr a);
/* Whether the expression is a constant scalar, and if so its value. */
bool xgi_is_constant(xg_expr a, double *value);
/* Whether the expression is free of primitives that lack a derivative. */
bool xgi_is_differentiable(xg_expr a);

/* A scalar leaf that stands for x - c with some constant c: it is given its own value, and moves with x. */
xg_expr xgi_shifted_input(xg_expr x);

/* table[index], with derivative zero. An index out of range gives NaN. The table is copied. */
xg_expr xgi_lookup(size_t count, const double *table, xg_expr index);

/* An unknown scalar function of the coordinates, which are scalar inputs. Its derivatives in them are further leaves,
 * its jets. Jets can be inputs of a program and variables of xg_diff, in which they are independent of one another.
 * Fields are numbered from 0 in the order of their creation. */
xg_expr xgi_field(xg_tape *tape, size_t dimension, const xg_expr *coordinates);

typedef struct {
    size_t field;
    unsigned orders[XGI_MAX_DIMENSION];
} xgi_jet;

/* Whether the leaf is a jet, and if so which. */
bool xgi_is_jet(xg_expr leaf, xgi_jet *jet);

/* The distinct inputs, shifted inputs and jets that the expressions depend on, oldest first; NULL on failure. */
xg_expr *xgi_leaves(xgi_arena *arena, size_t count, const xg_expr *exprs, size_t *found);

/* Where an inner argument makes a narrow feature. */
typedef enum {
    XGI_NEAR_ZERO, /* a denominator, the base of a power or the difference in a comparison: as it nears zero */
    XGI_FRONT,     /* that of tanh or the like: where its size is about 1 */
    XGI_EXPONENT,  /* that of exp: there too, and within about 1 of its maximum */
    XGI_HIGH_POWER /* n log |b| for a power b^n: only within about 1 of its maximum */
} xgi_argument_kind;

typedef struct {
    xg_expr value;
    xgi_argument_kind kind;
} xgi_argument;

/* Writes up to `most` of those that are scalars and not constant, and returns how many. */
size_t xgi_inner_arguments(xg_expr expr, size_t most, xgi_argument *arguments);

/* Scalars on whose zeros the expression may have a kink, a jump or a pole; the constant 0 if that cannot be told. The
 * roots of sums, which are distances, count only `with_cones`. The list belongs to the arena; NULL on failure. */
xg_expr *xgi_breaks(xgi_arena *arena, xg_expr expr, bool with_cones, size_t *count);

/* Writes up to `most` of the piecewise constant scalars at whose steps the expression changes its formula, and returns
 * how many: comparisons, rounded values, and the signs of what abs is applied to. Their kinds mean nothing. */
size_t xgi_switches(xg_expr expr, size_t most, xgi_argument *switches);

/* The expression with each leaf from[i] replaced by to[i], of the same shape, and simplified again. */
xg_expr xgi_substitute(xg_expr expr, size_t count, const xg_expr *from, const xg_expr *to);

#endif
