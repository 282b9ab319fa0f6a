/* Multifrontal Cholesky. A front gathers its own columns of the matrix and its children's updates, factors those
 * columns, and leaves the Schur complement as its update. A thread starts at a leaf, and climbs for as long as it is
 * the last to finish a child. Large fronts are cut into strips for the threads that have run out of leaves. Every sum
 * has a fixed order, so the result does not depend on timing. */
#include "solver/lsq/fronts.h"

#include <lapacke.h>
#include <omp.h>

/* Columns that are factored at a time, and rows that a thread takes of their update. */
enum { PANEL = 192, STRIP = 256 };

/* The first shift of the diagonal, and the factor by which it grows while a pivot is not positive. */
static const double first_shift = 2e-15, shift_growth = 100, last_shift = 1e-4;

typedef struct {
    xgi_matrix factor, update;
    xgi_arena update_arena;
    atomic_size_t waiting; /* for children */
} front_state;

struct xgi_cholesky {
    xgi_arena *arena;
    const xgi_block_matrix *matrix;
    xgi_front_tree tree;
    front_state *states;
    double *gathered; /* as long as the largest front */
    xgi_team *team;
    double shift;
    atomic_bool indefinite;
};

xgi_cholesky *xgi_cholesky_plan(xgi_arena *arena, const xgi_block_matrix *matrix) {
    xgi_cholesky *self = XGI_NEW(arena, xgi_cholesky, 1);
    if (!self || !xgi_find_fronts(arena, matrix, &self->tree))
        return NULL;
    size_t largest = 0;
    for (size_t f = 0; f < self->tree.count; f++)
        largest = self->tree.fronts[f].size > largest ? self->tree.fronts[f].size : largest;
    self->arena = arena;
    self->matrix = matrix;
    self->states = XGI_NEW(arena, front_state, self->tree.count);
    self->gathered = XGI_NEW(arena, double, largest);
    return self->states && self->gathered ? self : NULL;
}

size_t xgi_cholesky_size(const xgi_cholesky *factor) {
    size_t size = 0;
    for (size_t f = 0; f < factor->tree.count; f++)
        size += factor->tree.fronts[f].size * factor->tree.fronts[f].own_size;
    return size;
}

static size_t width_of(const xgi_cholesky *self, size_t node) {
    return self->matrix->first[node + 1] - self->matrix->first[node];
}

/* The lower triangle of a front from a place on its diagonal, whether that is in its factor or in its update. */
static xgi_matrix from_diagonal(const front_state *state, size_t place) {
    const size_t own = state->factor.columns;
    const xgi_matrix part = place < own ? state->factor : state->update;
    place -= place < own ? 0 : own;
    return xgi_rows_of(xgi_columns_of(part, place, part.columns - place), place, part.rows - place);
}

/* `offsets` has the first row of each of the front's nodes. */
static void add_own_columns(const xgi_cholesky *self, size_t f, const size_t *offsets) {
    const xgi_block_matrix *matrix = self->matrix;
    const xgi_front *front = &self->tree.fronts[f];
    for (size_t k = 0; k < front->own_count; k++) {
        const size_t node = front->nodes[k], width = width_of(self, node);
        const xgi_matrix columns = xgi_columns_of(self->states[f].factor, offsets[node], width);
        matrix->add_block(matrix->context, node, SIZE_MAX, xgi_rows_of(columns, offsets[node], width));
        for (size_t c = 0; c < width; c++)
            xgi_column(columns, c)[offsets[node] + c] += self->shift;
        for (size_t place = matrix->first_neighbour[node]; place < matrix->first_neighbour[node + 1]; place++) {
            const size_t other = matrix->neighbours[place];
            if (self->tree.turns[other] >= self->tree.turns[node])
                matrix->add_block(matrix->context, node, place,
                                  xgi_rows_of(columns, offsets[other], width_of(self, other)));
        }
    }
}

static void add_update(const xgi_cholesky *self, size_t f, size_t child, const size_t *offsets) {
    const xgi_front *front = &self->tree.fronts[child];
    const xgi_matrix update = self->states[child].update;
    for (size_t j = front->own_count, place = 0; j < front->count; place += width_of(self, front->nodes[j++])) {
        const size_t corner = offsets[front->nodes[j]];
        const xgi_matrix target = from_diagonal(&self->states[f], corner);
        for (size_t c = 0; c < width_of(self, front->nodes[j]); c++) {
            const double *restrict from = xgi_column(update, place + c) + place;
            for (size_t i = j; i < front->count; i++) {
                double *restrict to = xgi_column(target, c) + (offsets[front->nodes[i]] - corner);
                const size_t height = width_of(self, front->nodes[i]);
                for (size_t r = 0; r < height; r++)
                    to[r] += from[r];
                from += height;
            }
        }
    }
}

/* Subtracts rows * rows^T from the columns first ... first + count - 1 of a lower triangle. */
static void subtract_product(xgi_matrix rows, size_t first, size_t count, xgi_matrix triangle) {
    const blasint depth = (blasint)rows.columns, stride = (blasint)rows.stride;
    double *corner = xgi_column(triangle, first) + first;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (blasint)count, depth, -1, rows.data + first, stride, 1,
                corner, (blasint)triangle.stride);
    if (first + count < rows.rows)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (blasint)(rows.rows - first - count), (blasint)count,
                    depth, -1, rows.data + first + count, stride, rows.data + first, stride, 1, corner + count,
                    (blasint)triangle.stride);
}

