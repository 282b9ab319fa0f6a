/* The sums over the steps of a loop that reverse mode needs. A term which is an outer product or a scatter is large,
 * and its operands are small. It is deferred: each step keeps the operands, and one matrix product or one scatter after
 * the loop adds them all up. */
#ifndef XGNN_AD_MODES_LOOP_SUMS_H
#define XGNN_AD_MODES_LOOP_SUMS_H

#include "ad/graph/walk.h"

/* Part of the state of the loop back. It is a running sum, or else the two operands of a term of one. */
typedef struct {
    size_t leaf;
    xgi_id term;
    bool deferred;
} xgi_summand;

typedef struct {
    xg_tape *tape;
    xgi_arena *arena;
    xgi_summand *items;
    size_t count, size; /* the second is the entries that they take */
} xgi_summands;

/* From what one step hands on to each of its leaves, of which the state is the first. */
xgi_summands xgi_list_summands(xgi_arena *arena, xg_tape *tape, size_t count, const xgi_id *parts, size_t steps);
/* The next state of the loop back. */
xgi_id xgi_step_back(const xgi_summands *all, xgi_id state);
/* The adjoints of the leaves, from the value of the loop back, which has all states if any term is deferred. */
void xgi_add_up_summands(const xgi_summands *all, xgi_id rows, xgi_ids leaves, xgi_id *sums);

#endif
