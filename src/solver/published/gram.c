#include "solver/published/gram.h"

#include "solver/whole/kernel.h"

#include <lapacke.h>
#include <math.h>
#include <omp.h>

/* Each thread sums into a matrix of its own, and together they hold at most so many numbers. */
enum { BATCH_POINTS = 256, MOST_SUMS = 1 << 26 };

/* Relative to the diagonal. It is raised tenfold until the matrix, with its rounding, is positive definite. */
static const double least_ridge = 1e-14;
enum { RIDGES = 14 };

struct xgi_gram {
    xgi_published *method;
    size_t threads, tabulated, size, batch_count;
    xgi_gram_batch *batches;
    xgi_matrix *sums, *rows;    /* by thread: the Gram matrix, and the network's rows in a batch */
    const xgi_kernel **kernels; /* of one member, by group */
    xgi_separated *separated;
    double *diagonal, *coefficients, product_seconds;
};

void xgi_add_gram_block(xgi_matrix a, xgi_matrix b, xgi_matrix c) {
    if (a.data == b.data)
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (blasint)a.columns, (blasint)a.rows, 1, a.data,
                    (blasint)a.stride, 1, c.data, (blasint)c.stride);
    else
        xgi_multiply(CblasTrans, a, b, 1, c);
}

static const xgi_sample *sample_of(const xgi_gram *self, const xgi_gram_batch *batch) {
    return &self->method->solver->training.samples[batch->group];
}

static bool is_load(const xgi_gram *self, const xgi_gram_batch *batch) {
    return batch->group >= self->method->solver->context.form->group_count;
}

static xgi_member *network_of(const xgi_gram *self) {
    return &self->method->trial.members[self->method->trial.count - 1];
}

static bool bind_kernels(xgi_gram *self, const xgi_member *member, size_t first_group) {
    const xgi_published *method = self->method;
    for (size_t g = first_group; g < method->form.group_count; g++)
        self->kernels[g] =
            xgi_member_kernel(&method->with_loads, member, XGI_COLUMNS, method->solver->training.samples[g].group);
    return xgi_usable(method->with_loads.problem);
}

static void compute_terms(const xgi_gram *self, size_t thread, const xgi_gram_batch *batch, xgi_matrix terms) {
    const xgi_sample *sample = sample_of(self, batch);
    xgi_clear_matrix(terms);
    xgi_kernel_run(self->kernels[batch->group], thread, sample, batch->first, batch->count, terms.data, terms.stride);
    for (size_t c = 0; c < terms.columns; c++)
        xgi_sample_combine(sample, batch->count, xgi_column(terms, c));
}

/* The enrichment's members from `first` to before `end`. */
static bool tabulate(xgi_gram *self, size_t first, size_t end) {
    const xgi_member *members = self->method->trial.members;
    for (size_t m = 0, column = 1; m < end; column += members[m++].block->columns) {
        if (m < first)
            continue;
        if (!bind_kernels(self, &members[m], 0))
            return false;
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
        for (size_t b = 0; b < self->batch_count; b++)
            compute_terms(self, (size_t)omp_get_thread_num(), &self->batches[b],
                          xgi_columns_of(self->batches[b].tabulated, column, members[m].block->columns));
    }
    return true;
}

/* The stride is an odd number of cache lines, which keeps the columns in different cache sets. */
static bool add_batch(xgi_arena *arena, xgi_gram *self, xgi_gram_batch batch) {
    const xgi_sample *sample = sample_of(self, &batch);
    const size_t rows = sample->group->row_count;
    self->batches = xgi_extend(arena, self->batches, self->batch_count, sizeof batch);
    batch.tabulated = xgi_new_matrix(arena, (rows * batch.count + 7) / 16 * 16 + 8, self->tabulated);
    if (!self->batches || !batch.tabulated.data)
        return false;
    for (size_t r = 0; r < rows && !is_load(self, &batch); r++)
        memcpy(batch.tabulated.data + r * batch.count, xgi_sample_load(sample, r) + batch.first,
               batch.count * sizeof(double));
    batch.tabulated.rows = xgi_sample_combine(sample, batch.count, batch.tabulated.data);
    batch.terms = batch.tabulated.rows / rows;
    self->batches[self->batch_count++] = batch;
    return true;
}

static bool list_batches(xgi_arena *arena, xgi_gram *self) {
    for (size_t g = 0; g < self->method->form.group_count; g++) {
        const xgi_sample *sample = &self->method->solver->training.samples[g];
        const size_t points = sample->rule.count, step = xgi_sample_is_whole(sample) ? points : BATCH_POINTS;
        for (size_t first = 0; first < points && sample->group->row_count > 0; first += step)
            if (!add_batch(arena, self,
                           (xgi_gram_batch){g, first, .count = points - first < step ? points - first : step}))
                return false;
    }
    return true;
}

