/* From a graph to an order of steps. A product with one user is fused into it, and sin with cos and tanh with its
 * slope. Then each task gets the earliest stage that its operands allow: scalars even ones, arrays odd ones. The steps
 * of one stage and extent form a run, in which entry e of a result needs only entry e of the others. Chains of large
 * arrays that share none take turns, so that only one chain's arrays are in the cache at a time, and huge
 * arrays are made depth first, so that each is read while it is still there. */
#include "ad/replay/schedule.h"

#include "ad/graph/array_nodes.h"
#include "ad/graph/loop.h"

#include <stdlib.h>

/* In entries. Huge arrays do not fit the second-level cache together. */
enum { LARGE = 12, HUGE_ARRAY = 32768 };

static xgi_id unreshaped(const xg_tape *tape, xgi_id id) {
    const bool reshapes =
        xgi_at(tape, id)->op == XGI_SLICE && xgi_size(tape, id) == xgi_size(tape, xgi_operand(tape, id, 0));
    return reshapes ? xgi_operand(tape, id, 0) : id;
}

/* A join is written to an output piece by piece, in place. */
static xgi_ids output_pieces(const xgi_schedule *s) {
    const xgi_ids outputs = s->request->outputs;
    if (s->request->totals)
        return outputs;
    size_t count = 0;
    for (size_t k = 0; k < outputs.count; k++)
        count += xgi_at(s->tape, outputs.nodes[k])->op == XGI_JOIN ? xgi_at(s->tape, outputs.nodes[k])->arity : 1;
    xgi_id *pieces = XGI_NEW(s->scratch, xgi_id, count);
    for (size_t k = 0, next = 0; pieces && k < outputs.count; k++) {
        const xgi_node *node = xgi_at(s->tape, outputs.nodes[k]);
        for (size_t j = 0; j < (node->op == XGI_JOIN ? node->arity : 1); j++)
            pieces[next++] = unreshaped(s->tape, node->op == XGI_JOIN ? xgi_operand(s->tape, outputs.nodes[k], j)
                                                                      : outputs.nodes[k]);
    }
    return (xgi_ids){count, pieces};
}

static xgi_task_kind kind_of(const xgi_node *node) {
    switch (node->op) {
    case XGI_SLICE:
        return XGI_VIEW;
    case XGI_JOIN:
    case XGI_TRANSPOSE:
    case XGI_PRODUCT:
    case XGI_USER:
    case XGI_LOOKUP:
        return XGI_WHOLE;
    default:
        if (node->op >= XGI_BROADCAST && node->op < XGI_USER)
            return XGI_WHOLE;
        return node->arity == 0 ? XGI_SOURCE : XGI_STEP;
    }
}

static bool is_strided(const xg_tape *tape, xgi_id id) {
    const xgi_node *node = xgi_at(tape, id);
    if ((node->op != XGI_BROADCAST && node->op != XGI_COLUMNS) || xgi_entries(node->shape) == 1)
        return false;
    xgi_entry_map map;
    return xgi_entry_map_of(tape, node->op, node->shape, (const xgi_id *)tape->operands.items + node->operands, &map);
}

/* The kernel for thin products wants the rows of its right factor, which are cheap to make if the left has many. */
static bool reads_transposed(const xgi_schedule *s, size_t place, size_t k) {
    const xgi_id product = s->walk.nodes[place], factor = xgi_operand(s->tape, product, k);
    const xgi_shape shape = xgi_shape_of(s->tape, product), own = xgi_shape_of(s->tape, factor);
    return xgi_at(s->tape, factor)->op == XGI_TRANSPOSE &&
           !(k == 1 && shape.rows > own.rows && xgi_is_thin_product(shape.rows, shape.columns, own.rows));
}

/* A product reads a transposed factor where it lies, and a strided copy needs only its source. */
static void choose_operands(xgi_schedule *s, size_t place, xgi_task *task) {
    for (size_t k = 0; task->op == XGI_PRODUCT && k < 2; k++)
        if (reads_transposed(s, place, k)) {
            task->in[k] = s->tasks[task->in[k]].in[0];
            task->turned |= (uint8_t)(1U << k);
        }
    if (s->strided_count <= UINT16_MAX && is_strided(s->tape, s->walk.nodes[place])) {
        s->strided_count++;
        task->kind = XGI_STEP;
        task->op = XGI_STRIDED;
        task->in[0] = task->in[task->arity - 1];
        task->arity = 1;
    }
}

