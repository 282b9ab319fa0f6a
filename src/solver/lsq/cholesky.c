/* Supernodal Cholesky, looking left. A front gathers its own columns of the matrix, subtracts the products of the
 * earlier fronts' rows, and is factored. A thread starts at a leaf, and climbs for as long as it is the last to finish
 * a child. Large fronts are cut into strips for the threads that have run out of leaves. Every sum has a fixed order,
 * so the result does not depend on timing. */
#include "solver/lsq/fronts.h"

#include <math.h>
#include <omp.h>

/* The columns that a thread takes of a large front, and the most of a product on the diagonal, which is half wasted. */
enum { STRIP = 240, DIAGONAL_STRIP = 48 };

/* The first shift of the diagonal, and the factor by which it grows while a pivot is not positive. */
static const double first_shift = 2e-15, shift_growth = 100, last_shift = 1e-4;

struct xgi_cholesky {
    xgi_arena *arena;
    const xgi_block_matrix *matrix;
    xgi_front_tree tree;
    atomic_size_t *waiting; /* for children, by front */
    xgi_substitution *substitution;
    xgi_team *team;
    double shift;
    atomic_bool indefinite;
};

xgi_cholesky *xgi_cholesky_plan(xgi_arena *arena, const xgi_block_matrix *matrix) {
    xgi_cholesky *self = XGI_NEW(arena, xgi_cholesky, 1);
    if (!self || !xgi_find_fronts(arena, matrix, &self->tree))
        return NULL;
    self->arena = arena;
    self->matrix = matrix;
    self->waiting = XGI_NEW(arena, atomic_size_t, self->tree.count);
    return self->waiting ? self : NULL;
}

size_t xgi_cholesky_size(const xgi_cholesky *factor) {
    size_t size = 0;
    for (size_t f = 0; f < factor->tree.count; f++)
        size += factor->tree.fronts[f].size * factor->tree.fronts[f].own_size;
    return size;
}

/* `offsets` has the first row of each of the front's nodes. */
static void add_own_columns(const xgi_cholesky *self, size_t f, const size_t *offsets) {
    const xgi_block_matrix *matrix = self->matrix;
    const xgi_front *front = &self->tree.fronts[f];
    for (size_t k = 0; k < front->own_count; k++) {
        const size_t node = front->nodes[k], width = xgi_node_width(self->matrix, node);
        const xgi_matrix columns = xgi_columns_of(front->factor, offsets[node], width);
        matrix->add_block(matrix->context, node, SIZE_MAX, xgi_rows_of(columns, offsets[node], width));
        for (size_t c = 0; c < width; c++)
            xgi_column(columns, c)[offsets[node] + c] += self->shift;
        for (size_t place = matrix->first_neighbour[node]; place < matrix->first_neighbour[node + 1]; place++) {
            const size_t other = matrix->neighbours[place];
            if (self->tree.turns[other] >= self->tree.turns[node])
                matrix->add_block(matrix->context, node, place,
                                  xgi_rows_of(columns, offsets[other], xgi_node_width(self->matrix, other)));
        }
    }
}

/* Rows that follow one another both in an earlier front and in the one that it updates. */
typedef struct {
    size_t from, to, count;
} run;

/* The run from a node of the earlier front on, which moves past it. */
static run next_run(const xgi_cholesky *self, const xgi_front *earlier, const size_t *offsets, xgi_update *at) {
    run found = {at->row, offsets[earlier->nodes[at->node]], 0};
    for (; at->node < earlier->count && offsets[earlier->nodes[at->node]] == found.to + found.count; at->node++)
        found.count += xgi_node_width(self->matrix, earlier->nodes[at->node]);
    at->row += found.count;
    return found;
}

static void subtract_runs(const xgi_cholesky *self, xgi_matrix source, run rows, run columns, xgi_matrix target) {
    xgi_form_product(self->team->workers->set,
                     &(xgi_product){xgi_rows_of(source, rows.from, rows.count),
                                    xgi_rows_of(source, columns.from, columns.count), -1, true, true},
                     xgi_rows_of(xgi_columns_of(target, columns.to, columns.count), rows.to, rows.count));
}

/* Subtracts a run's rows, times their transpose, from the columns first ... end - 1 of a lower triangle. */
static void subtract_on_diagonal(const xgi_cholesky *self, xgi_matrix source, run rows, size_t first, size_t end,
                                 xgi_matrix target) {
    const size_t width = source.columns < STRIP ? DIAGONAL_STRIP : STRIP;
    for (; first < end; first += width) {
        const size_t skipped = first - rows.to;
        subtract_runs(self, source, (run){rows.from + skipped, first, rows.count - skipped},
                      (run){rows.from + skipped, first, end - first < width ? end - first : width}, target);
    }
}

