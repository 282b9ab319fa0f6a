/* Distributivity, used to take work out of the arrays that vary between points. Such an array is read as a sum of terms
 *
 *   u s a_1 ... a_k,   with u uniform, s a varying scalar, and the a_i varying arrays,
 *
 * and is recorded again by the rules
 *
 *   a b + a c = a (b + c),   W b + W c = W (b + c),   sum b + sum c = sum (b + c),
 *   sum(u s a) = s sum(u a),   total(u s a) = u total(s a).
 *
 * So the Laplacian of a layer c . tanh(v x + w y + b) becomes (c (v^2 + w^2)) . tanh'', and that of a deep network
 * carries one trace through its matrices. An operand is taken apart only if that repeats no work. Products are never
 * multiplied out, and a sum in which no rule applies keeps its order.
 *
 * Only what the derivative rules made is taken apart, and a sum of two derivatives. A product with a constant of
 * extreme size is left alone, as it may be in range in its own order only. */
#include "ad/replay/plan.h"

#include <math.h>

static const double extreme_size = 1e50;

/* A longer uniform array counts as varying: a new one would cost more to read than the product that it saves. */
enum { LONGEST_COEFFICIENT = 16384 };

enum { MOST_FACTORS = 5, MOST_TERMS = 24, DEEPEST = 40 };

typedef struct {
    xgi_id uniform, scalar;
    bool negative;
    size_t count;
    uint32_t factors[MOST_FACTORS]; /* places */
} term;

typedef struct {
    size_t count;
    bool of_scalars; /* a scalar expression, in which the sums of arrays stand for the a_i */
    term terms[MOST_TERMS];
} polynomial;

typedef struct {
    uint32_t uses;
    bool varies, holds_sum, feeds_addition, extreme;
    bool loose; /* it may be taken apart */
} facts;

typedef struct {
    xg_tape *tape;
    xgi_walk walk;
    facts *facts;
    bool reorders;
    bool merged; /* whether a rule has applied since this was cleared */
} pass;

static const xgi_node *node_at(const pass *p, uint32_t place) {
    return xgi_at(p->tape, p->walk.nodes[place]);
}

static xgi_shape shape_at(const pass *p, uint32_t place) {
    return node_at(p, place)->shape;
}

static bool is_addition(const xgi_node *node) {
    return node->op == XGI_ADD || node->op == XGI_SUB;
}

static bool is_factor(const pass *p, uint32_t place, bool of_scalars) {
    return p->facts[place].varies && (of_scalars ? p->facts[place].holds_sum : xgi_entries(shape_at(p, place)) > 1);
}

static void remove_factor(term *t, size_t k) {
    memmove(t->factors + k, t->factors + k + 1, (--t->count - k) * sizeof *t->factors);
}

static void insert_factor(pass *p, term *t, size_t k, uint32_t place, bool of_scalars) {
    if (is_factor(p, place, of_scalars)) {
        memmove(t->factors + k + 1, t->factors + k, (t->count++ - k) * sizeof *t->factors);
        t->factors[k] = place;
    } else {
        xgi_id *coefficient = p->facts[place].varies ? &t->scalar : &t->uniform;
        *coefficient = xgi_mul(p->tape, *coefficient, p->walk.images[place]);
    }
}

/* A shared product is opened only to change a coefficient that is there anyway, or that a reduction has for free. */
static bool may_open(const pass *p, const term *t, uint32_t place, bool shared, bool of_scalars, bool reduced) {
    const xgi_node *node = node_at(p, place);
    if ((node->op != XGI_MUL && node->op != XGI_SQUARE) || !p->facts[place].loose || t->count == MOST_FACTORS)
        return false;
    if (!shared)
        return true;
    const uint32_t a = xgi_link(&p->walk, place, 0), b = xgi_link(&p->walk, place, node->arity - 1);
    if (t->count > 1 || (is_factor(p, a, of_scalars) && is_factor(p, b, of_scalars)))
        return false;
    return reduced || (t->uniform != XGI_ONE && !(p->facts[a].varies && p->facts[b].varies));
}

/* An inner product goes first, so that the factors stay in the order in which they were multiplied. */
static void open_product(pass *p, term *t, size_t k, bool of_scalars) {
    const uint32_t place = t->factors[k];
    const uint32_t a = xgi_link(&p->walk, place, 0), b = xgi_link(&p->walk, place, node_at(p, place)->arity - 1);
    const bool swap = node_at(p, b)->op == XGI_MUL && p->facts[b].uses == 1;
    remove_factor(t, k);
    insert_factor(p, t, k, swap ? a : b, of_scalars);
    insert_factor(p, t, k, swap ? b : a, of_scalars);
}

