/* A program is a plan for its outputs and, if it is to be pulled back, one for the totals of their gradients. */
#include "ad/program.h"

#include "ad/modes/modes.h"
#include "ad/replay/machine.h"

struct xgi_program {
    const xgi_plan *forward, *reverse;
};

struct xgi_workspace {
    xgi_machine *forward, *reverse;
    bool reverse_is_bound;
};

/* The seeds follow the varying leaves. */
static const xgi_plan *plan_reverse(xgi_arena *arena, xgi_arena *scratch, xg_tape *tape,
                                    const xgi_plan_request *forward, const xgi_kernels *kernels) {
    const size_t leaf_count = forward->varying.count, seed_count = forward->outputs.count;
    xgi_id *varying = XGI_NEW(scratch, xgi_id, leaf_count + seed_count);
    xgi_id *gradients = XGI_NEW(scratch, xgi_id, forward->uniform.count);
    xgi_id *outputs = xgi_duplicate(scratch, forward->outputs.nodes, seed_count, sizeof *outputs);
    if (!varying || !gradients || !outputs)
        return NULL;
    if (xgi_factor_arrays(tape, forward, outputs)) /* twice, as a common factor can uncover coefficients */
        xgi_factor_arrays(tape, forward, outputs);
    memcpy(varying, forward->varying.nodes, leaf_count * sizeof *varying);
    for (size_t k = 0; k < seed_count; k++)
        varying[leaf_count + k] = xgi_seed(tape, k, forward->outputs.nodes[k]);
    xgi_reverse(tape, (xgi_ids){seed_count, outputs}, varying + leaf_count, forward->uniform, &forward->varying,
                gradients);
    const xgi_plan_request request = {{leaf_count + seed_count, varying},
                                      forward->uniform,
                                      {forward->uniform.count, gradients},
                                      .totals = true,
                                      .reorders = forward->reorders};
    return xgi_plan_new(arena, tape, &request, kernels);
}

static xgi_ids nodes_of(xgi_arena *scratch, xg_tape *tape, size_t count, const xg_expr *exprs) {
    return (xgi_ids){count, xgi_nodes_of(scratch, tape, count, exprs, "xgi_compile")};
}

const xgi_program *xgi_compile(xgi_arena *arena, xg_tape *tape, const xgi_signature *signature) {
    xgi_arena scratch = {.error = arena->error};
    xgi_plan_request request = {nodes_of(&scratch, tape, signature->varying_count, signature->varying),
                                nodes_of(&scratch, tape, signature->uniform_count, signature->uniform),
                                nodes_of(&scratch, tape, signature->output_count, signature->outputs), .totals = false};
    for (size_t k = 0; k < signature->uniform_count; k++)
        request.reorders |= xg_rows(signature->uniform[k]) * xg_columns(signature->uniform[k]) > 1;
    if (tape->error.failed)
        xgi_error_set(arena->error, "%s", tape->error.message);
    const xgi_kernels *kernels = xgi_kernels_choose(arena->error);
    xgi_program *program = XGI_NEW(arena, xgi_program, 1);
    if (!arena->error->failed)
        program->forward = xgi_plan_new(arena, tape, &request, kernels);
    if (!arena->error->failed && signature->reverse)
        program->reverse = plan_reverse(arena, &scratch, tape, &request, kernels);
    xgi_arena_clear(&scratch);
    return arena->error->failed ? NULL : program;
}

xgi_workspace *xgi_workspace_new(xgi_arena *arena, const xgi_program *program) {
    xgi_workspace *workspace = program ? XGI_NEW(arena, xgi_workspace, 1) : NULL;
    if (!workspace)
        return NULL;
    workspace->forward = xgi_machine_new(arena, program->forward);
    workspace->reverse = program->reverse ? xgi_machine_new(arena, program->reverse) : NULL;
    if (!workspace->forward || (program->reverse && !workspace->reverse))
        return NULL;
    if (program->forward->uniform_count == 0)
        xgi_bind(workspace, NULL);
    return workspace;
}

void xgi_bind(xgi_workspace *workspace, const double *const *uniform) {
    xgi_set_uniform(workspace->forward, uniform);
    xgi_replay_single(workspace->forward, XGI_BIND);
    if (workspace->reverse)
        xgi_set_uniform(workspace->reverse, uniform);
    workspace->reverse_is_bound = false;
}

static void attach(xgi_machine *machine, size_t count, const xgi_port *ports, const double *const *arrays,
                   size_t stride) {
    for (size_t k = 0; k < count; k++)
        for (size_t e = 0; ports[k].needed && e < ports[k].size; e++)
            machine->external[ports[k].address + e] = (xgi_view){xgi_writable(arrays[k]) + e * stride, stride};
}

void xgi_run(xgi_workspace *workspace, size_t count, const double *const *varying, size_t varying_stride,
             double *const *outputs, size_t output_stride) {
    xgi_machine *machine = workspace->forward;
    const xgi_plan *plan = machine->plan;
    if (count == 0)
        return;
    attach(machine, plan->varying_count, plan->varying_ports, varying, varying_stride);
    attach(machine, plan->output_count, plan->output_ports, (const double *const *)outputs, output_stride);
    xgi_replay_points(machine, count);
}

void xgi_pull_back(xgi_workspace *workspace, size_t count, const double *const *varying, size_t varying_stride,
                   const double *const *seeds, size_t seed_stride, double *const *gradient) {
    xgi_machine *machine = workspace->reverse;
    const xgi_plan *plan = machine->plan;
    const size_t leaf_count = workspace->forward->plan->varying_count;
    if (count == 0)
        return;
    if (!workspace->reverse_is_bound)
        xgi_replay_single(machine, XGI_BIND);
    workspace->reverse_is_bound = true;
    attach(machine, leaf_count, plan->varying_ports, varying, varying_stride);
    attach(machine, plan->varying_count - leaf_count, plan->varying_ports + leaf_count, seeds, seed_stride);
    memset(machine->numbers + plan->totals, 0, (plan->totals_end - plan->totals) * sizeof(double));
    xgi_replay_points(machine, count);
    xgi_replay_single(machine, XGI_FINISH);
    for (size_t k = 0; k < plan->output_count; k++)
        for (size_t e = 0; gradient[k] && e < plan->output_ports[k].size; e++)
            gradient[k][e] += machine->numbers[plan->output_ports[k].address + e];
}
