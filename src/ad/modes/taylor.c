/* Taylor mode. The rule d v' = sum_i p_i a_i' of a node is an equation between series in t, so that
 *
 *   w_k = (sum_i sum_j (p_i)_j (a_i')_(k-j) - sum_(j>0) d_j w_(k-j)) / d_0,   v_(k+1) = w_k / (k + 1)
 *
 * for w = v'. The p_i and d are nodes too, and needed to one order less. They lead back to v or to a few relatives, as
 * sin does to cos, so a node takes work quadratic in the order. */
#include "ad/modes/array_rules.h"
#include "ad/modes/modes.h"

typedef struct {
    size_t order;
    bool moves, by_recurrence;
    size_t first_term; /* in `roots`: the divisor, and after it the partial in each operand */
    xgi_id *values;    /* the coefficients; XGI_ZERO is a zero of any shape */
} series;

typedef struct {
    xg_tape *tape;
    xgi_arena arena;
    xgi_walk walk; /* from the roots; more of those only add places at the end */
    xgi_id *roots;
    series *all; /* by place */
    size_t root_count, count;
} expansion;

static void add_root(expansion *e, xgi_id id) {
    xgi_id *roots = xgi_extend(&e->arena, e->roots, e->root_count, sizeof *roots);
    if (roots)
        (e->roots = roots)[e->root_count++] = id;
}

static const series *operand_of(const expansion *e, size_t place, size_t k) {
    static xgi_id zeros[XG_MAX_ORDER + 1];
    static const series fixed = {.values = zeros};
    const uint32_t link = xgi_link(&e->walk, place, k);
    return link == XGI_NOWHERE ? &fixed : &e->all[link];
}

static bool is_linear(xgi_op op) {
    return op < XGI_ARGMIN || op == XGI_SELECT || op == XGI_ADD || op == XGI_SUB;
}

static bool is_bilinear(xgi_op op) {
    return op == XGI_MUL || op == XGI_SQUARE || op == XGI_PRODUCT;
}

/* A fixed exponent may be whole, and x^y then smooth at x = 0, which a recurrence that divides by x cannot tell. */
static const xgi_derivative_rule *recurrence_of(const expansion *e, size_t place) {
    const xgi_id id = e->walk.nodes[place];
    const xgi_node node = *xgi_at(e->tape, id);
    xg_expr arguments[3];
    if (!xgi_primitives[node.op].recurrence)
        return NULL;
    for (size_t k = 0; k < node.arity; k++)
        arguments[k] = xgi_handle(e->tape, xgi_operand(e->tape, id, k));
    if (node.op == XGI_POW && !operand_of(e, place, 1)->moves && !xgi_is_constant(arguments[1], NULL))
        return NULL;
    return xgi_primitives[node.op].recurrence(arguments);
}

static void add_terms(expansion *e, size_t place) {
    const xgi_id id = e->walk.nodes[place];
    const xgi_derivative_rule *recurrence = recurrence_of(e, place),
                              *rule = recurrence ? recurrence : xgi_rule_of(e->tape, id);
    e->all[place].by_recurrence = recurrence != NULL;
    e->all[place].first_term = e->root_count;
    add_root(e, xgi_divisor(e->tape, rule, id));
    for (size_t k = 0; k < xgi_at(e->tape, id)->arity; k++)
        add_root(e, operand_of(e, place, k)->moves ? xgi_partial(e->tape, rule, id, k) : XGI_ZERO);
}

/* Takes in the nodes that the roots have brought since the last time, and makes roots of the terms of their rules. */
static bool take_in(expansion *e, size_t order, size_t leaf_count, size_t degree, const xgi_id *motions) {
    const xgi_walk_options options = {.skipped = xgi_skip_flat};
    if (!xgi_walk_from(&e->arena, e->tape, 1, &(xgi_ids){e->root_count, e->roots}, &options, &e->walk))
        return false;
    const size_t known = e->count;
    series *all = XGI_NEW(&e->arena, series, e->walk.count);
    xgi_id *values = XGI_NEW(&e->arena, xgi_id, (e->walk.count - known) * (order + 1));
    if (!all || !values)
        return false;
    for (size_t place = 0; place < e->walk.count; place++)
        all[place] =
            place < known ? e->all[place] : (series){.order = order, .values = values + (place - known) * (order + 1)};
    e->all = all;
    e->count = e->walk.count;
    for (size_t k = 0; known == 0 && k < degree * leaf_count; k++)
        if (xgi_unfilled(e->tape, motions[k]) != XGI_ZERO) {
            series *leaf = &all[e->walk.roots[k % leaf_count]];
            leaf->values[1 + k / leaf_count] = motions[k];
            leaf->moves = true;
        }
    for (size_t place = known; place < e->count; place++) {
        const xgi_node node = *xgi_at(e->tape, all[place].values[0] = e->walk.nodes[place]);
        for (size_t k = 0; k < node.arity; k++)
            all[place].moves |= operand_of(e, place, k)->moves;
        if (order > 0 && all[place].moves && node.op >= XGI_USER && !is_linear(node.op) && !is_bilinear(node.op))
            add_terms(e, place);
    }
    return !e->tape->error.failed;
}

static xgi_id linear_coefficient(expansion *e, size_t place, size_t k) {
    const xgi_id id = e->walk.nodes[place];
    xgi_node node = *xgi_at(e->tape, id);
    for (size_t j = 0; j < node.arity; j++) {
        const xgi_id operand = xgi_operand(e->tape, id, j);
        const xgi_id coefficient = j < xgi_primitives[node.op].flat ? operand : operand_of(e, place, j)->values[k];
        e->walk.operands[j] = xgi_fill(e->tape, coefficient, xgi_shape_of(e->tape, operand));
    }
    node.marks |= XGI_DERIVED;
    return xgi_copy(e->tape, node, e->walk.operands);
}

