/* Which entries of the variables each entry of f may depend on. Every entry of every node gets a set. A set is empty,
 * one variable, or the union of two earlier sets, so that making one takes constant time; only those of f are listed.
 */
#include "ad/graph/array_nodes.h"
#include "ad/modes/modes.h"

#include <stdlib.h>

typedef uint32_t set; /* 0 is empty, and 1 + i is variable i; unions come after those */

enum { MOST_EXACT_TERMS = 1 << 24 }; /* of a product with a constant, beyond those of one with a vector */

typedef struct {
    xg_tape *tape;
    xgi_arena arena;
    xgi_walk walk;
    set **sets; /* by place and entry; NULL if all are empty */
    size_t n;
    xgi_array unions; /* pairs of sets */
} tracer;

static set join_sets(tracer *t, set a, set b) {
    if (a == 0 || b == 0 || a == b)
        return a ? a : b;
    set *pair = xgi_append(t->tape, &t->unions, 1, 2 * sizeof *pair);
    if (!pair)
        return 0;
    pair[0] = a;
    pair[1] = b;
    return (set)(t->n + t->unions.count);
}

static set *operand_sets(const tracer *t, size_t place, size_t k) {
    const uint32_t link = xgi_link(&t->walk, place, k);
    return link == XGI_NOWHERE ? NULL : t->sets[link];
}

static set join_line(tracer *t, const set *sets, size_t first, size_t stride, size_t count) {
    set all = 0;
    for (size_t k = 0; sets && k < count; k++)
        all = join_sets(t, all, sets[first + k * stride]);
    return all;
}

static size_t transposed_entry(xgi_shape shape, size_t entry) {
    return entry % shape.columns * shape.rows + entry / shape.columns;
}

static bool is_zero_at(const xg_tape *tape, xgi_id id, size_t entry) {
    if (xgi_at(tape, id)->op == XGI_TRANSPOSE)
        return is_zero_at(tape, xgi_operand(tape, id, 0), transposed_entry(xgi_shape_of(tape, id), entry));
    return xgi_constant_entry(tape, id, entry) == 0;
}

/* Line i of one factor meets line j of the other: a row of the left one, and a column of the right. */
static void trace_product(tracer *t, size_t place, size_t side, set *out) {
    const xgi_id id = t->walk.nodes[place], other = xgi_operand(t->tape, id, 1 - side);
    const set *own = operand_sets(t, place, side);
    const size_t rows = xgi_shape_of(t->tape, id).rows, columns = xgi_shape_of(t->tape, id).columns;
    const size_t inner = xgi_shape_of(t->tape, xgi_operand(t->tape, id, 1)).rows, size = xgi_size(t->tape, other);
    const size_t lines = side == 0 ? rows : columns, others = side == 0 ? columns : rows;
    size_t terms = 0;
    for (size_t e = 0; own && e < size; e++)
        terms += !is_zero_at(t->tape, other, e);
    const bool exact = terms < size && terms * lines <= size + MOST_EXACT_TERMS;
    for (size_t i = 0; own && i < lines; i++) {
        const size_t first = side == 0 ? i * inner : i, stride = side == 0 ? 1 : columns;
        const set all = exact ? 0 : join_line(t, own, first, stride, inner);
        for (size_t j = 0; j < others; j++) {
            set *entry = &out[side == 0 ? i * columns + j : j * columns + i];
            *entry = join_sets(t, *entry, all);
            for (size_t k = 0; exact && k < inner; k++)
                if (!is_zero_at(t->tape, other, side == 0 ? k * columns + j : j * inner + k))
                    *entry = join_sets(t, *entry, own[first + k * stride]);
        }
    }
}

/* False if the indices are not known. */
static bool trace_copies(tracer *t, size_t place, set *out) {
    const xgi_id id = t->walk.nodes[place];
    const xgi_node node = *xgi_at(t->tape, id);
    const xgi_id operands[] = {xgi_operand(t->tape, id, 0), xgi_operand(t->tape, id, node.arity - 1)};
    const set *in = operand_sets(t, place, node.arity - 1);
    xgi_entry_map map;
    if (!in || !xgi_entry_map_of(t->tape, node.op, node.shape, operands, &map))
        return false;
    for (size_t e = 0; e < xgi_entries(map.copy); e++) {
        const size_t source = xgi_source_entry(t->tape, &map, e);
        if (xgi_copies_entries(node.op))
            out[e] = in[source];
        else
            out[source] = join_sets(t, out[source], in[e]);
    }
    return true;
}

