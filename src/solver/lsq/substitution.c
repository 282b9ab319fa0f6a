/* Forward and back substitution. The small subtrees are shared out among the threads, and the trunk above them is left
 * to one. What a share adds to the trunk's unknowns is kept apart, and summed in a fixed order. */
#include "solver/lsq/fronts.h"

/* A share has at least this many numbers of the factor, and about so many subtrees. */
enum { LEAST_SHARE = 400000, SUBTREES = 3 };

#define TRUNK SIZE_MAX

struct xgi_substitution {
    const xgi_block_matrix *matrix;
    const xgi_front_tree *tree;
    size_t share_count, *share_of; /* by node */
    xgi_matrix gathered, spills;   /* a column for each share: for one front, and for all unknowns */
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
    *self = (xgi_substitution){matrix,
                               tree,
                               count,
                               XGI_NEW(arena, size_t, matrix->count),
                               xgi_new_matrix(arena, largest + XGI_LANES, count),
                               xgi_new_matrix(arena, count > 1 ? matrix->first[matrix->count] : 0, count)};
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
        const size_t width = first[*node + 1] - first[*node];
        memcpy(inward ? at.front : global, inward ? global : at.front, width * sizeof(double));
        at.front += width;
    }
}

static void sweep(const xgi_substitution *self, size_t share, bool forward, vectors at) {
    for (size_t step = 0; step < self->tree->count; step++) {
        const size_t f = forward ? step : self->tree->count - 1 - step;
        const xgi_front *front = &self->tree->fronts[f];
        const blasint own = (blasint)front->own_size, size = (blasint)front->size;
        const double *l = front->factor.data;
        double *x = at.front;
        if (own == 0 || share_of_front(self, f) != share)
            continue;
        move(self, front, front->count, true, at);
        if (forward && *x == 0 && cblas_dasum(own, x, 1) == 0)
            continue;
        if (!forward)
            cblas_dgemv(CblasColMajor, CblasTrans, size - own, own, -1, l + own, size, x + own, 1, 1, x, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, forward ? CblasNoTrans : CblasTrans, CblasNonUnit, own, l, size, x, 1);
        if (forward)
            cblas_dgemv(CblasColMajor, CblasNoTrans, size - own, own, -1, l + own, size, x, 1, 1, x + own, 1);
        move(self, front, forward ? front->count : front->own_count, false, at);
    }
}

static void sweep_shares(const xgi_substitution *self, bool forward, double *vector) {
    if (self->share_count == 1)
        return;
#pragma omp parallel for num_threads((int)self->share_count)
    for (size_t k = 0; k < self->share_count; k++)
        sweep(self, k, forward,
              (vectors){xgi_column(self->gathered, k), vector, forward ? xgi_column(self->spills, k) : vector});
}

static void add_spills(const xgi_substitution *self, double *vector) {
    const size_t *first = self->matrix->first;
    for (size_t node = 0; self->share_count > 1 && node < self->matrix->count; node++)
        for (size_t k = 0; self->share_of[node] == TRUNK && k < self->share_count; k++)
            for (size_t c = first[node]; c < first[node + 1]; c++) {
                vector[c] += xgi_column(self->spills, k)[c];
                xgi_column(self->spills, k)[c] = 0;
            }
}

void xgi_substitute_in_tree(const xgi_substitution *self, double *vector) {
    sweep_shares(self, true, vector);
    add_spills(self, vector);
    sweep(self, TRUNK, true, (vectors){self->gathered.data, vector, vector});
    sweep(self, TRUNK, false, (vectors){self->gathered.data, vector, vector});
    sweep_shares(self, false, vector);
}