static xgi_id cauchy_product(expansion *e, size_t place, size_t k) {
    const xgi_node node = *xgi_at(e->tape, e->walk.nodes[place]);
    const xgi_id *a = operand_of(e, place, 0)->values, *b = operand_of(e, place, node.arity - 1)->values;
    xgi_id sum = XGI_ZERO;
    for (size_t j = 0; j <= k; j++)
        if (a[j] != XGI_ZERO && b[k - j] != XGI_ZERO)
            sum = xgi_add(e->tape, sum, (node.op == XGI_PRODUCT ? xgi_product : xgi_mul)(e->tape, a[j], b[k - j]));
    return sum;
}

/* Coefficient j of a series times coefficient k - 1 - j of the derivative of another. */
static xgi_id times_slope(xg_tape *tape, const series *factor, const series *a, size_t j, size_t k) {
    if (factor->values[j] == XGI_ZERO || a->values[k - j] == XGI_ZERO)
        return XGI_ZERO;
    return xgi_mul(tape, factor->values[j], xgi_mul(tape, xgi_scalar(tape, (double)(k - j)), a->values[k - j]));
}

/* At x = 0 the recurrence of x^y divides by 0, but the coefficients of an order below y vanish. */
static xgi_id limit_at_zero_base(xg_tape *tape, xgi_id power, size_t k, xgi_id coefficient) {
    const xgi_id order = xgi_scalar(tape, (double)k);
    const xgi_id below = xgi_map(tape, XGI_LESS, 0, 2, (xgi_id[]){order, xgi_operand(tape, power, 1)});
    return xgi_select(tape, xgi_operand(tape, power, 0), coefficient, xgi_select(tape, below, XGI_ZERO, coefficient));
}

static xgi_id coefficient_by_rule(expansion *e, size_t place, size_t k) {
    xg_tape *tape = e->tape;
    const xgi_id id = e->walk.nodes[place];
    const series *own = &e->all[place];
    const uint32_t *terms = e->walk.roots + own->first_term;
    xgi_id sum = XGI_ZERO;
    for (size_t i = 0; i < xgi_at(tape, id)->arity; i++)
        for (size_t j = 0; j < k; j++)
            sum = xgi_add(tape, sum, times_slope(tape, &e->all[terms[1 + i]], operand_of(e, place, i), j, k));
    for (size_t j = 1; j < k; j++)
        sum = xgi_sub(tape, sum, times_slope(tape, &e->all[terms[0]], own, j, k));
    sum = xgi_div(tape, xgi_div(tape, sum, e->all[terms[0]].values[0]), xgi_scalar(tape, (double)k));
    return xgi_at(tape, id)->op == XGI_POW && own->by_recurrence ? limit_at_zero_base(tape, id, k, sum) : sum;
}

static xgi_id coefficient_by_array_rule(expansion *e, size_t place, size_t k) {
    const xgi_node node = *xgi_at(e->tape, e->walk.nodes[place]);
    const xgi_id **operands = XGI_NEW(&e->arena, const xgi_id *, node.arity);
    if (!operands)
        return XGI_ZERO;
    for (size_t j = 0; j < node.arity; j++)
        operands[j] = operand_of(e, place, j)->values;
    return xgi_array_rule_of(node.op)->coefficient(e->tape, e->walk.nodes[place], k, operands, e->all[place].values);
}

static void find_coefficients(expansion *e, size_t k) {
    for (size_t place = 0; place < e->count && e->all[place].order >= k; place++) {
        const xgi_node node = *xgi_at(e->tape, e->walk.nodes[place]);
        if (!e->all[place].moves || node.arity == 0)
            continue;
        const xgi_id found = is_bilinear(node.op)         ? cauchy_product(e, place, k)
                             : is_linear(node.op)         ? linear_coefficient(e, place, k)
                             : xgi_array_rule_of(node.op) ? coefficient_by_array_rule(e, place, k)
                                                          : coefficient_by_rule(e, place, k);
        if (xgi_unfilled(e->tape, found) != XGI_ZERO)
            e->all[place].values[k] = xgi_fill(e->tape, found, node.shape);
    }
}

void xgi_taylor(xg_tape *tape, xgi_id f, xgi_ids leaves, size_t degree, const xgi_id *motions, size_t order,
                xgi_id *coefficients) {
    expansion e = {.tape = tape, .arena = {.error = &tape->error}};
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    for (size_t k = 0; k < leaves.count; k++)
        add_root(&e, leaves.nodes[k]);
    add_root(&e, xgi_prepared(tape, f));
    for (size_t needed = order, walked = 0; order > 0 && walked < e.root_count; needed--) {
        walked = e.root_count;
        if (!take_in(&e, needed, leaves.count, degree, motions))
            break;
    }
    coefficients[0] = f;
    for (size_t k = 1; k <= order; k++) {
        if (!tape->error.failed)
            find_coefficients(&e, k);
        const xgi_id found = tape->error.failed ? XGI_ZERO : e.all[e.walk.roots[leaves.count]].values[k];
        coefficients[k] = xgi_fill(tape, found, xgi_shape_of(tape, f));
    }
    xgi_give_marks(tape, before);
    xgi_arena_clear(&e.arena);
}