/* Every task has room for three operands. A square, a sum and a total become forms of a product. */
static void describe(xgi_schedule *s, size_t place, uint32_t *in) {
    const xgi_node *node = xgi_at(s->tape, s->walk.nodes[place]);
    xgi_task *task = &s->tasks[place];
    task->kind = (uint8_t)kind_of(node);
    task->op = node->op == XGI_SQUARE ? XGI_MUL : node->op;
    task->size = (uint32_t)xgi_entries(node->shape);
    task->arity = node->arity;
    task->in = in;
    for (size_t k = 0; k < node->arity; k++)
        in[k] = xgi_link(&s->walk, place, k);
    choose_operands(s, place, task);
    if (node->op == XGI_SQUARE || node->op == XGI_SUM || node->op == XGI_TOTAL)
        in[task->arity++] = node->op == XGI_SQUARE ? in[0] : XGI_ONE;
    for (size_t k = 0; k < task->arity; k++) {
        s->tasks[in[k]].uses++;
        task->phase = s->tasks[in[k]].phase > task->phase ? s->tasks[in[k]].phase : task->phase;
    }
    if (node->op == XGI_TOTAL)
        task->phase = XGI_FINISH;
}

static bool list_leaves(xgi_schedule *s, const uint32_t *places, size_t count, xgi_phase phase) {
    for (size_t k = 0; k < count; k++) {
        if (!xgi_is_leaf(xgi_at(s->tape, s->walk.nodes[places[k]])) || s->tasks[places[k]].placed)
            return XGI_FAIL(s->scratch->error, "xgi_compile: an input of the program is no leaf, or is listed twice");
        s->tasks[places[k]] = (xgi_task){.phase = (uint8_t)phase, .pinned = true, .placed = true};
    }
    return true;
}

static bool describe_all(xgi_schedule *s) {
    size_t room = 3 * s->piece_count;
    for (size_t place = 0; place < s->walk.count; place++)
        room += xgi_at(s->tape, s->walk.nodes[place])->arity > 3 ? xgi_at(s->tape, s->walk.nodes[place])->arity : 3;
    uint32_t *in = XGI_NEW(s->scratch, uint32_t, room);
    if (!in || !list_leaves(s, s->varying, s->request->varying.count, XGI_POINTS) ||
        !list_leaves(s, s->uniform, s->request->uniform.count, XGI_BIND))
        return false;
    for (size_t place = 0; place < s->walk.count; place++) {
        const xgi_node *node = xgi_at(s->tape, s->walk.nodes[place]);
        if (xgi_is_leaf(node) && !s->tasks[place].placed)
            return XGI_FAIL(s->scratch->error, "the expression depends on %s that has no value here",
                            node->op == XGI_JET             ? "an unknown"
                            : node->data == XGI_PLACEHOLDER ? "the state or the index of a loop"
                                                            : "an input");
        describe(s, place, in);
        in += node->arity > 3 ? node->arity : 3;
    }
    s->task_count = s->walk.count;
    for (size_t k = 0; k < s->piece_count; k++, in += 3) {
        xgi_task *piece = &s->tasks[s->writers[k] = s->pieces[k]];
        piece->uses++;
        if (!s->request->totals && (piece->kind < XGI_STEP || piece->phase != XGI_POINTS || piece->pinned)) {
            in[0] = s->pieces[k];
            s->writers[k] = (uint32_t)s->task_count;
            s->tasks[s->task_count++] = (xgi_task){
                .kind = XGI_STEP, .op = XGI_FILL, .phase = XGI_POINTS, .arity = 1, .size = piece->size, .in = in};
        }
        xgi_owner(s, s->writers[k])->pinned = true;
    }
    return true;
}

