/* The normal equations lose the square of the condition number, so their factor only preconditions conjugate gradients
 * on the rows themselves (CGLS), which two steps usually end.
 *
 * The factor P has only each dense row's largest node, v, in place of the whole row u. Woodbury's formula for
 * A^T A = P + U U^T - V V^T puts that right. */
#include "solver/lsq/sparse.h"

#include <lapacke.h>
#include <math.h>

enum { MOST_ITERATIONS = 40, PARALLEL_COLUMNS = 4000 };

/* Iteration ends when a step would change the residual by this fraction of itself, or by this one of the data. */
static const double settled = 1e-3, rounding = 1e-16;

struct xgi_sparse {
    xgi_arena *arena;
    xgi_instruction_set set;
    int threads;
    xgi_sparse_rows rows;
    xgi_block_matrix normal;
    size_t *first, *couplings; /* the segment at each place of the neighbours */
    size_t *first_local;       /* where each node's rows start in `local` */
    size_t *largest;           /* node of each dense row */
    xgi_cholesky *factor;
    xgi_matrix terms, responses, capacitance; /* [U V], P^-1 of those, and the LU factors of diag(I, -I) + products */
    lapack_int *pivots;
    double *local, *weights, *gradient, *preconditioned, *direction, *change;
};

static xgi_matrix rows_of(const xgi_sparse *self, const xgi_segment *segment) {
    return xgi_rows_of(self->rows.nodes[segment->node], segment->first, segment->count);
}

static void add_block(const void *context, size_t node, size_t place, xgi_matrix block) {
    const xgi_sparse *self = context;
    if (place != SIZE_MAX) {
        const xgi_segment *segment = &self->rows.segments[self->couplings[place]];
        xgi_add_inner_products(self->set, rows_of(self, &self->rows.segments[segment->twin]), rows_of(self, segment),
                               block);
        return;
    }
    const xgi_matrix own = self->rows.nodes[node];
    const xgi_matrix sparse = xgi_rows_of(own, self->rows.dense_count, own.rows - self->rows.dense_count);
    xgi_add_inner_products(self->set, sparse, sparse, block);
    for (size_t r = 0; r < self->rows.dense_count; r++)
        if (self->largest[r] == node)
            xgi_multiply(CblasTrans, xgi_rows_of(own, r, 1), xgi_rows_of(own, r, 1), 1, block);
}

xgi_sparse *xgi_sparse_plan(xgi_arena *arena, const xgi_sparse_rows *rows) {
    const size_t count = rows->node_count, segments = rows->first_segment[count];
    xgi_sparse *self = XGI_NEW(arena, xgi_sparse, 1);
    size_t *first = XGI_NEW(arena, size_t, count + 1), *first_neighbour = XGI_NEW(arena, size_t, count + 1);
    size_t *neighbours = XGI_NEW(arena, size_t, segments), *couplings = XGI_NEW(arena, size_t, segments);
    size_t *first_local = XGI_NEW(arena, size_t, count + 1);
    if (!self || !first || !first_local || !first_neighbour || !neighbours || !couplings)
        return NULL;
    for (size_t node = 0, place = 0; node < count; first_neighbour[++node] = place) {
        first[node + 1] = first[node] + rows->nodes[node].columns;
        first_local[node + 1] = first_local[node] + rows->nodes[node].rows;
        for (size_t s = rows->first_segment[node]; s < rows->first_segment[node + 1]; s++)
            if (rows->segments[s].twin != SIZE_MAX) {
                couplings[place] = s;
                neighbours[place++] = rows->segments[rows->segments[s].twin].node;
            }
    }
    *self = (xgi_sparse){.arena = arena,
                         .rows = *rows,
                         .normal = {count, first, first_neighbour, neighbours, add_block, self},
                         .threads = 1,
                         .first = first,
                         .first_local = first_local,
                         .couplings = couplings,
                         .largest = XGI_NEW(arena, size_t, rows->dense_count),
                         .terms = xgi_new_matrix(arena, first[count], 2 * rows->dense_count),
                         .responses = xgi_new_matrix(arena, first[count], 2 * rows->dense_count),
                         .capacitance = xgi_new_matrix(arena, 2 * rows->dense_count, 2 * rows->dense_count),
                         .pivots = XGI_NEW(arena, lapack_int, 2 * rows->dense_count),
                         .local = XGI_NEW(arena, double, first_local[count]),
                         .weights = XGI_NEW(arena, double, 2 * rows->dense_count),
                         .gradient = XGI_NEW(arena, double, first[count]),
                         .preconditioned = XGI_NEW(arena, double, first[count]),
                         .direction = XGI_NEW(arena, double, first[count]),
                         .change = XGI_NEW(arena, double, rows->row_count)};
    self->factor = arena->error->failed ? NULL : xgi_cholesky_plan(arena, &self->normal);
    return self->factor ? self : NULL;
}

