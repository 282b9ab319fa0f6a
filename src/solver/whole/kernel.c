#include "solver/whole/kernel.h"

typedef struct {
    size_t row, column;
} target;

typedef struct {
    xgi_workspace *workspace;
    const double **inputs, **seeds;
    double **outputs, **gradients;
} thread_state;

struct xgi_kernel {
    const xgi_block *block;
    size_t output_count;
    xg_expr *outputs;
    target *targets;
    const double **uniform;
    thread_state *threads;
};

static void add_output(xgi_kernel *kernel, xg_expr output, size_t row, size_t column) {
    if (xgi_is_zero(output))
        return;
    kernel->outputs[kernel->output_count] = output;
    kernel->targets[kernel->output_count++] = (target){row, column};
}

static void list_columns(const xgi_form *form, const xgi_row *row, size_t r, xgi_kernel *kernel) {
    const xgi_block *block = kernel->block;
    for (size_t f = 0, column = 0; f < block->family_count; column += block->families[f++].count)
        add_output(kernel, xgi_row_apply(form, row, block->families[f].fields), r, column);
}

/* Each entry of a vector leaf moves one function of each family, so one directional derivative gives them all. */
static void list_sensitivities(const xgi_form *form, const xgi_row *row, size_t r, xgi_kernel *kernel) {
    const xgi_block *block = kernel->block;
    for (size_t k = 0, column = 0; k < block->leaf_count; column += xgi_entry_count(block->leaves[k++])) {
        const bool shared = xgi_entry_count(block->leaves[k]) == 1;
        xg_expr sum = shared ? xgi_row_apply(form, row, block->sums) : xg_const(0);
        for (size_t f = 0; !shared && f < block->family_count; f++)
            sum = xg_add(
                sum, xg_mul(block->leaves[block->leaf_count + f], xgi_row_apply(form, row, block->families[f].fields)));
        add_output(kernel, xg_diff_along(sum, block->leaves[k], xg_const(1)), r, column);
    }
}

static void list_outputs(const xgi_form *form, xgi_task task, const xgi_group *group, xgi_kernel *kernel) {
    const xg_expr *sums = kernel->block->sums;
    for (size_t k = 0; task == XGI_JETS && k < group->jet_count; k++) {
        const xgi_jet *jet = &group->jets[k].jet;
        add_output(kernel, xgi_spatial_derivative(form->problem, sums[jet->field], jet->orders), k, 0);
    }
    for (size_t r = 0; task != XGI_JETS && r < group->row_count; r++) {
        if (task == XGI_COLUMNS)
            list_columns(form, &group->rows[r], r, kernel);
        else if (task == XGI_SENSITIVITY)
            list_sensitivities(form, &group->rows[r], r, kernel);
        else
            add_output(kernel, xgi_row_apply(form, &group->rows[r], sums), r, 0);
    }
}

static xgi_kernel *kernel_new(const xgi_context *context, const xgi_block *block, xgi_task task,
                              const xgi_group *group) {
    xgi_arena *arena = context->arena;
    const size_t uniform_count = block->leaf_count + block->family_count;
    const size_t capacity = group->jet_count + group->row_count * (uniform_count + 1);
    xgi_kernel *kernel = XGI_NEW(arena, xgi_kernel, 1);
    if (!kernel)
        return NULL;
    *kernel = (xgi_kernel){.block = block,
                           .outputs = XGI_NEW(arena, xg_expr, capacity),
                           .targets = XGI_NEW(arena, target, capacity),
                           .uniform = XGI_NEW(arena, const double *, uniform_count),
                           .threads = XGI_NEW(arena, thread_state, context->threads)};
    if (!kernel->outputs || !kernel->targets || !kernel->uniform || !kernel->threads)
        return NULL;
    list_outputs(context->form, task, group, kernel);
    const xgi_signature signature = {.varying_count = group->leaf_count,
                                     .varying = group->leaves,
                                     .uniform_count = uniform_count,
                                     .uniform = block->leaves,
                                     .output_count = kernel->output_count,
                                     .outputs = kernel->outputs,
                                     .reverse = task == XGI_GRADIENT};
    if (kernel->output_count == 0)
        return xgi_usable(context->problem) ? kernel : NULL;
    const xgi_program *program = xgi_compile(arena, context->problem->tape, &signature);
    for (size_t t = 0; program && t < context->threads; t++)
        kernel->threads[t] = (thread_state){.workspace = xgi_workspace_new(arena, program),
                                            .inputs = XGI_NEW(arena, const double *, group->leaf_count),
                                            .seeds = XGI_NEW(arena, const double *, kernel->output_count),
                                            .outputs = XGI_NEW(arena, double *, kernel->output_count),
                                            .gradients = XGI_NEW(arena, double *, uniform_count)};
    return xgi_usable(context->problem) ? kernel : NULL;
}

const xgi_kernel *xgi_member_kernel(const xgi_context *context, const xgi_member *member, xgi_task task,
                                    const xgi_group *group) {
    xgi_block *block = member->block;
    if (!block->kernels)
        block->kernels = XGI_NEW(context->arena, xgi_kernel *,
                                 XGI_TASK_COUNT * (context->form->group_count + context->form->load_count));
    if (!block->kernels)
        return NULL;
    xgi_kernel **slot = &block->kernels[group->model * XGI_TASK_COUNT + task];
    if (!*slot)
        *slot = kernel_new(context, block, task, group);
    xgi_kernel *kernel = *slot;
    if (!kernel || kernel->output_count == 0)
        return kernel;
    const double *next = member->values;
    for (size_t k = 0; k < block->leaf_count + block->family_count; k++) {
        kernel->uniform[k] = next = k == block->leaf_count ? member->coefficients : next;
        next += xgi_entry_count(block->leaves[k]);
    }
    for (size_t t = 0; t < context->threads; t++)
        xgi_bind(kernel->threads[t].workspace, kernel->uniform);
    return kernel;
}

static const thread_state *point_at(const xgi_kernel *kernel, size_t thread, const xgi_sample *sample, size_t first) {
    const thread_state *own = &kernel->threads[thread];
    for (size_t k = 0; k < sample->group->leaf_count; k++)
        own->inputs[k] = xgi_sample_column(sample, k) + first;
    return own;
}

void xgi_kernel_run(const xgi_kernel *kernel, size_t thread, const xgi_sample *sample, size_t first, size_t count,
                    double *matrix, size_t stride) {
    if (kernel->output_count == 0)
        return;
    const thread_state *own = point_at(kernel, thread, sample, first);
    for (size_t k = 0; k < kernel->output_count; k++)
        own->outputs[k] = matrix + kernel->targets[k].column * stride + kernel->targets[k].row * count;
    xgi_run(own->workspace, count, own->inputs, sample->rule.count, own->outputs, stride);
}

void xgi_kernel_pull_back(const xgi_kernel *kernel, size_t thread, const xgi_sample *sample, size_t first, size_t count,
                          const double *seeds, size_t stride, double *gradient) {
    if (kernel->output_count == 0)
        return;
    const thread_state *own = point_at(kernel, thread, sample, first);
    for (size_t k = 0; k < kernel->output_count; k++)
        own->seeds[k] = seeds + kernel->targets[k].row * stride;
    for (size_t k = 0; k < kernel->block->leaf_count; k++) {
        own->gradients[k] = gradient;
        gradient += xgi_entry_count(kernel->block->leaves[k]);
    }
    xgi_pull_back(own->workspace, count, own->inputs, sample->rule.count, own->seeds, stride, own->gradients);
}
