/* A loop s_(i+1) = next(s_i, i, captures). Its operands are s_0, a vector, and the captures: what the step reads of the
 * graph around it. Its value has the rows s_0, ..., s_steps, or else the last of them alone.
 *
 * Its data are a node of its own, the body, whose data are the number of steps and whose operands are next, the leaf
 * that stands for i, and one that stands for each operand of the loop. Next depends on no other leaves, so a pass over
 * the graph around a loop need not look into it. */
#ifndef XGNN_AD_GRAPH_LOOP_H
#define XGNN_AD_GRAPH_LOOP_H

#include "ad/graph/walk.h"

enum { XGI_MOST_KEPT = 1 << 22 }; /* numbers in the states of a loop without checkpoints */

enum { XGI_BODY_NEXT, XGI_BODY_INDEX, XGI_BODY_STATE };

static inline xgi_id xgi_body_of(const xg_tape *tape, xgi_id loop) {
    return xgi_at(tape, loop)->data;
}

static inline size_t xgi_steps_of(const xg_tape *tape, xgi_id loop) {
    return xgi_at(tape, xgi_body_of(tape, loop))->data;
}

/* The data of a leaf that stands for something while a step is being recorded. */
#define XGI_PLACEHOLDER UINT32_MAX

static inline xgi_id xgi_placeholder(xg_tape *tape, xgi_shape shape) {
    return xgi_new_leaf(tape, XGI_SEED, shape, XGI_PLACEHOLDER);
}

/* A step that is being recorded, in terms of two placeholders and anything around it. */
typedef struct {
    xgi_id state, index;
} xgi_open_loop;

xgi_open_loop xgi_begin_loop(xg_tape *tape, size_t size);
/* The loop of one step or more, with all states as its rows or only the last. */
xgi_id xgi_end_loop(xg_tape *tape, xgi_open_loop open, xgi_id initial, xgi_id next, size_t steps, bool all_states);

#endif
