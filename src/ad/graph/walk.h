/* The part of a tape that some roots depend on, in an order of evaluation. Passes over a graph keep their data by
 * place in this order, so they cost in proportion to that part, and need no recursion. */
#ifndef XGNN_AD_GRAPH_WALK_H
#define XGNN_AD_GRAPH_WALK_H

#include "ad/graph/tape.h"

/* The place of an operand that was not followed. */
#define XGI_NOWHERE UINT32_MAX

typedef struct {
    size_t count;
    const xgi_id *nodes;    /* by place; operands come before their users */
    const uint32_t *roots;  /* the place of each root */
    const uint32_t *starts; /* by place: where the places of its operands start in `links` */
    const uint32_t *links;
    /* For a pass to write to: what each node becomes, XGI_ZERO at first, and room for the operands of any one node. */
    xgi_id *images, *operands;
} xgi_walk;

typedef struct {
    size_t count;
    const xgi_id *nodes;
} xgi_ids;

typedef struct {
    /* Optional: how many of a node's first operands to leave out. */
    size_t (*skipped)(const xg_tape *tape, xgi_id id, const void *context);
    const void *context;
    bool read_only;   /* whether the tape must not be written to, which costs in proportion to all of it */
    bool depth_first; /* even in a large graph, which is otherwise taken in the order of the tape */
} xgi_walk_options;

/* The roots are those of all the groups, numbered through. The walk belongs to the arena; false on failure. */
bool xgi_walk_from(xgi_arena *arena, xg_tape *tape, size_t group_count, const xgi_ids *groups,
                   const xgi_walk_options *options, xgi_walk *walk);

/* For a walk that stays out of what is older than the node `*oldest`, and so cannot depend on it. */
size_t xgi_skip_older(const xg_tape *tape, xgi_id id, const void *oldest);

static inline uint32_t xgi_link(const xgi_walk *walk, size_t place, size_t k) {
    return walk->links[walk->starts[place] + k];
}

/* The node at a place with each operand replaced by its image. (rewrite.c) */
xgi_id xgi_image(xg_tape *tape, const xgi_walk *walk, size_t place);

/* Rewrites the nodes from the leaves up, with `replace` giving an equal of each operation. */
void xgi_rewrite(xg_tape *tape, xgi_id (*replace)(xg_tape *tape, xgi_id id), size_t count, xgi_id *nodes);

/* The root with each of some leaves replaced by a node of its shape, all at once. */
xgi_id xgi_replace_leaves(xg_tape *tape, xgi_id root, xgi_ids from, const xgi_id *to);

/* The expansion of a node's primitive, or else the node. */
xgi_id xgi_expand(xg_tape *tape, xgi_id id);

#endif
