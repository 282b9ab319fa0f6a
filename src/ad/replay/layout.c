/* From an order of steps to a plan: each value gets an address, which is used again after its last reader. */
#include "ad/graph/loop.h"
#include "ad/replay/schedule.h"

enum { LINE = 8, LEAST_ALIGNED = 128 }; /* in numbers: a long array starts at a line of the cache */

/* The values of one size whose memory is free, linked through their `stage`. Tiles count as size 0. */
typedef struct {
    uint32_t size, last;
} free_list;

typedef struct {
    xgi_schedule *schedule;
    xgi_arena *arena;
    xgi_plan *plan;
    uint64_t top; /* the first address not yet used */
    bool may_align;
    uint32_t *hosts; /* NULL without long joins; else by task, the one in whose memory a join lies, or 0 */
    free_list *lists;
    size_t list_count, step_count;
    xgi_step *steps;
} layout;

static free_list *list_for(layout *l, uint32_t size) {
    for (size_t k = 0; k < l->list_count; k++)
        if (l->lists[k].size == size)
            return &l->lists[k];
    l->lists[l->list_count] = (free_list){size, 0};
    return &l->lists[l->list_count++];
}

/* Varying leaves and outputs must leave no gaps. */
static void place_on_top(layout *l, xgi_task *task) {
    if (l->may_align && task->size >= LEAST_ALIGNED)
        l->top += (LINE - l->top % LINE) % LINE;
    task->address = (uint32_t)l->top;
    task->placed = true;
    l->top += task->size;
}

static void place(layout *l, xgi_task *task) {
    if (task->placed)
        return;
    const bool tile = task->kind == XGI_STEP && task->size > 1 && !task->escapes && !task->pinned;
    free_list *list = list_for(l, tile ? 0 : task->size);
    task->placed = true;
    if (list->last) {
        task->address = l->schedule->tasks[list->last].address;
        list->last = l->schedule->tasks[list->last].stage;
    } else if (tile) {
        task->address = XGI_TILE + (uint32_t)l->plan->tile_count++;
    } else {
        const size_t margin = l->hosts && task->size >= LEAST_ALIGNED ? LINE : 0;
        l->top += margin;
        place_on_top(l, task);
        l->top += margin;
    }
}

/* Frees operands if this is their last reader: those that a step may overwrite as it reads them, or the others. */
static void release_operands(layout *l, const xgi_task *task, bool in_place) {
    const bool over_arrays = task->kind == XGI_STEP && xgi_extent(l->schedule, task) > 1;
    for (size_t k = 0; k < task->arity; k++) {
        xgi_task *operand = xgi_owner(l->schedule, task->in[k]);
        if (operand->pinned || (over_arrays && !operand->shifted) != in_place || --operand->uses > 0)
            continue;
        if (l->hosts && l->hosts[operand - l->schedule->tasks])
            operand = &l->schedule->tasks[l->hosts[operand - l->schedule->tasks]];
        free_list *list = list_for(l, operand->address >= XGI_TILE ? 0 : operand->size);
        operand->stage = list->last;
        list->last = (uint32_t)(operand - l->schedule->tasks);
    }
}

static uint32_t address_of(const xgi_schedule *s, uint32_t task) {
    const uint32_t offset = s->tasks[task].kind == XGI_VIEW ? xgi_at(s->tape, s->walk.nodes[task])->data : 0;
    return xgi_owner(s, task)->address + offset;
}

static xgi_place place_of(const xgi_schedule *s, uint32_t task) {
    return (xgi_place){address_of(s, task), xgi_shape_of(s->tape, s->walk.nodes[task])};
}

/* A join that only shifts a long array, or changes its ends, stays in that array's memory if it is the last reader.
 * For this, long arrays have a margin of one line on both sides. */
static void place_around_piece(layout *l, uint32_t t) {
    const xgi_schedule *s = l->schedule;
    xgi_task *join = &s->tasks[t];
    for (size_t k = 0, first = 0; !join->placed && k < join->arity; first += s->tasks[join->in[k++]].size) {
        xgi_task *host = xgi_owner(s, join->in[k]);
        const size_t piece = address_of(s, join->in[k]);
        if (host->pinned || host->uses > 1 || host->size < LEAST_ALIGNED || l->hosts[host - s->tasks] ||
            piece + LINE < host->address + first || piece + join->size > host->address + host->size + LINE + first)
            continue;
        join->address = (uint32_t)(piece - first);
        join->placed = join->shifted = host->pinned = true;
        l->hosts[t] = (uint32_t)(host - s->tasks);
    }
}