static void open_products(pass *p, term *t, bool of_scalars, bool reduced) {
    for (size_t k = 0, opened = 0; k < t->count && opened < DEEPEST;)
        if (may_open(p, t, t->factors[k], p->facts[t->factors[k]].uses > 1, of_scalars, reduced)) {
            open_product(p, t, k, of_scalars);
            opened++;
            k = 0;
        } else {
            k++;
        }
}

static term term_of(pass *p, uint32_t place, bool negative, bool of_scalars, bool reduced) {
    term t = {.uniform = XGI_ONE, .scalar = XGI_ONE, .negative = negative};
    insert_factor(p, &t, 0, place, of_scalars);
    open_products(p, &t, of_scalars, reduced);
    return t;
}

/* The node that a term consists of, if nothing else needs that. */
static const xgi_node *bare_node(const pass *p, const term *t) {
    const bool bare = t->count == 1 && t->uniform == XGI_ONE && t->scalar == XGI_ONE;
    return bare && p->facts[t->factors[0]].uses == 1 && p->facts[t->factors[0]].loose ? node_at(p, t->factors[0])
                                                                                      : NULL;
}

static void open_addition(pass *p, polynomial *sum, size_t i) {
    const term whole = sum->terms[i];
    const uint32_t place = whole.factors[0];
    const bool subtracts = node_at(p, place)->op == XGI_SUB;
    memmove(sum->terms + i + 1, sum->terms + i, (sum->count++ - i) * sizeof whole);
    sum->terms[i] = term_of(p, xgi_link(&p->walk, place, 0), whole.negative, sum->of_scalars, false);
    sum->terms[i + 1] = term_of(p, xgi_link(&p->walk, place, 1), whole.negative != subtracts, sum->of_scalars, false);
}

static void open_additions(pass *p, polynomial *sum) {
    for (size_t i = 0; i < sum->count && sum->count < MOST_TERMS;)
        if (bare_node(p, &sum->terms[i]) && is_addition(bare_node(p, &sum->terms[i])))
            open_addition(p, sum, i);
        else
            i++;
}

/* Without its sign. The uniform array comes last, where an addition or a reduction can take it up. */
static xgi_id record_term(pass *p, const term *t) {
    xgi_id product = XGI_ONE;
    for (size_t k = 0; k < t->count; k++)
        product = xgi_mul(p->tape, product, p->walk.images[t->factors[k]]);
    if (xgi_is_scalar(p->tape, t->uniform))
        return xgi_mul(p->tape, product, xgi_mul(p->tape, t->uniform, t->scalar));
    return xgi_mul(p->tape, xgi_mul(p->tape, product, t->scalar), t->uniform);
}

/* What terms can have in common: part k of `like` is a factor, or after those its scalar, its uniform coefficient, and
 * the linear map that it consists of. Takes that part out of t, if t has it. */
static bool divide(pass *p, term *t, const term *like, size_t part) {
    for (size_t k = 0; part < like->count && k < t->count; k++)
        if (t->factors[k] == like->factors[part]) {
            remove_factor(t, k);
            return true;
        }
    if (part == like->count || part == like->count + 1) {
        xgi_id *own = part == like->count ? &t->scalar : &t->uniform;
        const bool common = *own != XGI_ONE && *own == (part == like->count ? like->scalar : like->uniform);
        *own = common ? XGI_ONE : *own;
        return common;
    }
    const xgi_node *map = bare_node(p, like), *own = bare_node(p, t);
    if (part < like->count || !map || !own || map->op != own->op || (map->op != XGI_SUM && map->op != XGI_PRODUCT))
        return false;
    const uint32_t a = xgi_link(&p->walk, like->factors[0], 0), b = xgi_link(&p->walk, t->factors[0], 0);
    return map->op == XGI_PRODUCT ? a == b : xgi_same_shape(shape_at(p, a), shape_at(p, b));
}