static bool make_room(xgi_arena *arena, xgi_gram *self) {
    size_t stride = 0;
    for (const xgi_gram_batch *batch = self->batches; batch < self->batches + self->batch_count; batch++)
        stride = batch->tabulated.stride > stride ? batch->tabulated.stride : stride;
    self->sums = XGI_NEW(arena, xgi_matrix, self->threads);
    self->rows = XGI_NEW(arena, xgi_matrix, self->threads);
    for (size_t t = 0; self->sums && self->rows && t < self->threads; t++) {
        self->sums[t] = xgi_new_matrix(arena, self->size, self->size);
        self->rows[t] = xgi_new_matrix(arena, stride, self->size - self->tabulated);
    }
    self->kernels = XGI_NEW(arena, const xgi_kernel *, self->method->form.group_count);
    self->diagonal = XGI_NEW(arena, double, self->size);
    self->coefficients = XGI_NEW(arena, double, self->size);
    self->separated = xgi_separated_new(arena, self->method, self->tabulated, self->threads, BATCH_POINTS);
    return !arena->error->failed;
}

xgi_gram *xgi_gram_new(xgi_arena *arena, xgi_published *method) {
    xgi_gram *self = XGI_NEW(arena, xgi_gram, 1);
    if (!self)
        return NULL;
    const size_t size = 1 + xgi_approximation_columns(&method->trial), room = 1 + MOST_SUMS / size / size;
    const size_t threads = method->with_loads.threads;
    *self = (xgi_gram){.method = method, .threads = threads < room ? threads : room, .size = size};
    self->tabulated = size - network_of(self)->block->columns;
    return list_batches(arena, self) && make_room(arena, self) && tabulate(self, 0, method->first_trained) ? self
                                                                                                           : NULL;
}

static bool row_has_field(const xgi_row *row, size_t field) {
    for (size_t k = 0; k < row->linearised.count; k++)
        if (row->linearised.entries[k].jet.field == field)
            return true;
    return false;
}

/* The network has a family for each field, and most rows see few of them. */
static void add_network_row(const xgi_gram *self, const xgi_row *row, xgi_matrix tabulated, xgi_matrix terms,
                            xgi_matrix sums) {
    const size_t fields = network_of(self)->block->family_count, width = terms.columns / fields;
    for (size_t j = 0; j < fields; j++) {
        if (!row_has_field(row, j))
            continue;
        const xgi_matrix own = xgi_columns_of(terms, j * width, width);
        const xgi_matrix strip = xgi_columns_of(sums, self->tabulated + j * width, width);
        xgi_add_gram_block(tabulated, own, xgi_rows_of(strip, 0, self->tabulated));
        for (size_t i = 0; i <= j; i++)
            if (row_has_field(row, i))
                xgi_add_gram_block(xgi_columns_of(terms, i * width, width), own,
                                   xgi_rows_of(strip, self->tabulated + i * width, width));
    }
}

/* Returns the seconds that the network's products took. */
static double add_products(const xgi_gram *self, size_t thread, const xgi_gram_batch *batch) {
    const xgi_matrix sums = self->sums[thread], tabulated = batch->tabulated;
    const xgi_matrix terms = {tabulated.rows, self->rows[thread].columns, tabulated.stride, self->rows[thread].data};
    if (!is_load(self, batch))
        xgi_add_gram_block(tabulated, tabulated, sums);
    if (batch->group == 0 && self->separated)
        return xgi_separated_add(self->separated, thread, batch);
    compute_terms(self, thread, batch, terms);
    const double start = omp_get_wtime();
    const xgi_group *group = sample_of(self, batch)->group;
    for (size_t r = 0; !is_load(self, batch) && r < group->row_count; r++)
        add_network_row(self, &group->rows[r], xgi_rows_of(tabulated, r * batch->terms, batch->terms),
                        xgi_rows_of(terms, r * batch->terms, batch->terms), sums);
    for (size_t c = 1; is_load(self, batch) && c < self->size; c++)
        for (size_t k = 0; k < terms.rows; k++)
            *xgi_column(sums, c) +=
                (c < self->tabulated ? xgi_column(tabulated, c) : xgi_column(terms, c - self->tabulated))[k];
    return omp_get_wtime() - start;
}