static void add_loop(layout *l, xgi_id loop, xgi_phase phase) {
    xg_tape *tape = l->schedule->tape;
    xgi_plan *plan = l->plan;
    const xgi_node body = *xgi_at(tape, xgi_body_of(tape, loop));
    const xgi_id *parts = xgi_duplicate(l->schedule->scratch, (const xgi_id *)tape->operands.items + body.operands,
                                        body.arity, sizeof *parts);
    xgi_loop_plan *loops = xgi_extend(l->arena, plan->loops, plan->loop_count, sizeof *loops);
    if (!parts || !loops)
        return;
    const xgi_plan_request request = {.varying = {2, (xgi_id[]){parts[XGI_BODY_STATE], parts[XGI_BODY_INDEX]}},
                                      .uniform = {body.arity - XGI_BODY_STATE - 1, parts + XGI_BODY_STATE + 1},
                                      .outputs = {1, parts + XGI_BODY_NEXT},
                                      .is_step = true};
    const xgi_plan *step = xgi_plan_new(l->arena, tape, &request, plan->kernels);
    if (!step)
        return;
    (plan->loops = loops)[plan->loop_count++] = (xgi_loop_plan){step, body.data};
    plan->uses_blas |= step->uses_blas;
    plan->work += phase == XGI_POINTS ? body.data * step->work : 0;
}

static const xgi_whole *emit_whole(layout *l, uint32_t t) {
    const xgi_schedule *s = l->schedule;
    xgi_task *task = &s->tasks[t];
    if (l->hosts && task->op == XGI_JOIN)
        place_around_piece(l, t);
    place(l, task);
    xgi_whole *whole = XGI_NEW(l->arena, xgi_whole, 1);
    xgi_place *in = XGI_NEW(l->arena, xgi_place, task->arity);
    if (!whole || !in)
        return NULL;
    *whole = (xgi_whole){.op = task->op, .arity = task->arity, .out = place_of(s, t), .in = in, .turned = task->turned};
    for (size_t k = 0; k < task->arity; k++)
        in[k] = place_of(s, task->in[k]);
    if (task->op == XGI_USER)
        whole->user = xgi_user_of(s->tape, s->walk.nodes[t])->primitive;
    whole->loop = l->plan->loop_count;
    if (task->op == XGI_LOOP)
        add_loop(l, s->walk.nodes[t], task->phase);
    l->plan->uses_blas |=
        task->op == XGI_PRODUCT || task->op == XGI_TOTAL || (task->op >= XGI_LU && task->op <= XGI_CHOLESKY);
    return whole;
}

static void add_strides(layout *l, xgi_id copy, xgi_step *step) {
    const xg_tape *tape = l->schedule->tape;
    const xgi_node *node = xgi_at(tape, copy);
    const xgi_shape source = xgi_shape_of(tape, xgi_operand(tape, copy, node->arity - 1));
    if (node->op == XGI_COLUMNS)
        step->in[0] += (uint32_t)xgi_constant_entry(tape, xgi_operand(tape, copy, 0), 0);
    step->arrays = 1;
    step->strides = (uint16_t)l->plan->strides_count++;
    l->plan->strides[step->strides] =
        (xgi_strides){node->shape.columns, source.rows > 1 ? source.columns : 0, source.columns > 1};
}

/* The earlier task of a pair does the work of both. */
static void emit_step(layout *l, uint32_t t) {
    const xgi_schedule *s = l->schedule;
    xgi_task *task = &s->tasks[t];
    if (task->partner && task->partner < t)
        return;
    place(l, task);
    const uint32_t zero = l->plan->constants;
    xgi_step step = {.op = task->op, .out = task->address, .in = {zero, zero, zero}};
    for (size_t k = 0; k < task->arity; k++) {
        step.in[k] = address_of(s, task->in[k]);
        step.arrays |= (uint8_t)((s->tasks[task->in[k]].size > 1) << k);
    }
    if (task->op == XGI_STRIDED)
        add_strides(l, s->walk.nodes[t], &step);
    if (task->partner) {
        xgi_task *partner = &s->tasks[task->partner];
        place(l, partner);
        const bool leads = task->op == XGI_SIN || task->op == XGI_TANH;
        step.op = task->op == XGI_SIN || task->op == XGI_COS ? XGI_SIN_COS : XGI_TANH_AND_SLOPE;
        step.out = leads ? task->address : partner->address;
        step.in[2] = leads ? partner->address : task->address;
        step.arrays |= (uint8_t)(step.arrays << 2);
    }
    l->steps[l->step_count++] = step;
}

