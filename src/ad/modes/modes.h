/* Transformations from graph to graph. Their errors go to the tape. */
#ifndef XGNN_AD_MODES_MODES_H
#define XGNN_AD_MODES_MODES_H

#include "ad/graph/walk.h"

/* An equal of f with better derivatives, which each mode puts in its place. (logistic.c) */
xgi_id xgi_prepared(xg_tape *tape, xgi_id f);
/* Whether the slope of a scalar node is much less accurate without that, where the nodes have these values. */
bool xgi_needs_logistic_form(const xg_tape *tape, xgi_id id, const double *values);

/* The derivative of an entrywise node in its operand k is xgi_partial over xgi_divisor, by a rule of its primitive. */
static inline const xgi_derivative_rule *xgi_rule_of(const xg_tape *tape, xgi_id id) {
    return &xgi_primitives[xgi_at(tape, id)->op].rule;
}
xgi_id xgi_partial(xg_tape *tape, const xgi_derivative_rule *rule, xgi_id id, size_t k);
xgi_id xgi_divisor(xg_tape *tape, const xgi_derivative_rule *rule, xgi_id id);

/* For a walk that leaves out the operands on which nothing depends smoothly. */
size_t xgi_skip_flat(const xg_tape *tape, xgi_id id, const void *unused);

/* The derivative of the node at a place, if the images of its operands are theirs. XGI_ZERO is a zero of any shape,
 * among those and as the result. */
xgi_id xgi_tangent(xg_tape *tape, const xgi_walk *walk, size_t place);

/* Forward mode: the derivative of f as each leaf moves along its direction, which has its shape. */
xgi_id xgi_forward(xg_tape *tape, xgi_id f, xgi_ids leaves, const xgi_id *directions);

/* The coefficients of 1, t, ..., t^order in f as the leaves move along polynomials in t. `motions` holds the
 * coefficient of t for each leaf, then that of t^2, and so on to t^degree. The degree is 1, or at most the order. */
void xgi_taylor(xg_tape *tape, xgi_id f, xgi_ids leaves, size_t degree, const xgi_id *motions, size_t order,
                xgi_id *coefficients);

/* The derivative of f as one leaf moves, with the shifted inputs and jets that follow it. It is remembered, for f and
 * all that f depends on. XGI_ZERO is a zero of any shape. The caller prepares f, and gives the mark XGI_DERIVED. */
xgi_id xgi_derivative(xg_tape *tape, xgi_id f, xgi_id leaf, xgi_id direction);

/* The variables of a public call, which has their count as its first integer and their handles as its details. */
xgi_ids xgi_inputs_of(xgi_arena *arena, xg_tape *tape, const xgi_call *call);

/* The sum of the second derivatives of f in all entries of the leaves. */
xgi_id xgi_laplacian(xg_tape *tape, xgi_id f, xgi_ids leaves);

/* Reverse mode: the gradients in the leaves of the sum of seeds times outputs. If `varying` is not NULL the sum is also
 * over the points of a replay, between which those leaves and the seeds differ. */
void xgi_reverse(xg_tape *tape, xgi_ids outputs, const xgi_id *seeds, xgi_ids leaves, const xgi_ids *varying,
                 xgi_id *gradients);

/* The entries of the Jacobian of f in the leaves that may be other than zero, in memory of the arena. */
bool xgi_trace_pattern(xgi_arena *arena, xg_tape *tape, xgi_id f, xgi_ids leaves, xg_pattern *pattern);

/* A leaf for the engine's own use, which is the same for the same number and shape. */
static inline xgi_id xgi_seed(xg_tape *tape, size_t number, xgi_id like) {
    return xgi_intern(tape, XGI_SEED, xgi_shape_of(tape, like), (uint32_t)number, 0, NULL);
}

#endif
