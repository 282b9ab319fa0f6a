#include "solver/residual.h"

#include "solver/kernel.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <string.h>

/* The points that a thread takes at a time. */
enum { BATCH = 128 };

static size_t batch_size(size_t first, size_t total) {
    return total - first < BATCH ? total - first : BATCH;
}

/* Adds the members' `rows` outputs at each point to total[r * count + p]. */
static bool add_members(const xgi_context *context, const xgi_approximation *approximation, xgi_task task,
                        const xgi_sample *sample, size_t rows, double *total) {
    xgi_arena scratch = {.error = context->problem->error};
    const xgi_kernel **kernels = XGI_NEW(&scratch, const xgi_kernel *, approximation->count);
    double *buffers = XGI_NEW(&scratch, double, context->threads *rows *BATCH);
    size_t kernel_count = 0;
    for (size_t m = 0; kernels && m < approximation->count; m++) {
        const xgi_member *member = &approximation->members[m];
        if (!xgi_member_is_idle(member) && !(task == XGI_SUM && xgi_block_skips(context, member->block, sample->group)))
            kernels[kernel_count++] = xgi_member_kernel(context, member, task, sample->group);
    }
    const size_t points = sample->rule.count;
    const bool ready = kernels && buffers && xgi_usable(context->problem);
#pragma omp parallel for schedule(dynamic) num_threads((int)context->threads) if (points > 2 * (size_t)BATCH)
    for (size_t first = 0; first < (ready ? points : 0); first += BATCH) {
        const size_t thread = (size_t)omp_get_thread_num(), count = batch_size(first, points);
        double *buffer = buffers + thread * rows * BATCH;
        for (size_t k = 0; k < kernel_count; k++) {
            memset(buffer, 0, rows * count * sizeof(double));
            xgi_kernel_run(kernels[k], thread, sample, first, count, buffer, 0);
            for (size_t r = 0; r < rows; r++)
                for (size_t p = 0; p < count; p++)
                    total[r * points + first + p] += buffer[r * count + p];
        }
    }
    xgi_arena_clear(&scratch);
    return ready;
}

/* Combines the values, and puts each result back at the first point that it came from. */
static void combine_in_place(const xgi_sample *sample, double *values) {
    const size_t total = sample->group->row_count * sample->rule.count;
    const size_t step = total / xgi_sample_combine(sample, sample->rule.count, values);
    for (size_t k = total; step > 1 && k-- > 0;)
        values[k] = k % step == 0 ? values[k / step] : 0;
}

bool xgi_residual_new(xgi_arena *arena, const xgi_context *context, const xgi_approximation *approximation,
                      xgi_sampling *sampling, bool strict, xgi_residual *residual) {
    const size_t count = sampling->first_value[context->form->group_count];
    *residual = (xgi_residual){count, XGI_NEW(arena, double, count), INFINITY};
    if (!residual->values)
        return false;
    for (size_t g = 0; g < context->form->group_count; g++) {
        xgi_sample *sample = &sampling->samples[g];
        const xgi_group *group = sample->group;
        if (group->jet_count > 0) {
            double *jets = xgi_sample_jet(sample, 0);
            memset(jets, 0, group->jet_count * sample->rule.count * sizeof(double));
            if (!add_members(context, approximation, XGI_JETS, sample, group->jet_count, jets) ||
                !xgi_sample_fill(context->form, sample, strict ? context->problem->error : NULL))
                return xgi_usable(context->problem);
        }
        double *values = residual->values + sampling->first_value[g];
        const double *load = xgi_sample_load(sample, 0);
        for (size_t k = 0; k < group->row_count * sample->rule.count; k++)
            values[k] = -load[k];
        if (!add_members(context, approximation, XGI_SUM, sample, group->row_count, values))
            return false;
        combine_in_place(sample, values);
    }
    const double norm = cblas_dnrm2((blasint)count, residual->values, 1);
    residual->norm = isnan(norm) ? INFINITY : norm;
    return true;
}

bool xgi_sampling_shift(const xgi_context *context, const xgi_approximation *approximation, xgi_sampling *sampling) {
    for (size_t g = 0; g < context->form->group_count; g++) {
        xgi_sample *sample = &sampling->samples[g];
        const size_t rows = sample->group->row_count;
        double *load = xgi_sample_load(sample, 0);
        if (!xgi_sample_fill(context->form, sample, context->problem->error))
            return false;
        cblas_dscal((blasint)(rows * sample->rule.count), -1, load, 1);
        if (!add_members(context, approximation, XGI_SUM, sample, rows, load))
            return false;
        cblas_dscal((blasint)(rows * sample->rule.count), -1, load, 1);
    }
    return true;
}

double xgi_residual_in_cell(const xgi_sampling *sampling, const xgi_residual *residual, size_t group, size_t cell) {
    const xgi_sample *sample = &sampling->samples[group];
    const double *values = residual->values + sampling->first_value[group];
    double sum = 0;
    for (size_t r = 0; r < sample->group->row_count; r++, values += sample->rule.count)
        for (size_t p = sample->rule.first[cell]; p < sample->rule.first[cell + 1]; p++)
            sum += values[p] * values[p];
    return sum;
}

/* Thread t takes batches t, t + threads, ..., so that the sums do not depend on timing. */
static void pull_back_group(const xgi_context *context, const xgi_kernel *kernel, const xgi_sample *sample,
                            const double *seeds, size_t value_count, double *gradients) {
    const size_t points = sample->rule.count, threads = context->threads;
#pragma omp parallel for num_threads((int)threads)
    for (size_t t = 0; t < threads; t++)
        for (size_t first = t * BATCH; first < points; first += threads * BATCH)
            xgi_kernel_pull_back(kernel, t, sample, first, batch_size(first, points), seeds + first, points,
                                 gradients + t * value_count);
}

bool xgi_residual_gradient(const xgi_context *context, const xgi_member *member, const xgi_sampling *sampling,
                           const double *seeds, double *gradient) {
    xgi_arena scratch = {.error = context->problem->error};
    const size_t value_count = member->block->value_count;
    double *gradients = XGI_NEW(&scratch, double, context->threads *value_count);
    double *spread = xgi_duplicate(&scratch, seeds, sampling->first_value[context->form->group_count], sizeof(double));
    for (size_t g = 0; gradients && spread && g < context->form->group_count; g++) {
        const xgi_sample *sample = &sampling->samples[g];
        const xgi_kernel *kernel = xgi_block_skips(context, member->block, sample->group)
                                       ? NULL
                                       : xgi_member_kernel(context, member, XGI_GRADIENT, sample->group);
        xgi_sample_spread(sample, spread + sampling->first_value[g]);
        if (kernel)
            pull_back_group(context, kernel, sample, spread + sampling->first_value[g], value_count, gradients);
    }
    memset(gradient, 0, value_count * sizeof(double));
    for (size_t t = 0; gradients && t < context->threads; t++)
        cblas_daxpy((blasint)value_count, 1, gradients + t * value_count, 1, gradient, 1);
    xgi_arena_clear(&scratch);
    return xgi_usable(context->problem);
}
