/* The leaves of expressions: constants, inputs, and the jets d^k u of unknown functions u. */
#include "ad/graph/tape.h"

enum { ORDER_BITS = 6, MOST_FIELDS = 1 << (32 - XGI_MAX_DIMENSION * ORDER_BITS) };

bool xgi_check_shape(xg_tape *tape, const char *operation, size_t rows, size_t columns) {
    if (rows > 0 && columns > 0 && rows <= XGI_LARGEST / columns)
        return true;
    return XGI_FAIL(&tape->error, "%s: a shape of %zu x %zu is empty or too large", operation, rows, columns);
}

xg_expr xg_const(double value) {
    return xgi_pack(NULL, XGI_ZERO, value);
}

xg_expr xg_identity(size_t size) {
    if (size < 1 || size > 3)
        return xgi_failure(NULL,
                           "xg_identity: the size must be 1, 2 or 3; for a larger one take xg_diagonal of xg_ones");
    xg_expr identity = {.state = XGI_TAPELESS, .rows = (uint8_t)size, .columns = (uint8_t)size};
    for (size_t k = 0; k < size; k++)
        identity.entries[k * size + k] = 1;
    return identity;
}

xg_expr xg_array(xg_tape *tape, size_t rows, size_t columns, const double *entries) {
    if (!tape || !entries)
        return xgi_failure(tape, "xg_array: the tape or the entries are NULL");
    if (!xgi_check_shape(tape, "xg_array", rows, columns))
        return xgi_handle(tape, XGI_ZERO);
    return xgi_handle(tape, xgi_constant(tape, (xgi_shape){(uint32_t)rows, (uint32_t)columns}, entries));
}

static xg_expr new_input(xg_tape *tape, xgi_shape shape) {
    const xgi_id id = xgi_new_leaf(tape, XGI_INPUT, shape, (uint32_t)tape->inputs.count);
    xgi_id *listed = xgi_append(tape, &tape->inputs, 1, sizeof *listed);
    if (listed)
        *listed = id;
    return xgi_handle(tape, id);
}

xg_expr xg_input(xg_tape *tape) {
    return tape ? new_input(tape, XGI_SCALAR) : xgi_failure(NULL, "xg_input: the tape is NULL");
}

xg_expr xg_array_input(xg_tape *tape, size_t rows, size_t columns) {
    if (!tape)
        return xgi_failure(NULL, "xg_array_input: the tape is NULL");
    if (!xgi_check_shape(tape, "xg_array_input", rows, columns))
        return xgi_handle(tape, XGI_ZERO);
    return new_input(tape, (xgi_shape){(uint32_t)rows, (uint32_t)columns});
}

static bool is_scalar_input(const xg_tape *tape, xgi_id id) {
    return (xgi_at(tape, id)->op == XGI_INPUT || xgi_at(tape, id)->op == XGI_SHIFTED) && xgi_is_scalar(tape, id);
}

xg_expr xgi_shifted_input(xg_expr x) {
    if (x.state != XGI_RECORDED || !is_scalar_input(x.tape, x.node))
        return xgi_failure(x.tape, "xgi_shifted_input: the argument is no scalar input");
    return xgi_handle(x.tape, xgi_new_leaf(x.tape, XGI_SHIFTED, XGI_SCALAR, x.node));
}

/* The data of a jet hold its field above its orders. */
xgi_id xgi_jet_node(xg_tape *tape, xgi_jet jet) {
    uint32_t data = (uint32_t)jet.field;
    for (size_t k = 0; k < XGI_MAX_DIMENSION; k++) {
        if (jet.orders[k] >> ORDER_BITS)
            xgi_error_set(&tape->error, "xg_diff: an unknown has no derivative of order %u", jet.orders[k]);
        data = data << ORDER_BITS | jet.orders[k];
    }
    return xgi_intern(tape, XGI_JET, XGI_SCALAR, data, 0, NULL);
}

xgi_jet xgi_jet_of(const xgi_node *node) {
    xgi_jet jet = {.field = node->data >> (XGI_MAX_DIMENSION * ORDER_BITS)};
    for (size_t k = 0; k < XGI_MAX_DIMENSION; k++)
        jet.orders[k] = (node->data >> ((XGI_MAX_DIMENSION - 1 - k) * ORDER_BITS)) & ((1U << ORDER_BITS) - 1);
    return jet;
}

xg_expr xgi_field(xg_tape *tape, size_t dimension, const xg_expr *coordinates) {
    if (!tape || dimension > XGI_MAX_DIMENSION)
        return xgi_failure(tape, "xgi_field: it needs a tape and up to three coordinates");
    if (tape->fields.count == MOST_FIELDS)
        return xgi_failure(tape, "xgi_field: there are too many unknowns");
    xgi_field_axes axes = {.dimension = dimension};
    for (size_t k = 0; k < dimension; k++)
        if (!is_scalar_input(tape, axes.coordinates[k] = xgi_node_of(tape, &coordinates[k], "xgi_field")))
            return xgi_failure(tape, "xgi_field: a coordinate is no scalar input");
    xgi_field_axes *field = xgi_append(tape, &tape->fields, 1, sizeof *field);
    if (field)
        *field = axes;
    return xgi_handle(tape, xgi_jet_node(tape, (xgi_jet){.field = tape->fields.count - 1}));
}

bool xgi_is_jet(xg_expr leaf, xgi_jet *jet) {
    if (leaf.state != XGI_RECORDED || xgi_at(leaf.tape, leaf.node)->op != XGI_JET)
        return false;
    if (jet)
        *jet = xgi_jet_of(xgi_at(leaf.tape, leaf.node));
    return true;
}