size_t xgi_sparse_column(const xgi_sparse *problem, size_t node) {
    return problem->first[node];
}

size_t xgi_sparse_size(const xgi_sparse *problem) {
    return xgi_cholesky_size(problem->factor);
}

static void split_dense_row(xgi_sparse *self, size_t row) {
    double *whole = xgi_column(self->terms, row), most = -1;
    for (size_t node = 0; node < self->rows.node_count; node++) {
        const xgi_matrix own = self->rows.nodes[node];
        double *part = whole + self->first[node];
        cblas_dcopy((blasint)own.columns, own.data + row, (blasint)own.stride, part, 1);
        const double square = xgi_inner_product(own.columns, part, part);
        self->largest[row] = square > most ? node : self->largest[row];
        most = fmax(most, square);
    }
    const size_t first = self->first[self->largest[row]];
    memcpy(xgi_column(self->terms, self->rows.dense_count + row) + first, whole + first,
           self->rows.nodes[self->largest[row]].columns * sizeof(double));
}

bool xgi_sparse_factor(xgi_sparse *problem, xgi_team *team, xgi_factor_room *room) {
    const size_t dense = problem->rows.dense_count;
    problem->set = team->workers->set;
    problem->threads = problem->first[problem->rows.node_count] < PARALLEL_COLUMNS ? 1 : (int)team->count;
    for (size_t r = 0; r < dense; r++)
        split_dense_row(problem, r);
    if (!xgi_cholesky_factor(problem->factor, team, room))
        return false;
    xgi_copy_matrix(problem->terms, problem->responses);
    for (size_t k = 0; k < 2 * dense; k++) {
        xgi_cholesky_solve(problem->factor, xgi_columns_of(problem->responses, k, 1));
        xgi_column(problem->capacitance, k)[k] = k < dense ? 1 : -1;
    }
    xgi_multiply(CblasTrans, problem->terms, problem->responses, 1, problem->capacitance);
    const lapack_int size = (lapack_int)(2 * dense);
    if (dense > 0 &&
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, problem->capacitance.data, size, problem->pivots) != 0)
        problem->terms.columns = 0; /* A is singular, and P alone serves */
    return true;
}

static void add_dense_rows(xgi_sparse *problem, xgi_matrix whole) {
    const size_t count = problem->terms.columns;
    const xgi_matrix weights = xgi_as_column(count, problem->weights);
    xgi_multiply(CblasTrans, problem->terms, whole, 0, weights);
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', (lapack_int)count, 1, problem->capacitance.data, (lapack_int)count,
                        problem->pivots, weights.data, (lapack_int)count);
    cblas_dscal((blasint)count, -1, weights.data, 1);
    xgi_multiply(CblasNoTrans, problem->responses, weights, 1, whole);
}

void xgi_sparse_invert(xgi_sparse *problem, xgi_matrix x) {
    xgi_cholesky_solve(problem->factor, x);
    for (size_t c = 0; problem->terms.columns > 0 && c < x.columns; c++)
        add_dense_rows(problem, xgi_columns_of(x, c, 1));
}

