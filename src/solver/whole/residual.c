#include "solver/whole/residual.h"

#include "solver/whole/kernel.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <string.h>

/* The points that a thread takes at a time, and the entries of the matrix for which a second thread is worth waking. */
enum { BATCH = 128, LEAST_SHARED_ENTRIES = 150000 };

static size_t batch_size(size_t first, size_t total) {
    return total - first < BATCH ? total - first : BATCH;
}

/* A member's kernel, and where its result goes. A block without hidden values is evaluated as its columns: that kernel
 * is compiled already, and one run of it serves two sets of coefficients. */
typedef struct {
    const xgi_kernel *kernel;
    size_t columns;                /* 0 if the kernel gives the sum */
    const double *coefficients[2]; /* NULL for none */
} summand;

typedef struct {
    const xgi_sample *sample;
    size_t rows, count, widest, columns;
    summand *summands;
    double *totals[2]; /* row r at point p is totals[k][r * points + p] */
} summation;

static void add_batch(const summation *self, size_t thread, size_t first, double *buffer) {
    const size_t points = self->sample->rule.count, count = batch_size(first, points), stride = self->rows * count;
    for (const summand *part = self->summands; part < self->summands + self->count; part++) {
        memset(buffer, 0, (part->columns > 0 ? part->columns : 1) * stride * sizeof(double));
        xgi_kernel_run(part->kernel, thread, self->sample, first, count, buffer, stride);
        for (size_t r = 0; r < self->rows; r++) {
            if (part->columns == 0)
                cblas_daxpy((blasint)count, 1, buffer + r * count, 1, self->totals[0] + r * points + first, 1);
            for (size_t k = 0; k < 2; k++)
                if (part->coefficients[k])
                    cblas_dgemv(CblasColMajor, CblasNoTrans, (blasint)count, (blasint)part->columns, 1,
                                buffer + r * count, (blasint)stride, part->coefficients[k], 1, 1,
                                self->totals[k] + r * points + first, 1);
        }
    }
}

static bool add_summands(xgi_arena *scratch, const xgi_context *context, const summation *self) {
    const size_t points = self->sample->rule.count, room = self->widest * self->rows * BATCH;
    const size_t threads = points * self->rows * self->columns > LEAST_SHARED_ENTRIES ? context->threads : 1;
    double *buffers = XGI_NEW(scratch, double, threads *room);
    if (!buffers || !xgi_usable(context->problem))
        return false;
#pragma omp parallel for schedule(dynamic) num_threads((int)threads)
    for (size_t first = 0; first < points; first += BATCH)
        add_batch(self, (size_t)omp_get_thread_num(), first, buffers + (size_t)omp_get_thread_num() * room);
    return true;
}

/* Whether member m of an earlier approximation is evaluated along with that of the present one. */
static bool is_shared(const xgi_approximation *present, const xgi_approximation *earlier, size_t m) {
    return present && earlier && m < present->count && m < earlier->count &&
           present->members[m].block == earlier->members[m].block && present->members[m].block->leaf_count == 0;
}

/* Which members to add: those of `own`, with the shared ones of `earlier`; or without those that `later` shares. */
typedef struct {
    const xgi_approximation *own, *earlier, *later;
} selection;

/* Adds the members' `rows` outputs at each point to totals[0], and those of the earlier ones to totals[1]. */
static bool add_members(const xgi_context *context, selection chosen, xgi_task task, const xgi_sample *sample,
                        size_t rows, double *const *totals) {
    xgi_arena scratch = {.error = context->problem->error};
    summation self = {sample, rows, 0, 1, 0, XGI_NEW(&scratch, summand, chosen.own->count), {totals[0], totals[1]}};
    for (size_t m = 0; self.summands && m < chosen.own->count; m++) {
        const xgi_member *member = &chosen.own->members[m];
        const bool shared = is_shared(chosen.own, chosen.earlier, m);
        if ((xgi_member_is_idle(member) && !shared) || is_shared(chosen.later, chosen.own, m) ||
            (task == XGI_SUM && xgi_block_skips(context, member->block, sample->group)))
            continue;
        summand *part = &self.summands[self.count++];
        if (task == XGI_SUM && member->block->leaf_count == 0)
            *part = (summand){
                .columns = member->block->columns,
                .coefficients = {member->coefficients, shared ? chosen.earlier->members[m].coefficients : NULL}};
        part->kernel = xgi_member_kernel(context, member, part->columns > 0 ? XGI_COLUMNS : task, sample->group);
        self.columns += member->block->columns;
        self.widest = part->columns > self.widest ? part->columns : self.widest;
    }
    const bool done = self.summands && add_summands(&scratch, context, &self);
    xgi_arena_clear(&scratch);
    return done;
}

