/* Rows are computed a batch at a time and go straight into QR. Each thread reduces a fixed share of the batches to a
 * factor of its own, and the factors are merged. Blocks that solve the equations inside the domain come last in A, so
 * the rows inside make a narrower factor, which is then the start of the whole one. */
#include "solver/whole/assemble.h"

#include "solver/whole/kernel.h"

#include <math.h>
#include <string.h>

/* Work is rows times columns squared. Less than this takes about as long as waking a thread. */
enum { BATCH_ROWS = 384, LEAST_SHARED_WORK = 25000000 };
static const double ridge = 1e-15;

/* A member's columns in A or D. */
typedef struct {
    const xgi_member *member;
    xgi_task task;
    size_t width;
    const xgi_kernel **kernels; /* by group */
} strip;

typedef struct {
    size_t group, first, count;
} batch;

/* Some groups' rows, on the strips that they need. */
typedef struct {
    const xgi_context *context;
    const xgi_sampling *sampling;
    size_t first_group, end_group;
    size_t strip_count, size;
    strip *strips;
    size_t batch_count, largest_batch, rows;
    batch *batches;
} pass;

static void add_strip(pass *self, const xgi_member *member, xgi_task task) {
    const size_t width = task == XGI_COLUMNS ? member->block->columns : member->block->value_count;
    self->strips[self->strip_count++] = (strip){member, task, width, NULL};
    self->size += width;
}

static bool list_strips(xgi_arena *arena, const xgi_approximation *approximation, const bool *training, bool narrow,
                        pass *self) {
    self->strips = XGI_NEW(arena, strip, 2 * approximation->count);
    if (!self->strips)
        return false;
    self->size = 1;
    for (int solves = 0; solves < (narrow ? 1 : 2); solves++)
        for (size_t m = 0; m < approximation->count; m++)
            if (approximation->members[m].block->solves_inside == solves)
                add_strip(self, &approximation->members[m], XGI_COLUMNS);
    for (size_t m = 0; training && m < approximation->count; m++)
        if (training[m])
            add_strip(self, &approximation->members[m], XGI_SENSITIVITY);
    for (size_t s = 0; s < self->strip_count; s++) {
        strip *part = &self->strips[s];
        part->kernels = XGI_NEW(arena, const xgi_kernel *, self->end_group);
        for (size_t g = self->first_group; part->kernels && g < self->end_group; g++)
            part->kernels[g] =
                xgi_member_kernel(self->context, part->member, part->task, self->sampling->samples[g].group);
    }
    return xgi_usable(self->context->problem);
}

/* Batches of one group are equal, and as many as a multiple of the threads where the group is large. They hold an
 * even number of points, which keeps the pairs of a periodic term together. */
static bool list_batches(xgi_arena *arena, pass *self) {
    const size_t threads = self->context->threads;
    for (size_t g = self->first_group; g < self->end_group; g++) {
        const xgi_sample *sample = &self->sampling->samples[g];
        const size_t points = sample->rule.count, rows = sample->group->row_count;
        size_t parts = xgi_sample_is_whole(sample) ? 1 : (points * rows + BATCH_ROWS - 1) / BATCH_ROWS;
        parts = parts > 1 ? (parts + threads - 1) / threads * threads : 1;
        const size_t step = (points + 8 * parts - 1) / (8 * parts) * 8;
        for (size_t first = 0; first < points; first += step) {
            self->batches = xgi_extend(arena, self->batches, self->batch_count, sizeof *self->batches);
            if (!self->batches)
                return false;
            self->batches[self->batch_count++] = (batch){g, first, points - first < step ? points - first : step};
        }
        self->largest_batch = step * rows > self->largest_batch ? step * rows : self->largest_batch;
        self->rows += points * rows;
    }
    return true;
}

static void reduce_batch(const pass *self, const batch *part, size_t thread, double *matrix, xgi_factor *factor) {
    const xgi_sample *sample = &self->sampling->samples[part->group];
    /* A stride that is an odd number of cache lines keeps the columns in different cache sets. */
    const size_t stride = (sample->group->row_count * part->count + 7) / 16 * 16 + 8;
    memset(matrix, 0, stride * self->size * sizeof(double));
    double *column = matrix;
    for (size_t s = 0; s < self->strip_count; column += stride * self->strips[s++].width)
        xgi_kernel_run(self->strips[s].kernels[part->group], thread, sample, part->first, part->count, column, stride);
    for (size_t r = 0; r < sample->group->row_count; r++)
        memcpy(column + r * part->count, xgi_sample_load(sample, r) + part->first, part->count * sizeof(double));
    size_t rows = 0;
    for (size_t c = 0; c < self->size; c++)
        rows = xgi_sample_combine(sample, part->count, matrix + c * stride);
    xgi_factor_add_rows(factor, rows, matrix, stride);
}

