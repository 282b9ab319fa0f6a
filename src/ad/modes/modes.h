/* Transformations from graph to graph. Their errors go to the tape. */
#ifndef XGNN_AD_MODES_MODES_H
#define XGNN_AD_MODES_MODES_H

#include "ad/graph/walk.h"

/* The derivative of an entrywise node in its operand k, by the rule of its primitive. */
xgi_id xgi_partial(xg_tape *tape, xgi_id id, size_t k);

/* The derivative of a node from those of its operands, which it may overwrite. XGI_ZERO is a zero of any shape, there
 * and in the result. */
xgi_id xgi_tangent(xg_tape *tape, xgi_id id, xgi_id *tangents);

/* Forward mode: the derivatives of the outputs as each leaf moves along its direction, which has its shape. */
void xgi_forward(xg_tape *tape, xgi_ids outputs, xgi_ids leaves, const xgi_id *directions, xgi_id *derivatives);

/* Reverse mode: the gradients in the leaves of the sum of seeds times outputs. If `varying` is not NULL the sum is also
 * over the points of a replay, between which those leaves and the seeds differ. */
void xgi_reverse(xg_tape *tape, xgi_ids outputs, const xgi_id *seeds, xgi_ids leaves, const xgi_ids *varying,
                 xgi_id *gradients);

/* A leaf for the engine's own use, which is the same for the same number and shape. */
static inline xgi_id xgi_seed(xg_tape *tape, size_t number, xgi_id like) {
    return xgi_intern(tape, XGI_SEED, xgi_at(tape, like)->shape, number, 0, NULL);
}

#endif