static bool add_all(const xgi_context *context, const xgi_approximation *approximation, xgi_task task,
                    const xgi_sample *sample, size_t rows, double *total) {
    return add_members(context, (selection){.own = approximation}, task, sample, rows, (double *[]){total, NULL});
}

/* Combines the values, and puts each result back at the first point that it came from. */
static void combine_in_place(const xgi_sample *sample, double *values) {
    const size_t total = sample->group->row_count * sample->rule.count;
    const size_t step = total / xgi_sample_combine(sample, sample->rule.count, values);
    for (size_t k = total; step > 1 && k-- > 0;)
        values[k] = k % step == 0 ? values[k / step] : 0;
}

/* Sets a group's part of a residual to that of zero, and returns it. */
static double *start_from_load(const xgi_sampling *sampling, size_t group, xgi_residual *residual) {
    const xgi_sample *sample = &sampling->samples[group];
    double *values = residual->values + sampling->first_value[group];
    const double *load = xgi_sample_load(sample, 0);
    for (size_t k = 0; k < sample->group->row_count * sample->rule.count; k++)
        values[k] = -load[k];
    return values;
}

static void take_norm(xgi_residual *residual) {
    const double norm = cblas_dnrm2((blasint)residual->count, residual->values, 1);
    residual->norm = isnan(norm) ? INFINITY : norm;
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
            if (!add_all(context, approximation, XGI_JETS, sample, group->jet_count, jets) ||
                !xgi_sample_fill(context->form, sample, strict ? context->problem->error : NULL))
                return xgi_usable(context->problem);
        }
        double *values = start_from_load(sampling, g, residual);
        if (!add_all(context, approximation, XGI_SUM, sample, group->row_count, values))
            return false;
        combine_in_place(sample, values);
    }
    take_norm(residual);
    return true;
}

bool xgi_residual_pair(xgi_arena *arena, const xgi_context *context, const xgi_approximation *present,
                       const xgi_approximation *earlier, xgi_sampling *sampling, xgi_residual *residuals) {
    if (!context->form->system->linear)
        return xgi_residual_new(arena, context, earlier, sampling, false, &residuals[1]) &&
               xgi_residual_new(arena, context, present, sampling, true, &residuals[0]);
    const size_t count = sampling->first_value[context->form->group_count];
    for (size_t k = 0; k < 2; k++)
        residuals[k] = (xgi_residual){count, XGI_NEW(arena, double, count), INFINITY};
    if (!residuals[0].values || !residuals[1].values)
        return false;
    for (size_t g = 0; g < context->form->group_count; g++) {
        const xgi_sample *sample = &sampling->samples[g];
        const size_t rows = sample->group->row_count;
        double *const values[] = {start_from_load(sampling, g, &residuals[0]),
                                  start_from_load(sampling, g, &residuals[1]), NULL};
        if (!add_members(context, (selection){present, earlier, NULL}, XGI_SUM, sample, rows, values) ||
            !add_members(context, (selection){earlier, NULL, present}, XGI_SUM, sample, rows, values + 1))
            return false;
        combine_in_place(sample, values[0]);
        combine_in_place(sample, values[1]);
    }
    take_norm(&residuals[0]);
    take_norm(&residuals[1]);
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
        if (!add_all(context, approximation, XGI_SUM, sample, rows, load))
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