/* Takes the pass's rows into the factor. A further thread pays if its share outweighs the merge. */
static bool reduce(const pass *self, xgi_factor *factor) {
    xgi_arena scratch = {.error = self->context->problem->error};
    const size_t useful = self->rows * self->size * self->size < LEAST_SHARED_WORK ? 1 : 1 + self->rows / self->size;
    const size_t threads = useful < self->context->threads ? useful : self->context->threads;
    const size_t room = (self->largest_batch + 16) * self->size;
    xgi_factor *factors = XGI_NEW(&scratch, xgi_factor, threads);
    double *matrices = XGI_NEW(&scratch, double, threads *room);
    bool ready = factors && matrices;
    for (size_t t = 1; ready && t < threads; t++)
        ready = xgi_factor_new(&scratch, self->size, &factors[t]);
    if (ready) {
#pragma omp parallel for num_threads((int)threads)
        for (size_t t = 0; t < threads; t++)
            for (size_t b = t; b < self->batch_count; b += threads)
                reduce_batch(self, &self->batches[b], t, matrices + t * room, t == 0 ? factor : &factors[t]);
        for (size_t t = 1; t < threads; t++)
            xgi_factor_merge(factor, &factors[t]);
    }
    xgi_arena_clear(&scratch);
    return ready;
}

/* A column that is zero gets a unit ridge, and so a zero coefficient. */
static bool add_ridge(xgi_factor *factor, size_t columns, double *norms, xgi_error *error) {
    xgi_arena scratch = {.error = error};
    double *diagonal = XGI_NEW(&scratch, double, columns);
    xgi_factor spare;
    const bool ready = diagonal && xgi_factor_new(&scratch, factor->size, &spare);
    for (size_t c = 0; ready && c < columns; c++) {
        norms[c] = xgi_factor_column_norm(factor, c);
        diagonal[c] = norms[c] > 1e-280 ? ridge * norms[c] : 1;
    }
    if (ready)
        xgi_factor_add_diagonal(factor, columns, diagonal, &spare);
    xgi_arena_clear(&scratch);
    return ready && xgi_factor_check(factor, error);
}

/* Copies a factor into a wider one, which has `gap` more columns after the first `columns`. */
static void widen(const xgi_factor *narrow, size_t columns, size_t gap, xgi_factor *wide) {
    for (size_t c = 0; c < narrow->size; c++) {
        const double *from = narrow->r + c * narrow->size;
        double *to = wide->r + (c < columns ? c : c + gap) * wide->size;
        for (size_t r = 0; r <= c; r++)
            to[r < columns ? r : r + gap] = from[r];
    }
    wide->status = narrow->status;
}

static bool reduce_inside(const xgi_approximation *approximation, const bool *training, const pass *whole,
                          xgi_assembly *assembly) {
    xgi_arena scratch = {.error = whole->context->problem->error};
    pass inside = {.context = whole->context, .sampling = whole->sampling, .end_group = 1};
    xgi_factor narrow;
    bool done = list_strips(&scratch, approximation, training, true, &inside) && list_batches(&scratch, &inside) &&
                xgi_factor_new(&scratch, inside.size, &narrow) && reduce(&inside, &narrow);
    if (done) {
        const size_t gap = whole->size - inside.size, columns = assembly->columns - gap;
        widen(&narrow, columns, gap, &assembly->factor);
        done = add_ridge(&narrow, columns, assembly->norms, scratch.error);
        assembly->inside_floor = xgi_factor_solve(&narrow, columns, assembly->norms);
    }
    xgi_arena_clear(&scratch);
    return done;
}

bool xgi_assemble(xgi_arena *arena, const xgi_context *context, const xgi_approximation *approximation,
                  const bool *training, const xgi_sampling *sampling, xgi_assembly *assembly) {
    bool split = false;
    for (size_t m = 0; m < approximation->count; m++)
        split |= approximation->members[m].block->solves_inside;
    pass whole = {
        .context = context, .sampling = sampling, .first_group = split, .end_group = context->form->group_count};
    const size_t columns = xgi_approximation_columns(approximation);
    *assembly = (xgi_assembly){.columns = columns,
                               .first_column = XGI_NEW(arena, size_t, approximation->count),
                               .norms = XGI_NEW(arena, double, columns),
                               .inside_floor = NAN};
    if (!assembly->first_column || !assembly->norms || !list_strips(arena, approximation, training, false, &whole) ||
        !list_batches(arena, &whole) || !xgi_factor_new(arena, whole.size, &assembly->factor))
        return false;
    for (size_t s = 0, column = 0; s < approximation->count; column += whole.strips[s++].width)
        assembly->first_column[whole.strips[s].member - approximation->members] = column;
    return (!split || reduce_inside(approximation, training, &whole, assembly)) && reduce(&whole, &assembly->factor) &&
           add_ridge(&assembly->factor, columns, assembly->norms, context->problem->error);
}

double xgi_assembly_solve(xgi_assembly *assembly, xgi_approximation *approximation) {
    double *solution = assembly->factor.work;
    const double norm = xgi_factor_solve(&assembly->factor, assembly->columns, solution);
    for (size_t m = 0; m < approximation->count; m++)
        memcpy(approximation->members[m].coefficients, solution + assembly->first_column[m],
               approximation->members[m].block->columns * sizeof(double));
    return isnan(norm) ? INFINITY : norm;
}
