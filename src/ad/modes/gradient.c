/* Reverse mode as an expression. Shifted inputs and jets move with an input, so the chain rule goes on through them. */
#include "ad/modes/modes.h"

static xgi_id gradient_in(xgi_arena *arena, xg_tape *tape, xgi_id f, xgi_ids inputs) {
    size_t found = 0, count = inputs.count, size = 0;
    const xg_expr handle = xgi_handle(tape, f), *all = xgi_leaves(arena, 1, &handle, &found);
    xgi_id *leaves = XGI_NEW(arena, xgi_id, count + found), *gradients = XGI_NEW(arena, xgi_id, count + found);
    if (tape->error.failed)
        return XGI_ZERO;
    memcpy(leaves, inputs.nodes, count * sizeof *leaves);
    for (size_t k = 0; k < found; k++)
        if (xgi_at(tape, all[k].node)->op == XGI_SHIFTED || xgi_at(tape, all[k].node)->op == XGI_JET)
            leaves[count++] = all[k].node;
    xgi_reverse(tape, (xgi_ids){1, &f}, (xgi_id[]){XGI_ONE}, (xgi_ids){count, leaves}, NULL, gradients);
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    for (size_t k = 0; k < inputs.count; size += xgi_size(tape, leaves[k++]))
        for (size_t j = inputs.count; j < count; j++)
            if (leaves[j] != leaves[k] && xgi_is_scalar(tape, leaves[k])) {
                const xgi_id slope = xgi_derivative(tape, leaves[j], leaves[k], XGI_ONE);
                gradients[k] = xgi_add(tape, gradients[k], xgi_mul(tape, gradients[j], slope));
            }
    xgi_give_marks(tape, before);
    if (!xgi_check_shape(tape, "xg_gradient_in", size, 1))
        return XGI_ZERO;
    return inputs.count == 1 ? gradients[0] : xgi_join(tape, inputs.count, gradients, xgi_column(size));
}

static xgi_id build_gradient(xg_tape *tape, const xgi_call *call, const xgi_id *f) {
    const xgi_shape shape = xgi_shape_of(tape, *f);
    if (xgi_entries(shape) > 1)
        return XGI_FAIL(&tape->error, "xg_gradient_in: the function is %u x %u, no scalar", shape.rows, shape.columns);
    xgi_arena arena = {.error = &tape->error};
    const xgi_ids inputs = xgi_inputs_of(&arena, tape, call);
    const xgi_id gradient = tape->error.failed ? XGI_ZERO : gradient_in(&arena, tape, *f, inputs);
    xgi_arena_clear(&arena);
    return gradient;
}

xg_expr xg_gradient_in(xg_expr f, size_t count, const xg_expr *inputs) {
    if (count == 0 || !inputs)
        return xgi_failure(f.tape, "xg_gradient_in: there are no inputs");
    const xg_expr arguments[] = {f, inputs[0]}; /* the second brings the tape if f has none */
    return xgi_record(&(xgi_call){"xg_gradient_in", build_gradient, 2, arguments, {count}, inputs});
}
