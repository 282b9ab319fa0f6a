/* Some primitives are convenient to differentiate, but are cheaper to evaluate as expressions in others. */
#include "ad/replay/plan.h"

static xgi_id expand(xg_tape *tape, xgi_id id) {
    const xgi_node node = *xgi_at(tape, id);
    if (!xgi_primitives[node.op].expand)
        return id;
    xg_expr arguments[3], expansion;
    for (size_t k = 0; k < node.arity; k++)
        arguments[k] = xgi_handle(tape, xgi_operand(tape, id, k));
    if (!xgi_primitives[node.op].expand(arguments, &expansion))
        return id;
    return xgi_node_of(tape, &expansion, xgi_primitives[node.op].name);
}

static void expand_all(xg_tape *tape, size_t count, xgi_id *nodes) {
    if (!tape->has_expansions)
        return;
    xgi_arena arena = {.error = &tape->error};
    xgi_walk walk = {0};
    xgi_walk_from(&arena, tape, 1, &(xgi_ids){count, nodes}, NULL, &walk);

    for (size_t place = 0; place < walk.count && !tape->error.failed; place++)
        walk.images[place] = expand(tape, xgi_image(tape, &walk, place));
    for (size_t k = 0; k < count && !tape->error.failed; k++)
        nodes[k] = walk.images[walk.roots[k]];
    xgi_arena_clear(&arena);
}

/* Factoring first finds the common factors that expansion would hide, and then the coefficients that it brings. */
void xgi_lower(xg_tape *tape, xgi_ids varying, size_t count, xgi_id *nodes) {
    const bool has_arrays = xgi_factor_arrays(tape, varying, count, nodes);
    expand_all(tape, count, nodes);
    if (has_arrays)
        xgi_factor_arrays(tape, varying, count, nodes);
}