/* Takes over the operands of operand k, if that is an `op` which nothing else needs. */
static bool absorb(xgi_schedule *s, xgi_task *task, size_t k, xgi_op op) {
    xgi_task *inner = &s->tasks[task->in[k]];
    if (inner->op != op || inner->uses != 1 || inner->phase != xgi_phase_of_work(task) ||
        inner->size != xgi_extent(s, task))
        return false;
    task->in[2] = task->in[1 - k];
    task->in[0] = inner->in[0];
    task->in[1] = inner->in[1];
    inner->kind = XGI_FUSED;
    return true;
}

static bool is_outer_product_at_points(const xgi_schedule *s, uint32_t place) {
    const xgi_task *product = &s->tasks[place];
    return product->op == XGI_PRODUCT && xgi_shape_of(s->tape, s->walk.nodes[product->in[1]]).rows == 1 &&
           s->tasks[product->in[0]].phase == XGI_POINTS && s->tasks[product->in[1]].phase == XGI_POINTS;
}

static void fuse_product(xgi_schedule *s, xgi_task *task) {
    if (task->op == XGI_TOTAL && is_outer_product_at_points(s, task->in[0]) && absorb(s, task, 0, XGI_PRODUCT))
        task->kind = XGI_WHOLE;
    else if (task->op == XGI_SUM || task->op == XGI_TOTAL)
        absorb(s, task, 0, XGI_MUL);
    for (size_t k = 2; k-- > 0 && (task->op == XGI_ADD || task->op == XGI_SUB);)
        if (absorb(s, task, k, XGI_MUL)) {
            task->op = task->op == XGI_ADD ? XGI_MUL_ADD : k == 0 ? XGI_MUL_SUB : XGI_SUB_MUL;
            task->arity = 3;
        }
}

/* Arrays are put side by side as the transpose of a join of their transposes. This does it in one copy. */
static void fuse_transposes(xgi_schedule *s, xgi_task *task) {
    xgi_task *join = &s->tasks[task->in[0]];
    if (join->op != XGI_JOIN || join->uses != 1)
        return;
    const uint32_t height = xgi_shape_of(s->tape, s->walk.nodes[task->in[0]]).columns;
    for (size_t k = 0; k < join->arity; k++) {
        const xgi_task *piece = &s->tasks[join->in[k]];
        const bool turned =
            piece->op == XGI_TRANSPOSE && xgi_shape_of(s->tape, s->walk.nodes[join->in[k]]).columns == height;
        if (!turned && piece->size != height && !(piece->op == XGI_FILL && piece->size % height == 0))
            return;
    }
    for (size_t k = 0; k < join->arity; k++) {
        xgi_task *piece = &s->tasks[join->in[k]];
        if (piece->op == XGI_TRANSPOSE && piece->size != height) {
            piece->uses--;
            s->tasks[join->in[k] = piece->in[0]].uses++;
        }
    }
    task->op = XGI_JOIN_BESIDE;
    task->arity = join->arity;
    task->in = join->in;
    join->kind = XGI_FUSED;
}

/* Drops the transposes that nothing reads. A strided copy that only the points need is made again each time, which
 * is cheaper than reading it from memory. */
static void drop_stored_copies(xgi_schedule *s) {
    for (size_t place = s->walk.count; place-- > 0;) {
        xgi_task *task = &s->tasks[place];
        if (task->op == XGI_TRANSPOSE && task->uses == 0)
            task->kind = XGI_FUSED;
        else if (task->op == XGI_TRANSPOSE)
            fuse_transposes(s, task);
        if (task->op == XGI_STRIDED && task->phase == XGI_BIND && !task->pinned)
            task->phase = XGI_POINTS;
        for (size_t k = 0; task->phase != XGI_POINTS && k < task->arity; k++)
            s->tasks[task->in[k]].pinned |= s->tasks[task->in[k]].op == XGI_STRIDED;
    }
}

/* An argument's `run` serves to remember the first of a pair, until runs are numbered. */
static void pair_up(xgi_schedule *s, xgi_op first, xgi_op second) {
    for (uint32_t place = 0; place < s->walk.count; place++)
        if (s->tasks[place].op == first)
            s->tasks[s->tasks[place].in[0]].run = place;
    for (uint32_t place = 0; place < s->walk.count; place++) {
        xgi_task *task = &s->tasks[place];
        const uint32_t other = task->op == second ? s->tasks[task->in[0]].run : 0;
        if (other && s->tasks[other].op == first) {
            task->partner = other;
            s->tasks[other].partner = place;
        }
    }
}