/* Thread t takes batches t, t + threads, ..., so that the sums do not depend on timing. */
static bool assemble(xgi_gram *self) {
    const xgi_published *method = self->method;
    if (!tabulate(self, method->first_trained, method->trial.count - 1) ||
        !bind_kernels(self, network_of(self), self->separated ? 1 : 0))
        return false;
    if (self->separated)
        xgi_separated_begin(self->separated);
#pragma omp parallel for num_threads((int)self->threads)
    for (size_t t = 0; t < self->threads; t++) {
        double seconds = 0;
        xgi_clear_matrix(self->sums[t]);
        for (size_t b = t; b < self->batch_count; b += self->threads)
            seconds += add_products(self, t, &self->batches[b]);
        if (t == 0)
            self->product_seconds += seconds;
    }
    for (size_t t = 1; t < self->threads; t++)
        for (size_t c = 0; c < self->size; c++)
            cblas_daxpy((blasint)c + 1, 1, xgi_column(self->sums[t], c), 1, xgi_column(self->sums[0], c), 1);
    if (self->separated)
        xgi_separated_end(self->separated, self->sums[0]);
    return true;
}

/* The factor goes below the diagonal, so that the matrix is still there for another try. A column that is zero gets a
 * zero coefficient. Returns whether the matrix is finite. */
static bool solve(xgi_gram *self) {
    const size_t count = self->size - 1;
    const xgi_matrix all = self->sums[0], gram = xgi_below(xgi_columns_of(all, 1, count), 1);
    for (size_t c = 0; c < count; c++) {
        self->diagonal[c] = xgi_column(gram, c)[c];
        self->coefficients[1 + c] = *xgi_column(all, 1 + c);
        if (!isfinite(self->diagonal[c] + self->coefficients[1 + c]))
            return false;
    }
    for (int tries = 0; tries < RIDGES; tries++) {
        const double ridge = least_ridge * pow(10, tries);
        for (size_t c = 0; c < count; c++) {
            double *pivot = xgi_column(gram, c) + c;
            *pivot = self->diagonal[c] > 1e-280 ? (1 + ridge) * self->diagonal[c] : 1;
            cblas_dcopy((blasint)(count - c - 1), pivot + gram.stride, (blasint)gram.stride, pivot + 1, 1);
        }
        if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (lapack_int)count, 1, gram.data, (lapack_int)gram.stride,
                               self->coefficients + 1, (lapack_int)count) == 0)
            return true;
    }
    return false;
}

/* `error` holds the network's rows less the load. J is taken from the rows, as the Gram matrix has half the digits. */
static double complete_error(const xgi_gram *self, xgi_residual *error) {
    double pairing = 0, energy = 0, *enriched = self->rows[0].data;
    for (const xgi_gram_batch *batch = self->batches; batch < self->batches + self->batch_count; batch++) {
        const xgi_sample *sample = sample_of(self, batch);
        const xgi_matrix tabulated = batch->tabulated;
        xgi_multiply(CblasNoTrans, tabulated, xgi_as_column(self->tabulated, self->coefficients), 0,
                     xgi_as_column(tabulated.rows, enriched));
        double *values = error->values + self->method->solver->training.first_value[batch->group] + batch->first;
        for (size_t r = 0, k = 0; r < sample->group->row_count; r++)
            for (size_t p = 0; p < batch->count; p += batch->count / batch->terms, k++) {
                double *value = &values[r * sample->rule.count + p];
                const double v = (*value += enriched[k]) + tabulated.data[k];
                pairing += is_load(self, batch) ? v : v * tabulated.data[k];
                energy += is_load(self, batch) ? 0 : v * v;
                *value = is_load(self, batch) ? -1 : *value;
            }
    }
    return energy > 0 ? pairing / sqrt(energy) : energy;
}

bool xgi_gram_step(xgi_gram *self, xgi_arena *arena, xgi_residual *error, double *eta) {
    xgi_published *method = self->method;
    *eta = NAN;
    if (!assemble(self))
        return false;
    const double start = omp_get_wtime();
    if (!solve(self))
        return true;
    self->product_seconds += omp_get_wtime() - start;
    for (size_t m = 0, column = 1; m < method->trial.count; column += method->trial.members[m++].block->columns)
        memcpy(method->trial.members[m].coefficients, self->coefficients + column,
               method->trial.members[m].block->columns * sizeof(double));
    if (!xgi_residual_new(arena, &method->with_loads, &(xgi_approximation){1, network_of(self)},
                          &method->solver->training, true, error))
        return false;
    *eta = complete_error(self, error);
    return true;
}

double xgi_gram_product_seconds(const xgi_gram *self) {
    return self->product_seconds;
}
