/* Depth-first search with a stack of its own. A node's mark is its place plus one. In a graph that outgrows the cache,
 * each step of a search would miss it, and so would each later pass: such a graph is taken in the order of the tape. */
#include "ad/graph/walk.h"

#include <stdlib.h>

enum { MOST_SEARCHED = 1 << 18, SCANNED_FOR_EACH_SEARCHED = 64 };

typedef struct {
    xgi_id node;
    uint32_t skipped, next;
} frame;

typedef struct {
    const xg_tape *tape;
    xg_tape sink; /* takes the errors of the arrays, as the tape may be another's */
    const xgi_walk_options *options;
    uint32_t *marks;
    xgi_array stack, nodes, starts, links;
    size_t widest;
} search;

size_t xgi_skip_older(const xg_tape *tape, xgi_id id, const void *oldest) {
    return id < *(const xgi_id *)oldest ? xgi_at(tape, id)->arity : 0;
}

static uint32_t skipped_of(const search *s, xgi_id id) {
    return s->options->skipped ? (uint32_t)s->options->skipped(s->tape, id, s->options->context) : 0;
}

static bool enter(search *s, xgi_id id) {
    frame *top = xgi_append(&s->sink, &s->stack, 1, sizeof *top);
    if (!top)
        return false;
    const uint32_t skipped = skipped_of(s, id);
    *top = (frame){id, skipped, skipped};
    return true;
}

static bool give_place(search *s, frame top) {
    const size_t arity = xgi_at(s->tape, top.node)->arity, first_link = s->links.count;
    uint32_t *start = xgi_append(&s->sink, &s->starts, 1, sizeof *start);
    uint32_t *links = xgi_append(&s->sink, &s->links, arity, sizeof *links);
    xgi_id *node = start && links ? xgi_append(&s->sink, &s->nodes, 1, sizeof *node) : NULL;
    if (!node)
        return false;
    *start = (uint32_t)first_link;
    *node = top.node;
    for (size_t k = 0; k < arity; k++)
        links[k] = k < top.skipped ? XGI_NOWHERE : s->marks[xgi_operand(s->tape, top.node, k)] - 1;
    s->marks[top.node] = (uint32_t)s->nodes.count;
    s->widest = arity > s->widest ? arity : s->widest;
    return true;
}

static bool is_too_large(const search *s) {
    return !s->options->depth_first &&
           s->nodes.count + s->stack.count > MOST_SEARCHED + s->tape->nodes.count / SCANNED_FOR_EACH_SEARCHED;
}

static bool visit(search *s, xgi_id root) {
    bool sound = s->marks[root] || enter(s, root);
    while (sound && s->stack.count > 0 && !is_too_large(s)) {
        frame *top = (frame *)s->stack.items + s->stack.count - 1;
        if (top->next >= xgi_at(s->tape, top->node)->arity) {
            sound = give_place(s, *top);
            s->stack.count--;
            continue;
        }
        const xgi_id operand = xgi_operand(s->tape, top->node, top->next++);
        sound = s->marks[operand] || enter(s, operand);
    }
    return sound;
}

static void clear_marks(const search *s) {
    for (size_t place = 0; s->marks && place < s->nodes.count; place++)
        s->marks[((xgi_id *)s->nodes.items)[place]] = 0;
}

/* Starts again: marks what is needed from the end of the tape back, and then gives it places from the start. */
static bool scan(search *s, size_t group_count, const xgi_ids *groups) {
    clear_marks(s);
    s->nodes.count = s->starts.count = s->links.count = 0;
    for (size_t g = 0; g < group_count; g++)
        for (size_t k = 0; k < groups[g].count; k++)
            s->marks[groups[g].nodes[k]] = 1;
    for (xgi_id id = (xgi_id)s->tape->nodes.count; id-- > 0;)
        for (size_t k = s->marks[id] ? skipped_of(s, id) : SIZE_MAX; k < xgi_at(s->tape, id)->arity; k++)
            s->marks[xgi_operand(s->tape, id, k)] = 1;
    for (xgi_id id = 0; id < s->tape->nodes.count; id++)
        if (s->marks[id] && !give_place(s, (frame){id, skipped_of(s, id), 0})) {
            memset(s->marks, 0, s->tape->nodes.count * sizeof *s->marks);
            return false;
        }
    return true;
}

static bool find_places(search *s, size_t group_count, const xgi_ids *groups) {
    for (size_t g = 0; g < group_count; g++)
        for (size_t k = 0; k < groups[g].count; k++) {
            if (!visit(s, groups[g].nodes[k]))
                return false;
            if (is_too_large(s))
                return scan(s, group_count, groups);
        }
    return true;
}

static uint32_t *borrow_marks(xg_tape *tape, xg_tape *sink) {
    const size_t missing = tape->nodes.count - tape->marks.count;
    uint32_t *added = xgi_append(sink, &tape->marks, missing, sizeof *added);
    return added && memset(added, 0, missing * sizeof *added) ? tape->marks.items : NULL;
}

bool xgi_walk_from(xgi_arena *arena, xg_tape *tape, size_t group_count, const xgi_ids *groups,
                   const xgi_walk_options *options, xgi_walk *walk) {
    static const xgi_walk_options everything = {0};
    search s = {.tape = tape, .options = options ? options : &everything};
    size_t root_count = 0;
    for (size_t g = 0; g < group_count; g++)
        root_count += groups[g].count;
    uint32_t *roots = XGI_NEW(arena, uint32_t, root_count);
    s.marks = s.options->read_only ? XGI_NEW(arena, uint32_t, tape->nodes.count) : borrow_marks(tape, &s.sink);
    const bool sound = roots && s.marks && find_places(&s, group_count, groups);
    for (size_t g = 0, next = 0; sound && g < group_count; g++)
        for (size_t k = 0; k < groups[g].count; k++)
            roots[next++] = s.marks[groups[g].nodes[k]] - 1;
    clear_marks(&s);
    free(s.stack.items);
    *walk = (xgi_walk){s.nodes.count,
                       xgi_adopt(arena, s.nodes.items, free),
                       roots,
                       xgi_adopt(arena, s.starts.items, free),
                       xgi_adopt(arena, s.links.items, free),
                       XGI_NEW(arena, xgi_id, s.nodes.count),
                       XGI_NEW(arena, xgi_id, s.widest)};
    if (sound && walk->images && walk->operands && (walk->count == 0 || (walk->nodes && walk->starts && walk->links)))
        return true;
    walk->count = 0;
    return XGI_FAIL(arena->error, "out of memory: a walk over %zu operations", s.nodes.count);
}