static void update_in_strips(xgi_matrix rows, xgi_matrix triangle) {
    for (size_t first = 0; first < triangle.columns; first += STRIP) {
#pragma omp task if (rows.rows > STRIP)
        subtract_product(rows, first, triangle.columns - first < STRIP ? triangle.columns - first : STRIP, triangle);
    }
#pragma omp taskwait
}

static bool eliminate(xgi_cholesky *self, const xgi_worker *worker, const front_state *state) {
    const size_t own = state->factor.columns;
    for (size_t first = 0; first < own; first += PANEL) {
        const size_t width = own - first < PANEL ? own - first : PANEL;
        const xgi_matrix panel = xgi_columns_of(from_diagonal(state, first), 0, width);
        const xgi_matrix below = xgi_rows_of(panel, width, panel.rows - width);
        if (xgi_team_halts(self->team, worker))
            return false;
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)width, panel.data, (lapack_int)panel.stride) != 0) {
            self->indefinite = true;
            return false;
        }
        for (size_t row = 0; row < below.rows; row += STRIP) {
#pragma omp task if (below.rows > STRIP)
            cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                        (blasint)(below.rows - row < STRIP ? below.rows - row : STRIP), (blasint)width, 1, panel.data,
                        (blasint)panel.stride, below.data + row, (blasint)panel.stride);
        }
#pragma omp taskwait
        if (first + width < own)
            update_in_strips(below, from_diagonal(state, first + width));
    }
    if (own > 0)
        update_in_strips(xgi_rows_of(state->factor, own, state->update.rows), state->update);
    return true;
}

static bool factor_front(xgi_cholesky *self, xgi_worker *worker, size_t f, size_t *offsets) {
    const xgi_front *front = &self->tree.fronts[f];
    front_state *state = &self->states[f];
    state->update_arena.error = &worker->error;
    state->update = xgi_new_matrix(&state->update_arena, front->size - front->own_size, front->size - front->own_size);
    if (!state->update.data)
        return false;
    if (self->shift > first_shift)
        memset(state->factor.data, 0, front->size * front->own_size * sizeof(double));
    for (size_t k = 0, row = 0; k < front->count; row += width_of(self, front->nodes[k++]))
        offsets[front->nodes[k]] = row;
    add_own_columns(self, f, offsets);
    for (size_t child = front->first_child; child != SIZE_MAX; child = self->tree.fronts[child].next_sibling) {
        add_update(self, f, child, offsets);
        xgi_arena_clear(&self->states[child].update_arena);
    }
    return eliminate(self, worker, state);
}

static bool climb(void *context, xgi_worker *worker, size_t f) {
    xgi_cholesky *self = context;
    if (self->tree.fronts[f].first_child != SIZE_MAX)
        return true;
    size_t *offsets = XGI_TAKE(worker, size_t, self->matrix->count);
    do {
        if (!offsets || self->indefinite || !factor_front(self, worker, f, offsets))
            return false;
        f = self->tree.fronts[f].parent;
    } while (f != SIZE_MAX && --self->states[f].waiting == 0);
    return true;
}

bool xgi_cholesky_factor(xgi_cholesky *factor, xgi_team *team) {
    const xgi_front *fronts = factor->tree.fronts;
    for (size_t f = 0; f < factor->tree.count; f++)
        if (!(factor->states[f].factor = xgi_new_matrix(factor->arena, fronts[f].size, fronts[f].own_size)).data)
            return false;
    factor->team = team;
    for (factor->shift = first_shift; factor->shift < last_shift; factor->shift *= shift_growth) {
        factor->indefinite = false;
        for (size_t f = 0; f < factor->tree.count; f++)
            factor->states[f].waiting = 0;
        for (size_t f = 0; f < factor->tree.count; f++)
            if (fronts[f].parent != SIZE_MAX)
                factor->states[fronts[f].parent].waiting++;
        const bool done = xgi_team_run(team, factor->tree.count, climb, factor);
        for (size_t f = 0; f < factor->tree.count; f++)
            xgi_arena_clear(&factor->states[f].update_arena);
        if (done || team->halted || team->error->failed)
            return done;
    }
    return XGI_FAIL(team->error, "xg_solve: the normal equations are not finite");
}

/* Copies between a vector and the front's own numbering. */
static void move(const xgi_cholesky *self, const xgi_front *front, size_t count, bool inward, double *vector) {
    double *local = self->gathered;
    for (size_t k = 0; k < count; local += width_of(self, front->nodes[k++])) {
        double *global = vector + self->matrix->first[front->nodes[k]];
        memcpy(inward ? local : global, inward ? global : local, width_of(self, front->nodes[k]) * sizeof(double));
    }
}

void xgi_cholesky_solve(xgi_cholesky *factor, double *vector) {
    const size_t count = factor->tree.count;
    for (size_t step = 0; step < 2 * count; step++) {
        const bool forward = step < count;
        const size_t f = forward ? step : 2 * count - 1 - step;
        const xgi_front *front = &factor->tree.fronts[f];
        const blasint own = (blasint)front->own_size, size = (blasint)front->size;
        const double *l = factor->states[f].factor.data;
        double *x = factor->gathered;
        if (own == 0)
            continue;
        move(factor, front, front->count, true, vector);
        if (!forward)
            cblas_dgemv(CblasColMajor, CblasTrans, size - own, own, -1, l + own, size, x + own, 1, 1, x, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, forward ? CblasNoTrans : CblasTrans, CblasNonUnit, own, l, size, x, 1);
        if (forward)
            cblas_dgemv(CblasColMajor, CblasNoTrans, size - own, own, -1, l + own, size, x, 1, 1, x + own, 1);
        move(factor, front, forward ? front->count : front->own_count, false, vector);
    }
}