static uint32_t stage_of(const xgi_schedule *s, const xgi_task *task, uint32_t stage) {
    const uint32_t extent = xgi_extent(s, task), parity = task->kind == XGI_WHOLE || extent > 1;
    for (size_t k = 0; k < task->arity; k++) {
        const xgi_task *operand = xgi_owner(s, task->in[k]);
        if (operand->kind == XGI_SOURCE || xgi_phase_of_work(operand) != xgi_phase_of_work(task))
            continue;
        const bool same_run = task->kind == XGI_STEP && s->tasks[task->in[k]].kind == XGI_STEP &&
                              task->op != XGI_STRIDED && operand->op != XGI_SUM && operand->size == extent;
        const uint32_t earliest = operand->stage + !same_run;
        stage = earliest > stage ? earliest : stage;
    }
    return stage + (stage % 2 != parity);
}

typedef struct {
    uint32_t leader;      /* an earlier task of the same chain, or itself */
    uint32_t first, last; /* for a chain's first task, the chain's stages; `last` is 0 for a task in no chain */
} chain;

static uint32_t leader_of(chain *chains, uint32_t t) {
    while (chains[t].leader != t)
        t = chains[t].leader = chains[chains[t].leader].leader;
    return t;
}

static bool is_large(const xgi_task *task) {
    return task->kind >= XGI_STEP && task->phase == XGI_POINTS && task->size >= LARGE;
}

static void link_chains(const xgi_schedule *s, chain *chains) {
    for (uint32_t t = 0; t < s->task_count; t++) {
        const xgi_task *task = &s->tasks[t];
        chains[t] = (chain){t, task->stage, is_large(task) ? task->stage : 0};
        for (size_t k = 0; task->kind >= XGI_STEP && k < task->arity; k++) {
            const xgi_task *operand = xgi_owner(s, task->in[k]);
            if (!is_large(operand))
                continue;
            const uint32_t a = leader_of(chains, t), b = leader_of(chains, (uint32_t)(operand - s->tasks));
            chain *head = &chains[a < b ? a : b], *tail = &chains[a < b ? b : a];
            const uint32_t last = head->last > tail->last ? head->last : tail->last;
            *head = (chain){head->leader, head->first < tail->first ? head->first : tail->first,
                            last > task->stage ? last : task->stage};
            tail->leader = head->leader;
        }
    }
}

static bool touches_huge_array(const xgi_schedule *s, const xgi_task *task) {
    bool huge = task->size >= HUGE_ARRAY;
    for (size_t k = 0; k < task->arity; k++)
        huge |= s->tasks[task->in[k]].size >= HUGE_ARRAY;
    return huge && task->kind >= XGI_STEP && task->phase == XGI_POINTS;
}

/* The two results of a pair are written by one step, so they get one stage. */
static bool assign_stages(xgi_schedule *s) {
    bool any_large = false;
    for (xgi_task *task = s->tasks; task < s->tasks + s->task_count; task++) {
        task->stage = task->kind >= XGI_STEP ? stage_of(s, task, 0) : task->stage;
        any_large |= is_large(task);
    }
    if (!any_large)
        return true;
    chain *chains = XGI_NEW(s->scratch, chain, s->task_count);
    if (!chains)
        return false;
    link_chains(s, chains);
    for (uint32_t t = 0, next = 0, last_huge = 0; t < s->task_count; t++) {
        xgi_task *task = &s->tasks[t];
        chain *own = &chains[leader_of(chains, t)];
        if (own == &chains[t] && own->last > 0) {
            const uint32_t span = own->last - own->first + 1;
            own->first = next > own->first ? next : own->first;
            next = own->first + span;
        }
        const bool huge = touches_huge_array(s, task);
        const uint32_t first = own->last > 0 ? own->first : 0;
        if (task->partner && task->partner < t)
            task->stage = s->tasks[task->partner].stage;
        else if (task->kind >= XGI_STEP)
            task->stage = stage_of(s, task, huge && last_huge > first ? last_huge : first);
        if (huge && task->stage > last_huge)
            last_huge = task->stage;
    }
    return true;
}

