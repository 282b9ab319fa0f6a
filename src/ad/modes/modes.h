/* Transformations from graph to graph. Their errors go to the tape. */
#ifndef XGNN_AD_MODES_MODES_H
#define XGNN_AD_MODES_MODES_H

#include "ad/graph/walk.h"

/* The derivative of an entrywise node in its operand k, by the rule of its primitive. */
xgi_id xgi_partial(xg_tape *tape, xgi_id id, size_t k);

/* For a walk that leaves out the operands on which nothing depends smoothly. */
size_t xgi_skip_flat(const xg_tape *tape, xgi_id id, const void *unused);

/* The derivative of the node at a place, if the images of its operands are theirs. XGI_ZERO is a zero of any shape,
 * among those and as the result. */
xgi_id xgi_tangent(xg_tape *tape, const xgi_walk *walk, size_t place);

/* Forward mode: the derivatives of the outputs as each leaf moves along its direction, which has its shape. */
void xgi_forward(xg_tape *tape, xgi_ids outputs, xgi_ids leaves, const xgi_id *directions, xgi_id *derivatives);

/* The derivative of f as one leaf moves, with the shifted inputs and jets that follow it. It is remembered, for f and
 * all that f depends on. XGI_ZERO is a zero of any shape. */
xgi_id xgi_derivative(xg_tape *tape, xgi_id f, xgi_id leaf, xgi_id direction);

/* The sum of the second derivatives of f in all entries of the leaves. */
xgi_id xgi_laplacian(xg_tape *tape, xgi_id f, xgi_ids leaves);

/* Reverse mode: the gradients in the leaves of the sum of seeds times outputs. If `varying` is not NULL the sum is also
 * over the points of a replay, between which those leaves and the seeds differ. */
void xgi_reverse(xg_tape *tape, xgi_ids outputs, const xgi_id *seeds, xgi_ids leaves, const xgi_ids *varying,
                 xgi_id *gradients);

/* A leaf for the engine's own use, which is the same for the same number and shape. */
static inline xgi_id xgi_seed(xg_tape *tape, size_t number, xgi_id like) {
    return xgi_intern(tape, XGI_SEED, xgi_shape_of(tape, like), (uint32_t)number, 0, NULL);
}

#endif