/* `first` is the number of entries in the operands before this one. */
static void trace_operand(tracer *t, size_t place, size_t k, size_t first, set *out) {
    const xgi_id id = t->walk.nodes[place];
    const xgi_node node = *xgi_at(t->tape, id);
    const set *in = operand_sets(t, place, k);
    const size_t size = xgi_entries(node.shape), given = xgi_size(t->tape, xgi_operand(t->tape, id, k));
    if (node.op == XGI_JOIN) {
        memcpy(out + first, in, given * sizeof *out);
    } else if (node.op == XGI_TRANSPOSE) {
        for (size_t e = 0; e < size; e++)
            out[e] = in[transposed_entry(node.shape, e)];
    } else if (node.op == XGI_PRODUCT) {
        trace_product(t, place, k, out);
    } else if (node.op >= XGI_USER) {
        for (size_t e = 0; e < size; e++)
            if (node.op != XGI_MUL || !is_zero_at(t->tape, xgi_operand(t->tape, id, 1 - k), e))
                out[e] = join_sets(t, out[e], in[given > 1 ? e : 0]);
    } else if (!xgi_transpose_of(node.op) || !trace_copies(t, place, out)) {
        const set all = join_sets(t, out[0], join_line(t, in, 0, 1, given));
        for (size_t e = 0; e < size; e++)
            out[e] = all;
    }
}

static void trace_node(tracer *t, size_t place) {
    const xgi_id id = t->walk.nodes[place];
    const xgi_node node = *xgi_at(t->tape, id);
    for (size_t k = 0, first = 0; k < node.arity; first += xgi_size(t->tape, xgi_operand(t->tape, id, k++))) {
        if (!operand_sets(t, place, k))
            continue;
        if (node.op == XGI_SLICE)
            t->sets[place] = operand_sets(t, place, k) + node.data;
        else if (t->sets[place] || (t->sets[place] = XGI_NEW(&t->arena, set, xgi_entries(node.shape))))
            trace_operand(t, place, k, first, t->sets[place]);
    }
}

static int ascending(const void *a, const void *b) {
    const size_t left = *(const size_t *)a, right = *(const size_t *)b;
    return (left > right) - (left < right);
}

/* A search from each row's set, in which `seen` holds the last row, from 1, to have met a set. */
static void list_rows(tracer *t, xgi_arena *arena, const set *rows, xg_pattern *pattern) {
    const size_t count = 1 + t->n + t->unions.count;
    uint32_t *seen = XGI_NEW(&t->arena, uint32_t, count);
    set *stack = XGI_NEW(&t->arena, set, count);
    size_t *starts = XGI_NEW(arena, size_t, pattern->rows + 1);
    xgi_array found = {0};
    for (uint32_t r = 0; rows && r < pattern->rows && !t->tape->error.failed; starts[++r] = found.count) {
        size_t depth = 0;
        for (stack[depth++] = rows[r]; depth > 0;) {
            const set top = stack[--depth];
            if (top == 0 || seen[top] == r + 1)
                continue;
            seen[top] = r + 1;
            size_t *index = top <= t->n ? xgi_append(t->tape, &found, 1, sizeof *index) : NULL;
            if (index)
                *index = top - 1;
            for (size_t k = 0; top > t->n && k < 2; k++)
                stack[depth++] = ((const set *)t->unions.items)[2 * (top - t->n - 1) + k];
        }
        if (found.count > starts[r])
            qsort((size_t *)found.items + starts[r], found.count - starts[r], sizeof(size_t), ascending);
    }
    pattern->starts = starts;
    pattern->indices = xgi_duplicate(arena, found.items, found.count, sizeof(size_t));
    free(found.items);
}

bool xgi_trace_pattern(xgi_arena *arena, xg_tape *tape, xgi_id f, xgi_ids leaves, xg_pattern *pattern) {
    tracer t = {.tape = tape, .arena = {.error = &tape->error}};
    xgi_walk_from(&t.arena, tape, 2, (xgi_ids[]){leaves, {1, &f}}, &(xgi_walk_options){.skipped = xgi_skip_flat},
                  &t.walk);
    t.sets = XGI_NEW(&t.arena, set *, t.walk.count);
    for (size_t k = 0; k < leaves.count && !tape->error.failed; k++) {
        set *own = t.sets[t.walk.roots[k]] = XGI_NEW(&t.arena, set, xgi_size(tape, leaves.nodes[k]));
        for (size_t e = 0; own && e < xgi_size(tape, leaves.nodes[k]); e++)
            own[e] = (set)++t.n;
    }
    for (size_t place = 0; place < t.walk.count && !tape->error.failed; place++)
        trace_node(&t, place);
    *pattern = (xg_pattern){.rows = xgi_size(tape, f), .columns = t.n};
    if (!tape->error.failed)
        list_rows(&t, arena, t.sets[t.walk.roots[leaves.count]], pattern);
    free(t.unions.items);
    xgi_arena_clear(&t.arena);
    return !tape->error.failed;
}