static void update_strip(const xgi_cholesky *self, size_t f, const size_t *offsets, size_t first, size_t end) {
    const xgi_front *front = &self->tree.fronts[f];
    const xgi_matrix target = front->factor;
    for (size_t u = 0; u < front->update_count; u++) {
        xgi_update at = front->updates[u];
        const xgi_front *earlier = &self->tree.fronts[at.front];
        const xgi_matrix source = earlier->factor;
        while (at.node < earlier->count && offsets[earlier->nodes[at.node]] < end) {
            const run own = next_run(self, earlier, offsets, &at);
            const size_t low = own.to > first ? own.to : first,
                         high = own.to + own.count < end ? own.to + own.count : end;
            subtract_on_diagonal(self, source, own, low, high, target);
            for (xgi_update below = at; low < high && below.node < earlier->count;)
                subtract_runs(self, source, next_run(self, earlier, offsets, &below),
                              (run){own.from + (low - own.to), low, high - low}, target);
        }
    }
}

/* Factors columns that start on the diagonal. */
static bool factor_panel(xgi_cholesky *self, const xgi_worker *worker, xgi_matrix panel) {
    if (panel.columns <= 1) {
        if (panel.columns == 1 && !(*panel.data > 0)) {
            self->indefinite = true;
            return false;
        }
        if (panel.columns == 1)
            cblas_dscal((blasint)panel.rows, 1 / sqrt(*panel.data), panel.data, 1);
        return true;
    }
    const size_t half = xgi_left_half(panel.columns);
    const xgi_matrix left = xgi_columns_of(panel, 0, half);
    if (!factor_panel(self, worker, left) || (panel.columns > STRIP && xgi_team_halts(self->team, worker)))
        return false;
    const run all = {0, 0, panel.rows};
    for (size_t first = half + STRIP; first < panel.columns; first += STRIP) {
#pragma omp task
        subtract_on_diagonal(self, left, all, first, first + STRIP < panel.columns ? first + STRIP : panel.columns,
                             panel);
    }
    subtract_on_diagonal(self, left, all, half, half + STRIP < panel.columns ? half + STRIP : panel.columns, panel);
    if (half + STRIP < panel.columns) {
#pragma omp taskwait
    }
    return factor_panel(self, worker, xgi_below(xgi_columns_of(panel, half, panel.columns - half), half));
}

static bool factor_front(xgi_cholesky *self, const xgi_worker *worker, size_t f, size_t *offsets) {
    const xgi_front *front = &self->tree.fronts[f];
    const xgi_matrix factor = front->factor;
    memset(factor.data, 0, factor.stride * factor.columns * sizeof(double));
    for (size_t k = 0, row = 0; k < front->count; row += xgi_node_width(self->matrix, front->nodes[k++]))
        offsets[front->nodes[k]] = row;
    add_own_columns(self, f, offsets);
    for (size_t first = 0; first < front->own_size && !xgi_team_halts(self->team, worker); first += STRIP) {
#pragma omp task if (front->own_size > STRIP && self->team->count > 1)
        update_strip(self, f, offsets, first, first + STRIP < front->own_size ? first + STRIP : front->own_size);
    }
#pragma omp taskwait
    return !self->team->halted && factor_panel(self, worker, factor);
}

static bool climb(void *context, xgi_worker *worker, size_t f) {
    xgi_cholesky *self = context;
    if (self->tree.fronts[f].child_count > 0)
        return true;
    size_t *offsets = XGI_TAKE(worker, size_t, self->matrix->count);
    do {
        if (!offsets || self->indefinite || !factor_front(self, worker, f, offsets))
            return false;
        f = self->tree.fronts[f].parent;
    } while (f != SIZE_MAX && --self->waiting[f] == 0);
    return true;
}

/* Pages that are never touched cost nothing, so there is some to spare. */
static double *make_room(xgi_factor_room *room, size_t size) {
    if (!room->numbers || size > room->size) {
        xgi_arena_clear(&room->arena);
        room->size = size + size / 2;
        room->numbers = XGI_NEW(&room->arena, double, room->size);
    }
    return room->numbers;
}

bool xgi_cholesky_factor(xgi_cholesky *factor, xgi_team *team, xgi_factor_room *room) {
    xgi_front *fronts = factor->tree.fronts;
    double *numbers = make_room(room, xgi_cholesky_size(factor));
    if (!numbers ||
        !(factor->substitution = xgi_substitution_new(factor->arena, factor->matrix, &factor->tree, team->count)))
        return false;
    for (size_t f = 0; f < factor->tree.count; numbers += fronts[f].size * fronts[f].own_size, f++)
        fronts[f].factor = (xgi_matrix){fronts[f].size, fronts[f].own_size, fronts[f].size, numbers};
    factor->team = team;
    for (factor->shift = first_shift; factor->shift < last_shift; factor->shift *= shift_growth) {
        factor->indefinite = false;
        for (size_t f = 0; f < factor->tree.count; f++)
            factor->waiting[f] = fronts[f].child_count;
        const bool done = xgi_team_run(team, factor->tree.count, climb, factor);
        if (done || team->halted || team->error->failed)
            return done;
    }
    return XGI_FAIL(team->error, "xg_solve: the normal equations are not finite");
}

void xgi_cholesky_solve(xgi_cholesky *factor, xgi_matrix columns) {
    xgi_substitute_in_tree(factor->substitution, columns);
}