/* A run over arrays goes tile by tile, so an operand that is read out of step stays in use to its end. */
static xgi_run_of_steps emit_run(layout *l, const uint32_t *order, size_t count) {
    const xgi_task *tasks = l->schedule->tasks;
    xgi_run_of_steps run = {.entries = xgi_extent(l->schedule, &tasks[*order]), .steps = l->steps + l->step_count};
    size_t long_sums = 0;
    for (size_t i = 0; i < count; i++) {
        long_sums += xgi_is_long_sum(tasks[order[i]].op, run.entries);
        release_operands(l, &tasks[order[i]], true);
        if (tasks[order[i]].kind == XGI_WHOLE)
            run.whole = emit_whole(l, order[i]);
        else
            emit_step(l, order[i]);
        if (run.entries == 1)
            release_operands(l, &tasks[order[i]], false);
    }
    for (size_t i = 0; run.entries > 1 && i < count; i++)
        release_operands(l, &tasks[order[i]], false);
    run.count = (size_t)(l->steps + l->step_count - run.steps);
    if (xgi_phase_of_work(&tasks[*order]) == XGI_POINTS) {
        l->plan->work += count * run.entries;
        l->plan->scalar_steps += run.entries == 1 ? run.count : 0;
    }
    if (long_sums > l->plan->most_long_sums)
        l->plan->most_long_sums = long_sums;
    if (run.entries > 1 && run.count > l->plan->longest_run)
        l->plan->longest_run = run.count;
    return run;
}

static void emit_phase(layout *l, xgi_phase phase, xgi_run_of_steps *runs) {
    const xgi_schedule *s = l->schedule;
    l->list_count = 0;
    for (size_t first = 0, end = 0; first < s->order_count; first = end) {
        const xgi_task *task = &s->tasks[s->order[first]];
        while (end < s->order_count && s->tasks[s->order[end]].run == task->run)
            end++;
        if (xgi_phase_of_work(task) != phase)
            continue;
        if (l->plan->run_counts[phase]++ == 0)
            l->plan->runs[phase] = &runs[task->run];
        runs[task->run] = emit_run(l, s->order + first, end - first);
    }
}

static xgi_port *place_leaves(layout *l, const uint32_t *tasks, size_t count) {
    xgi_port *ports = XGI_NEW(l->arena, xgi_port, count);
    for (size_t k = 0; ports && k < count; k++) {
        xgi_task *task = &l->schedule->tasks[tasks[k]];
        place_on_top(l, task);
        ports[k] = (xgi_port){task->address, task->size, task->uses > 0};
    }
    return ports;
}

static void place_all(layout *l, xgi_op op) {
    for (size_t t = 0; t < l->schedule->walk.count; t++)
        if (l->schedule->tasks[t].op == op) {
            place_on_top(l, &l->schedule->tasks[t]);
            l->schedule->tasks[t].pinned = true;
        }
}

/* An array whose last reader writes an output over it is made there from the start. Not so for a pair, which
 * may be written before its turn. */
static void place_in_outputs(layout *l) {
    const xgi_schedule *s = l->schedule;
    bool *read_later = XGI_NEW(s->scratch, bool, s->task_count);
    for (size_t i = s->order_count; read_later && i-- > 0;) {
        const xgi_task *task = &s->tasks[s->order[i]];
        bool vacant = task->kind == XGI_STEP && !task->partner && task->placed && task->address < l->plan->uniform &&
                      task->size >= LEAST_ALIGNED;
        for (size_t k = 0; k < task->arity; k++) {
            xgi_task *operand = xgi_owner(s, task->in[k]);
            if (vacant && !read_later[operand - s->tasks] && operand->escapes && !operand->pinned &&
                !operand->shifted) {
                operand->address = task->address;
                operand->placed = operand->pinned = true;
                vacant = false;
            }
            read_later[operand - s->tasks] = true;
        }
    }
}

static void place_fixed_values(layout *l) {
    const xgi_schedule *s = l->schedule;
    xgi_plan *plan = l->plan;
    plan->varying_ports = place_leaves(l, s->varying, plan->varying_count);
    plan->outputs = (uint32_t)l->top;
    for (size_t k = 0; !s->request->totals && k < s->piece_count; k++)
        place_on_top(l, &s->tasks[s->writers[k]]);
    plan->uniform = (uint32_t)l->top;
    l->may_align = true;
    plan->uniform_ports = place_leaves(l, s->uniform, plan->uniform_count);
    plan->constants = (uint32_t)l->top;
    place_all(l, XGI_CONSTANT);
    plan->totals = (uint32_t)l->top;
    place_all(l, XGI_TOTAL);
    plan->totals_end = (uint32_t)l->top;
}

