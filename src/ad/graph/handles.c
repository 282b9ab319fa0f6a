/* The passage between the handles that users hold and the nodes of a tape. A handle without a tape holds a small
 * constant or an error in its entries. */
#include "ad/graph/tape.h"

#include <stdio.h>

xg_expr xgi_failure(xg_tape *tape, const char *message) {
    if (tape) {
        xgi_error_set(&tape->error, "%s", message);
        return xgi_handle(tape, XGI_ZERO);
    }
    xg_expr failure = {.state = XGI_FAILED};
    memcpy(failure.entries, (const void *)&message, sizeof message);
    return failure;
}

static xgi_shape tapeless_shape(const xg_expr *expr) {
    return (xgi_shape){expr->rows, expr->columns};
}

xgi_id xgi_node_of(xg_tape *tape, const xg_expr *expr, const char *operation) {
    const char *message = (const char *)expr->entries;
    switch (expr->state) {
    case XGI_RECORDED:
        if (expr->tape == tape)
            return expr->node;
        xgi_error_set(&tape->error, "%s: the expressions belong to different tapes or problems", operation);
        break;
    case XGI_TAPELESS:
        return xgi_constant(tape, tapeless_shape(expr), expr->entries);
    case XGI_FAILED:
        memcpy((void *)&message, expr->entries, sizeof message);
        xgi_failure(tape, message);
        break;
    case XGI_FAILED_WITH_TEXT:
        xgi_failure(tape, message);
        break;
    default:
        xgi_error_set(&tape->error, "%s: an expression is uninitialised", operation);
    }
    return XGI_ZERO;
}

xgi_id *xgi_nodes_of(xgi_arena *arena, xg_tape *tape, size_t count, const xg_expr *exprs, const char *operation) {
    xgi_id *nodes = XGI_NEW(arena, xgi_id, count);
    for (size_t k = 0; nodes && k < count; k++)
        nodes[k] = xgi_node_of(tape, &exprs[k], operation);
    return tape->error.failed ? NULL : nodes;
}

xg_tape *xgi_tape_of(size_t count, const xg_expr *exprs) {
    for (size_t k = 0; k < count; k++)
        if (exprs[k].state == XGI_RECORDED)
            return exprs[k].tape;
    return NULL;
}

static xgi_id build_on(xg_tape *tape, const xgi_call *call) {
    xgi_arena arena = {.error = &tape->error};
    xgi_id few[3], *nodes = call->count <= 3 ? few : XGI_NEW(&arena, xgi_id, call->count);
    for (size_t k = 0; nodes && k < call->count; k++)
        nodes[k] = xgi_node_of(tape, &call->arguments[k], call->name);
    const xgi_id result = tape->error.failed ? XGI_ZERO : call->build(tape, call, nodes);
    xgi_arena_clear(&arena);
    return result;
}

static xg_expr detach(xg_tape *tape, xgi_id id, const char *operation) {
    const xgi_shape shape = xgi_shape_of(tape, id);
    xg_expr result = {.state = XGI_TAPELESS, .rows = (uint8_t)shape.rows, .columns = (uint8_t)shape.columns};
    if (xgi_entries(shape) > XGI_SMALL || !xgi_constant_entries(tape, id, result.entries))
        xgi_error_set(&tape->error, "%s: over 9 constants need a tape: use xg_array", operation);
    if (tape->error.failed) {
        result.state = XGI_FAILED_WITH_TEXT;
        snprintf((char *)result.entries, sizeof result.entries, "%.71s", tape->error.message);
    }
    return result;
}

xg_expr xgi_record(const xgi_call *call) {
    xg_tape *tape = xgi_tape_of(call->count, call->arguments);
    if (tape)
        return xgi_handle(tape, build_on(tape, call));
    for (size_t k = 0; k < call->count; k++)
        if (call->arguments[k].state >= XGI_FAILED)
            return call->arguments[k];
    tape = xg_tape_new();
    if (!tape)
        return xgi_failure(NULL, "out of memory: arithmetic on constants");
    const xg_expr result = detach(tape, build_on(tape, call), call->name);
    xg_tape_free(tape);
    return result;
}

static bool is_sound(const xg_expr *expr) {
    return expr->state == XGI_TAPELESS || (expr->state == XGI_RECORDED && !expr->tape->error.failed);
}

/* A failure counts as a scalar. */
static xgi_shape shape_of(const xg_expr *expr) {
    if (expr->state == XGI_RECORDED)
        return xgi_shape_of(expr->tape, expr->node);
    return expr->state == XGI_TAPELESS ? tapeless_shape(expr) : XGI_SCALAR;
}

size_t xg_rows(xg_expr a) {
    return shape_of(&a).rows;
}

size_t xg_columns(xg_expr a) {
    return shape_of(&a).columns;
}

static bool small_constant(const xg_expr *expr, double entries[XGI_SMALL]) {
    if (expr->state == XGI_TAPELESS)
        return memcpy(entries, expr->entries, sizeof expr->entries);
    return is_sound(expr) && xgi_size(expr->tape, expr->node) <= XGI_SMALL &&
           xgi_constant_entries(expr->tape, expr->node, entries);
}

bool xgi_same(xg_expr a, xg_expr b) {
    if (a.state == XGI_RECORDED && b.state == XGI_RECORDED)
        return a.tape == b.tape && a.node == b.node;
    double left[XGI_SMALL] = {0}, right[XGI_SMALL] = {0};
    bool same = xgi_same_shape(shape_of(&a), shape_of(&b)) && small_constant(&a, left) && small_constant(&b, right);
    for (size_t e = 0; same && e < xgi_entries(shape_of(&a)); e++)
        same = left[e] == right[e];
    return same;
}

bool xgi_is_zero(xg_expr a) {
    if (a.state != XGI_TAPELESS)
        return is_sound(&a) && xgi_unfilled(a.tape, a.node) == XGI_ZERO;
    for (size_t e = 0; e < xgi_entries(shape_of(&a)); e++)
        if (a.entries[e] != 0)
            return false;
    return true;
}

bool xgi_is_constant(xg_expr a, double *value) {
    double entries[XGI_SMALL] = {0};
    if (xgi_entries(shape_of(&a)) != 1 || !small_constant(&a, entries))
        return false;
    if (value)
        *value = entries[0];
    return true;
}

bool xgi_is_differentiable(xg_expr a) {
    return a.state != XGI_RECORDED || !(xgi_at(a.tape, a.node)->marks & XGI_OPAQUE);
}