void xgi_sparse_scatter(const xgi_sparse *problem, size_t node, const double *local, double *rows) {
    for (size_t r = 0; r < problem->rows.dense_count; r++)
        rows[r] += local[r];
    for (size_t s = problem->rows.first_segment[node]; s < problem->rows.first_segment[node + 1]; s++) {
        const xgi_segment *segment = &problem->rows.segments[s];
        for (size_t r = 0; r < segment->count; r++)
            rows[segment->row + r] += local[segment->first + r];
    }
}

void xgi_sparse_apply(xgi_sparse *problem, const double *x, double *rows) {
#pragma omp parallel for num_threads(problem->threads) schedule(dynamic, 16)
    for (size_t node = 0; node < problem->rows.node_count; node++) {
        const xgi_matrix own = problem->rows.nodes[node];
        if (own.columns > 0)
            cblas_dgemv(CblasColMajor, CblasNoTrans, (blasint)own.rows, (blasint)own.columns, 1, own.data,
                        (blasint)own.stride, x + problem->first[node], 1, 0,
                        problem->local + problem->first_local[node], 1);
    }
    memset(rows, 0, problem->rows.row_count * sizeof *rows);
    for (size_t node = 0; node < problem->rows.node_count; node++)
        if (problem->rows.nodes[node].columns > 0)
            xgi_sparse_scatter(problem, node, problem->local + problem->first_local[node], rows);
}

void xgi_sparse_apply_transpose(xgi_sparse *self, const double *rows, double *x) {
#pragma omp parallel for num_threads(self->threads) schedule(dynamic, 16)
    for (size_t node = 0; node < self->rows.node_count; node++) {
        const xgi_matrix own = self->rows.nodes[node];
        double *local = memcpy(self->local + self->first_local[node], rows, self->rows.dense_count * sizeof *rows);
        for (size_t s = self->rows.first_segment[node]; s < self->rows.first_segment[node + 1]; s++) {
            const xgi_segment *segment = &self->rows.segments[s];
            memcpy(local + segment->first, rows + segment->row, segment->count * sizeof *rows);
        }
        xgi_multiply(CblasTrans, own, xgi_as_column(own.rows, local), 0,
                     xgi_as_column(own.columns, x + self->first[node]));
    }
}

void xgi_sparse_minimise(xgi_sparse *problem, double *b, double *x) {
    const size_t columns = problem->first[problem->rows.node_count], rows = problem->rows.row_count;
    const double noise = rounding * rounding * xgi_inner_product(rows, b, b);
    memset(x, 0, columns * sizeof *x);
    double before = INFINITY;
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        xgi_sparse_apply_transpose(problem, b, problem->gradient);
        memcpy(problem->preconditioned, problem->gradient, columns * sizeof *x);
        xgi_sparse_invert(problem, xgi_as_column(columns, problem->preconditioned));
        const double gain = xgi_inner_product(columns, problem->gradient, problem->preconditioned);
        for (size_t c = 0; c < columns; c++)
            problem->direction[c] =
                problem->preconditioned[c] + (iteration > 0 ? gain / before * problem->direction[c] : 0);
        xgi_sparse_apply(problem, problem->direction, problem->change);
        const double energy = xgi_inner_product(rows, problem->change, problem->change);
        if (!(gain > 0 && energy > 0))
            return;
        const double length = xgi_inner_product(rows, problem->change, b) / energy;
        cblas_daxpy((blasint)columns, -length, problem->direction, 1, x, 1);
        cblas_daxpy((blasint)rows, -length, problem->change, 1, b, 1);
        /* The next step is smaller than this one by about the factor's error, which is how far `length` is from 1. */
        const double next = length * length * energy * fmin(1, fmax(1e-8, 1e4 * pow(length - 1, 2)));
        if (next <= fmax(noise, settled * settled * xgi_inner_product(rows, b, b)))
            return;
        before = gain;
    }
}