static bool copy_constants_and_ports(layout *l) {
    const xgi_schedule *s = l->schedule;
    xgi_plan *plan = l->plan;
    plan->constant_values = XGI_NEW(l->arena, double, plan->totals - plan->constants);
    plan->output_ports = XGI_NEW(l->arena, xgi_port, plan->output_count);
    if (l->arena->error->failed)
        return false;
    for (size_t t = 0; t < s->walk.count; t++)
        for (size_t e = 0; s->tasks[t].op == XGI_CONSTANT && e < s->tasks[t].size; e++)
            plan->constant_values[s->tasks[t].address - plan->constants + e] = xgi_number(s->tape, s->walk.nodes[t], e);
    for (uint32_t k = 0, next = plan->outputs; k < plan->output_count; next += plan->output_ports[k++].size) {
        const uint32_t size = (uint32_t)xgi_size(s->tape, s->request->outputs.nodes[k]);
        plan->output_ports[k] = (xgi_port){s->request->totals ? address_of(s, s->pieces[k]) : next, size, true};
    }
    return true;
}

/* The first port may lie apart from the others in a caller's memory. */
static bool starts_second_port(const xgi_plan *plan, uint32_t address) {
    return plan->output_count > 1 && address == plan->output_ports[1].address;
}

static bool list_derived(layout *l) {
    const xgi_schedule *s = l->schedule;
    xgi_plan *plan = l->plan;
    for (size_t k = 0; !s->request->totals && !s->request->is_step && k < s->piece_count; k++) {
        const xgi_task *writer = &s->tasks[s->writers[k]];
        if (!(xgi_at(s->tape, s->walk.nodes[s->pieces[k]])->marks & XGI_DERIVED))
            continue;
        xgi_port *last = plan->derived_count > 0 ? &plan->derived[plan->derived_count - 1] : NULL;
        if (last && last->address + last->size == writer->address && !starts_second_port(plan, writer->address)) {
            last->size += writer->size;
            continue;
        }
        plan->derived = xgi_extend(l->arena, plan->derived, plan->derived_count, sizeof *plan->derived);
        if (!plan->derived)
            return false;
        plan->derived[plan->derived_count++] = (xgi_port){writer->address, writer->size, true};
    }
    return true;
}

static bool lay_out(layout *l) {
    const xgi_schedule *s = l->schedule;
    xgi_run_of_steps *runs = XGI_NEW(l->arena, xgi_run_of_steps, s->run_count);
    l->steps = XGI_NEW(l->arena, xgi_step, s->order_count);
    l->lists = XGI_NEW(s->scratch, free_list, s->run_count + 2); /* a size for each run, tiles and sums */
    l->plan->strides = XGI_NEW(l->arena, xgi_strides, s->strided_count);
    if (!runs || !l->steps || !l->lists || !l->plan->strides)
        return false;
    for (size_t t = 0; !l->hosts && t < s->task_count; t++)
        if (s->tasks[t].op == XGI_JOIN && s->tasks[t].size >= LEAST_ALIGNED &&
            !(l->hosts = XGI_NEW(s->scratch, uint32_t, s->task_count)))
            return false;
    place_fixed_values(l);
    place_in_outputs(l);
    if (l->arena->error->failed)
        return false;
    emit_phase(l, XGI_BIND, runs);
    emit_phase(l, XGI_FINISH, runs);
    l->plan->rows = (uint32_t)l->top;
    emit_phase(l, XGI_POINTS, runs);
    l->plan->end = (uint32_t)l->top;
    if (l->top >= XGI_TILE)
        return XGI_FAIL(l->arena->error, "the expression is too large: it needs over 2^31 numbers at once");
    return copy_constants_and_ports(l) && list_derived(l);
}

const xgi_plan *xgi_plan_new(xgi_arena *arena, xg_tape *tape, const xgi_plan_request *request,
                             const xgi_kernels *kernels) {
    xgi_arena scratch = {.error = arena->error};
    xgi_plan *plan = XGI_NEW(arena, xgi_plan, 1);
    xgi_id *outputs = xgi_duplicate(&scratch, request->outputs.nodes, request->outputs.count, sizeof *outputs);
    bool sound = plan && outputs;
    if (sound) {
        *plan = (xgi_plan){.kernels = kernels,
                           .varying_count = request->varying.count,
                           .uniform_count = request->uniform.count,
                           .output_count = request->outputs.count};
        xgi_plan_request lowered = *request;
        lowered.outputs.nodes = outputs;
        xgi_lower(tape, request, outputs);
        if (tape->error.failed)
            xgi_error_set(arena->error, "%s", tape->error.message);
        xgi_schedule schedule = {.scratch = &scratch, .tape = tape, .request = &lowered};
        sound =
            xgi_schedule_tasks(&schedule) && lay_out(&(layout){.schedule = &schedule, .arena = arena, .plan = plan});
    }
    xgi_arena_clear(&scratch);
    return sound ? plan : NULL;
}