typedef struct {
    uint64_t run; /* phase, stage and extent, which is 0 for an operation on whole arrays */
    uint32_t task;
} sort_key;

static int by_run(const void *a, const void *b) {
    const sort_key *left = a, *right = b;
    return left->run != right->run ? (left->run > right->run) - (left->run < right->run)
                                   : (left->task > right->task) - (left->task < right->task);
}

static bool put_in_order(xgi_schedule *s) {
    sort_key *keys = XGI_NEW(s->scratch, sort_key, s->task_count);
    s->order = XGI_NEW(s->scratch, uint32_t, s->task_count);
    if (!keys || !s->order || !assign_stages(s))
        return false;
    bool sorted = true;
    for (uint32_t t = 0; t < s->task_count; t++) {
        xgi_task *task = &s->tasks[t];
        if (task->kind < XGI_STEP)
            continue;
        const uint64_t extent = task->kind == XGI_STEP ? xgi_extent(s, task) : 0;
        keys[s->order_count] =
            (sort_key){(uint64_t)xgi_phase_of_work(task) << 62 | (uint64_t)task->stage << 31 | extent, t};
        sorted &= s->order_count == 0 || keys[s->order_count - 1].run <= keys[s->order_count].run;
        s->order_count++;
    }
    if (!sorted)
        qsort(keys, s->order_count, sizeof *keys, by_run);
    for (size_t i = 0; i < s->order_count; i++) {
        xgi_task *task = &s->tasks[s->order[i] = keys[i].task];
        s->run_count += i == 0 || keys[i].run != keys[i - 1].run || task->kind == XGI_WHOLE;
        task->run = (uint32_t)s->run_count - 1;
    }
    return true;
}

/* From here on `uses` counts the readers of a task's memory. */
static void count_readers(xgi_schedule *s) {
    for (size_t t = 0; t < s->task_count; t++)
        s->tasks[t].uses = 0;
    for (size_t i = 0; i < s->order_count; i++) {
        const xgi_task *task = &s->tasks[s->order[i]];
        for (size_t k = 0; k < task->arity; k++) {
            xgi_task *operand = xgi_owner(s, task->in[k]);
            operand->uses++;
            operand->escapes |= operand->run != task->run;
            const bool whole = operand->size == s->tasks[task->in[k]].size && operand->size == xgi_extent(s, task);
            operand->shifted |= task->kind == XGI_STEP && (task->op == XGI_STRIDED || !whole);
            operand->pinned |= xgi_phase_of_work(operand) != xgi_phase_of_work(task);
        }
    }
}

bool xgi_schedule_tasks(xgi_schedule *s) {
    const xgi_plan_request *request = s->request;
    const xgi_ids pieces = output_pieces(s);
    const xgi_ids groups[] = {{2, (xgi_id[]){XGI_ZERO, XGI_ONE}}, request->varying, request->uniform, pieces};
    const xgi_walk_options options = {.depth_first = !request->reversed};
    if (s->scratch->error->failed || !xgi_walk_from(s->scratch, s->tape, 4, groups, &options, &s->walk))
        return false;
    s->varying = s->walk.roots + 2;
    s->uniform = s->varying + request->varying.count;
    s->pieces = s->uniform + request->uniform.count;
    s->piece_count = pieces.count;
    s->tasks = XGI_NEW(s->scratch, xgi_task, s->walk.count + pieces.count);
    s->writers = XGI_NEW(s->scratch, uint32_t, pieces.count);
    if (!s->tasks || !s->writers || !describe_all(s))
        return false;
    drop_stored_copies(s);
    for (size_t place = 0; place < s->walk.count; place++)
        fuse_product(s, &s->tasks[place]);
    pair_up(s, XGI_SIN, XGI_COS);
    pair_up(s, XGI_TANH, XGI_TANH_SLOPE);
    if (!put_in_order(s))
        return false;
    count_readers(s);
    return true;
}
