/* Values and reverse mode for a graph of scalars, in numbers and straight from the tape. A sweep takes a few times as
 * long as a replay, and saves the compiling, which takes a hundred. */
#ifndef XGNN_AD_MODES_DIRECT_H
#define XGNN_AD_MODES_DIRECT_H

#include "ad/graph/walk.h"

/* Its arrays go by slot. A scalar's slot is its node, and the entries of array inputs come after those. */
typedef struct {
    const xg_tape *tape;
    size_t end, slot_count; /* the first is past the last node that is needed */
    size_t operations, output_count;
    xgi_id *outputs; /* one for each entry */
    size_t *firsts;  /* by the number of an array input: the slot of its first entry */
    uint8_t *states;
    double *values, *adjoints;
} xgi_direct;

/* False if the outputs need arrays, users' primitives, or fewer operations than `fewest`, or if memory runs out. */
bool xgi_direct_init(xgi_arena *arena, const xg_tape *tape, xgi_ids outputs, size_t fewest, xgi_direct *direct);

/* The slot of the first entry of an input. */
size_t xgi_slot_of(const xgi_direct *direct, xgi_id input);

/* Sets the values of all operations from those of the inputs. */
void xgi_direct_values(const xgi_direct *direct);

/* After that, sets the adjoints of the inputs to the seeds times the Jacobian. These are plain doubles, so those that
 * are not finite may yet exist. False if a logistic function would lose its digits. */
bool xgi_direct_adjoints(const xgi_direct *direct, const double *seeds);

#endif