/* The part that most terms share, if two do. */
static bool find_common(pass *p, const polynomial *sum, term *like, size_t *part) {
    size_t most = 1;
    for (size_t i = 0; i + most < sum->count; i++)
        for (size_t k = 0; k < sum->terms[i].count + 3; k++) {
            size_t sharing = 0;
            for (size_t j = i; j < sum->count; j++) {
                term copy = sum->terms[j];
                sharing += divide(p, &copy, &sum->terms[i], k);
            }
            if (sharing > most)
                most = sharing, *like = sum->terms[i], *part = k;
        }
    return most > 1;
}

static xgi_id record_sum(pass *p, polynomial *sum, size_t depth);

/* Takes the terms that share the part out of the sum, and records them as one. */
static xgi_id record_common(pass *p, polynomial *sum, const term *like, size_t part, size_t depth) {
    const bool linear = part == like->count + 2;
    const size_t last = linear ? node_at(p, like->factors[0])->arity - 1 : 0;
    polynomial inner = {.of_scalars = sum->of_scalars && !linear};
    size_t left = 0;
    for (size_t i = 0; i < sum->count; i++) {
        term t = sum->terms[i];
        if (!divide(p, &t, like, part))
            sum->terms[left++] = t;
        else
            inner.terms[inner.count++] =
                linear ? term_of(p, xgi_link(&p->walk, t.factors[0], last), t.negative, false, false) : t;
    }
    sum->count = left;
    p->merged = true;
    const xgi_id quotient = record_sum(p, &inner, depth + 1);
    if (part < like->count)
        return xgi_mul(p->tape, p->walk.images[like->factors[part]], quotient);
    if (!linear)
        return xgi_mul(p->tape, part == like->count ? like->scalar : like->uniform, quotient);
    xgi_id operands[2] = {p->walk.images[xgi_link(&p->walk, like->factors[0], 0)]};
    operands[last] = xgi_fill(p->tape, quotient, shape_at(p, xgi_link(&p->walk, like->factors[0], last)));
    return xgi_rebuild(p->tape, *node_at(p, like->factors[0]), operands);
}

/* Uniform terms go first, so that every product is fused with an addition. The recursion is at most DEEPEST deep. */
static xgi_id record_sum(pass *p, polynomial *sum, size_t depth) {
    open_additions(p, sum);
    xgi_id result = XGI_ZERO;
    term like;
    for (size_t part = 0; depth < DEEPEST && find_common(p, sum, &like, &part);)
        result = xgi_add(p->tape, result, record_common(p, sum, &like, part, depth));
    for (size_t i = 0; i < 2 * sum->count; i++) {
        const term *t = &sum->terms[i % sum->count];
        if ((t->count == 0 && t->scalar == XGI_ONE) == (i < sum->count))
            result = xgi_map(p->tape, t->negative ? XGI_SUB : XGI_ADD, 0, 2, (xgi_id[]){result, record_term(p, t)});
    }
    return result;
}

/* The argument v x + w y + b of a layer. */
static bool is_affine_form(const pass *p, const polynomial *sum) {
    size_t slopes = 0;
    for (const term *t = sum->terms; t < sum->terms + sum->count; t++) {
        if (t->count > 0)
            return false;
        slopes += t->scalar != XGI_ONE && !xgi_is_scalar(p->tape, t->uniform);
    }
    return slopes + 1 == sum->count;
}

static xgi_id rewrite_addition(pass *p, uint32_t place, xgi_id unchanged) {
    polynomial sum = {.count = 1, .of_scalars = xgi_entries(shape_at(p, place)) == 1};
    sum.terms[0] = (term){XGI_ONE, XGI_ONE, false, 1, {place}};
    open_addition(p, &sum, 0);
    open_additions(p, &sum);
    p->merged = is_affine_form(p, &sum);
    const xgi_id result = record_sum(p, &sum, 0);
    return p->merged ? result : unchanged;
}

static xgi_id rewrite_reduction(pass *p, uint32_t place) {
    const xgi_node node = *node_at(p, place);
    const uint32_t operand = xgi_link(&p->walk, place, 0);
    term t = term_of(p, operand, false, false, true);
    xgi_id *coefficient = node.op == XGI_SUM ? &t.scalar : &t.uniform;
    const xgi_id outside = *coefficient;
    *coefficient = XGI_ONE;
    const xgi_id inside = record_term(p, &t);
    if (node.op == XGI_SUM)
        return xgi_mul(p->tape, outside, xgi_sum(p->tape, xgi_fill(p->tape, inside, shape_at(p, operand))));
    return xgi_mul(p->tape, outside, xgi_total(p->tape, inside));
}

