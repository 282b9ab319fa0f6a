/* Forward and back substitution. The small subtrees are shared out among the threads, and the trunk above them is left
 * to one. What a share adds to the trunk's unknowns is kept apart, and summed in a fixed order. */
#include "solver/lsq/fronts.h"

/* A share has at least this many numbers of the factor, and about so many subtrees. */
enum { LEAST_SHARE = 400000, SUBTREES = 3 };

enum { MOST_COLUMNS = 2 };

#define TRUNK SIZE_MAX

struct xgi_substitution {
    const xgi_block_matrix *matrix;
    const xgi_front_tree *tree;
    size_t share_count, *share_of; /* by node */
    xgi_matrix gathered, spills;   /* for each share: a column for one front, and MOST_COLUMNS for all unknowns */
};

static size_t share_of_front(const xgi_substitution *self, size_t f) {
    return self->share_of[*self->tree->fronts[f].nodes];
}

/* `weights` are those of the subtrees, and `loads` starts at zero. */
static void share_out(xgi_substitution *self, const size_t *weights, size_t total, size_t *loads) {
    for (size_t f = self->tree->count; f-- > 0;) {
        const xgi_front *front = &self->tree->fronts[f];
        size_t share = front->parent == SIZE_MAX ? TRUNK : share_of_front(self, front->parent);
        if (share == TRUNK && self->share_count > 1 && weights[f] * SUBTREES * self->share_count <= total) {
            share = 0;
            for (size_t k = 1; k < self->share_count; k++)
                share = loads[k] < loads[share] ? k : share;
            loads[share] += weights[f];
        }
        for (size_t k = 0; k < front->own_count; k++)
            self->share_of[front->nodes[k]] = share;
    }
}

xgi_substitution *xgi_substitution_new(xgi_arena *arena, const xgi_block_matrix *matrix, const xgi_front_tree *tree,
                                       size_t threads) {
    xgi_substitution *self = XGI_NEW(arena, xgi_substitution, 1);
    size_t *weights = XGI_NEW(arena, size_t, tree->count + threads), total = 0, largest = 0;
    if (!self || !weights)
        return NULL;
    for (size_t f = 0; f < tree->count; f++) {
        const xgi_front *front = &tree->fronts[f];
        weights[f] += front->size * front->own_size;
        *(front->parent == SIZE_MAX ? &total : &weights[front->parent]) += weights[f];
        largest = front->size > largest ? front->size : largest;
    }
    const size_t count = total / LEAST_SHARE < threads ? total / LEAST_SHARE + (total < LEAST_SHARE) : threads;
    *self =
        (xgi_substitution){matrix,
                           tree,
                           count,
                           XGI_NEW(arena, size_t, matrix->count),
                           xgi_new_matrix(arena, largest + XGI_LANES, count),
                           xgi_new_matrix(arena, count > 1 ? matrix->first[matrix->count] : 0, MOST_COLUMNS * count)};
    if (arena->error->failed)
        return NULL;
    share_out(self, weights, total, weights + tree->count);
    return self;
}

/* Where the unknowns are: those of the trunk may be elsewhere than the others. */
typedef struct {
    double *front, *all, *trunk;
} vectors;

/* Copies the unknowns of a front's first nodes into its own numbering, or back. */
static void move(const xgi_substitution *self, const xgi_front *front, size_t count, bool inward, vectors at) {
    const size_t *first = self->matrix->first;
    for (const size_t *node = front->nodes; node < front->nodes + count; node++) {
        double *global = (self->share_of[*node] == TRUNK ? at.trunk : at.all) + first[*node];
        const size_t width = xgi_node_width(self->matrix, *node);
        memcpy(inward ? at.front : global, inward ? global : at.front, width * sizeof(double));
        at.front += width;
    }
}

static void substitute(const xgi_substitution *self, const xgi_front *front, bool forward, vectors at) {
    const blasint own = (blasint)front->own_size, size = (blasint)front->size;
    const double *l = front->factor.data;
    double *x = at.front;
    move(self, front, front->count, true, at);
    if (forward && *x == 0 && cblas_dasum(own, x, 1) == 0)
        return;
    if (!forward)
        cblas_dgemv(CblasColMajor, CblasTrans, size - own, own, -1, l + own, size, x + own, 1, 1, x, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, forward ? CblasNoTrans : CblasTrans, CblasNonUnit, own, l, size, x, 1);
    if (forward)
        cblas_dgemv(CblasColMajor, CblasNoTrans, size - own, own, -1, l + own, size, x, 1, 1, x + own, 1);
    move(self, front, forward ? front->count : front->own_count, false, at);
}

static xgi_matrix spills_of(const xgi_substitution *self, size_t share) {
    return xgi_columns_of(self->spills, MOST_COLUMNS * share, MOST_COLUMNS);
}

/* The second column finds each front in the cache. */
static void sweep(const xgi_substitution *self, size_t share, bool forward, xgi_matrix columns) {
    const xgi_matrix trunk = forward && share != TRUNK ? spills_of(self, share) : columns;
    double *local = xgi_column(self->gathered, share == TRUNK ? 0 : share);
    for (size_t step = 0; step < self->tree->count; step++) {
        const size_t f = forward ? step : self->tree->count - 1 - step;
        if (self->tree->fronts[f].own_size == 0 || share_of_front(self, f) != share)
            continue;
        for (size_t c = 0; c < columns.columns; c++)
            substitute(self, &self->tree->fronts[f], forward,
                       (vectors){local, xgi_column(columns, c), xgi_column(trunk, c)});
    }
}

static void sweep_shares(const xgi_substitution *self, bool forward, xgi_matrix columns) {
    if (self->share_count == 1)
        return;
#pragma omp parallel for num_threads((int)self->share_count)
    for (size_t k = 0; k < self->share_count; k++)
        sweep(self, k, forward, columns);
}

static void add_spill(const xgi_substitution *self, double *spill, double *column) {
    const size_t *first = self->matrix->first;
    for (size_t node = 0; node < self->matrix->count; node++)
        for (size_t k = first[node]; self->share_of[node] == TRUNK && k < first[node + 1]; k++) {
            column[k] += spill[k];
            spill[k] = 0;
        }
}

void xgi_substitute_in_tree(const xgi_substitution *self, xgi_matrix columns) {
    sweep_shares(self, true, columns);
    for (size_t k = 0; self->share_count > 1 && k < self->share_count; k++)
        for (size_t c = 0; c < columns.columns; c++)
            add_spill(self, xgi_column(spills_of(self, k), c), xgi_column(columns, c));
    sweep(self, TRUNK, true, columns);
    sweep(self, TRUNK, false, columns);
    sweep_shares(self, false, columns);
}