static bool adds_derivatives(const pass *p, uint32_t place) {
    return is_addition(node_at(p, place)) && p->facts[xgi_link(&p->walk, place, 0)].loose &&
           p->facts[xgi_link(&p->walk, place, 1)].loose;
}

static xgi_id rewrite(pass *p, uint32_t place, xgi_id unchanged) {
    const xgi_node *node = node_at(p, place);
    const facts own = p->facts[place];
    if (!own.loose && !adds_derivatives(p, place))
        return unchanged;
    if (node->op == XGI_SUM || node->op == XGI_TOTAL)
        return is_factor(p, xgi_link(&p->walk, place, 0), false) ? rewrite_reduction(p, place) : unchanged;
    if (is_addition(node) && is_factor(p, place, xgi_entries(node->shape) == 1) &&
        !(own.loose && own.feeds_addition && own.uses == 1))
        return rewrite_addition(p, place, unchanged);
    if (node->op != XGI_MUL || !is_factor(p, place, false))
        return unchanged;
    term t = {XGI_ONE, XGI_ONE, false, 1, {place}};
    open_product(p, &t, 0, false);
    open_products(p, &t, false, false);
    return record_term(p, &t);
}

static bool is_extreme_constant(const xg_tape *tape, xgi_id id) {
    for (size_t e = 0; xgi_at(tape, id)->op == XGI_CONSTANT && e < xgi_size(tape, id); e++) {
        const double size = fabs(xgi_number(tape, id, e));
        if (size > extreme_size || (size > 0 && size < 1 / extreme_size))
            return true;
    }
    return false;
}

/* Returns whether any array varies. */
static bool gather_facts(pass *p) {
    bool arrays_vary = false;
    for (uint32_t place = 0; place < p->walk.count; place++) {
        const xgi_node *node = node_at(p, place);
        facts *own = &p->facts[place];
        own->extreme = is_extreme_constant(p->tape, p->walk.nodes[place]);
        own->loose = node->arity > 0 && (p->reorders || !(node->marks & XGI_ORDERED));
        for (size_t k = 0; k < node->arity; k++) {
            facts *operand = &p->facts[xgi_link(&p->walk, place, k)];
            operand->uses += node->op == XGI_SQUARE ? 2 : 1;
            own->extreme |= operand->extreme && node->op == XGI_MUL;
            operand->feeds_addition |= own->loose && is_addition(node) &&
                                       xgi_same_shape(node->shape, shape_at(p, xgi_link(&p->walk, place, k)));
            own->varies |= operand->varies && node->op != XGI_TOTAL;
            own->holds_sum |= node->op == XGI_SUM || (operand->holds_sum && (is_addition(node) || node->op == XGI_MUL));
        }
        own->loose &= !own->extreme;
        own->varies |= !p->reorders && xgi_entries(node->shape) > LONGEST_COEFFICIENT;
        arrays_vary |= is_factor(p, place, false);
    }
    return arrays_vary;
}

bool xgi_factor_arrays(xg_tape *tape, const xgi_plan_request *request, xgi_id *outputs) {
    const xgi_ids varying = request->varying;
    const size_t count = request->outputs.count;
    if (!tape->has_arrays)
        return false;
    xgi_arena arena = {.error = &tape->error};
    pass p = {.tape = tape, .reorders = request->reorders};
    xgi_walk_from(&arena, tape, 2, (xgi_ids[]){varying, {count, outputs}}, NULL, &p.walk);
    p.facts = XGI_NEW(&arena, facts, p.walk.count);
    for (size_t k = 0; !tape->error.failed && k < varying.count + count; k++) {
        p.facts[p.walk.roots[k]].varies |= k < varying.count;
        p.facts[p.walk.roots[k]].uses += k >= varying.count;
    }
    const bool applies = !tape->error.failed && gather_facts(&p);
    for (uint32_t place = 0; applies && place < p.walk.count; place++) {
        const uint8_t before = xgi_give_marks(tape, node_at(&p, place)->marks & XGI_DERIVED);
        const xgi_id image = rewrite(&p, place, xgi_image(tape, &p.walk, place));
        p.walk.images[place] = xgi_fill(tape, image, shape_at(&p, place));
        xgi_give_marks(tape, before);
    }
    for (size_t k = 0; applies && k < count; k++)
        outputs[k] = p.walk.images[p.walk.roots[varying.count + k]];
    xgi_arena_clear(&arena);
    return applies;
}
