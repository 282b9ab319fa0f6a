/* Covering a part with cells, and splitting them. On a layer [r / 4, r] a Gauss rule of n points integrates r^lambda
 * with an error of about 9^-n; across a right angle it reaches about 6^-n. So layers shrink four times, and cells at a
 * vertex are halved until they are not much wider than a right angle. */
#include "pde/geometry/cell.h"
#include "pde/geometry/plane.h"

#include <float.h>

static const double LAYER_RATIO = 0.25;
static const double DEEPEST_LAYER = 1e-100; /* as a fraction of the patch; areas must not underflow */
static const double OVERSIZE = 1.25;        /* the factor by which a cell may exceed the size asked for */
static const double LEAST_ELLIPSE = 1.3;    /* see is_wide */

static bool touches_vertex(const xgi_patch_kind *kind, const xgi_cell *cell) {
    return kind->pointed && cell->low[0] == 0;
}

static xgi_cell slice(const xgi_cell *cell, size_t axis, double from, double to) {
    const double low = cell->low[axis], width = cell->high[axis] - low;
    xgi_cell part = *cell;
    part.low[axis] = low + from * width;
    part.high[axis] = to < 1 ? low + to * width : cell->high[axis];
    return part;
}

static bool can_cut(const xgi_patch_kind *kind, const xgi_cell *cell, size_t axis) {
    const double resolution = 16 * DBL_EPSILON * (kind->pointed && axis == 0 ? cell->high[0] : 1);
    return cell->high[axis] - cell->low[axis] > fmax(resolution, DEEPEST_LAYER);
}

/* Whether a plane cell at a vertex is too wide. Gauss rules converge across it at a rate set by the ellipse through the
 * vertex that has its foci at the ends of the far side; the ratio of its axis to that side is 1.41 for a right angle.
 */
static bool is_wide(const xgi_domain *domain, const xgi_patch_kind *kind, const xgi_cell *cell) {
    if (kind->dimension != 2 || !can_cut(kind, cell, 1))
        return false;
    xgi_point ends[2];
    for (size_t k = 0; k < 2; k++) {
        const xgi_place place = xgi_cell_place(domain, cell, (const double[3]){LAYER_RATIO, (double)k});
        ends[k] = xgi_xy(place.offset[0], place.offset[1]);
    }
    return xgi_length(ends[0]) + xgi_length(ends[1]) < LEAST_ELLIPSE * xgi_length(ends[1] - ends[0]);
}

/* Cuts each of the cells in two, and returns their new number. */
static size_t cut_all(xgi_cell *cells, size_t count, size_t axis, double fraction) {
    for (size_t k = 0; k < count; k++) {
        cells[count + k] = slice(&cells[k], axis, fraction, 1);
        cells[k] = slice(&cells[k], axis, 0, fraction);
    }
    return 2 * count;
}

size_t xgi_cell_cut(const xgi_domain *domain, const xgi_cell *cell, unsigned axes, xgi_cell children[8]) {
    const xgi_cell parent = *cell;
    const xgi_patch_kind kind = xgi_cell_kind(domain, &parent);
    for (size_t k = 0; k < kind.child_count; k++)
        children[k] = xgi_cell_whole(parent.part, kind.first_child + k);
    if (kind.child_count > 0)
        return kind.child_count;
    children[0] = parent;
    const bool at_vertex = touches_vertex(&kind, &parent);
    size_t count = 1;
    for (size_t k = 0; k < kind.dimension; k++) {
        const size_t axis = at_vertex ? kind.dimension - 1 - k : k;
        if ((axes >> axis & 1) && can_cut(&kind, &parent, axis))
            count = cut_all(children, count, axis, at_vertex && axis == 0 ? LAYER_RATIO : 0.5);
    }
    return count > 1 ? count : 0;
}

size_t xgi_cell_split(const xgi_domain *domain, const xgi_cell *cell, xgi_cell children[8]) {
    const xgi_patch_kind kind = xgi_cell_kind(domain, cell);
    unsigned axes = 0;
    if (kind.child_count == 0 && touches_vertex(&kind, cell))
        axes = !can_cut(&kind, cell, 0) ? 0 : is_wide(domain, &kind, cell) ? 3 : 1;
    else if (kind.child_count == 0) {
        const double size = xgi_cell_size(domain, cell);
        for (size_t axis = 0; axis < kind.dimension; axis++)
            axes |= (xgi_cell_length(domain, cell, axis) > 0.55 * size ? 1U : 0U) << axis;
    }
    return xgi_cell_cut(domain, cell, axes, children);
}

typedef struct {
    xgi_arena *arena;
    const xgi_domain *domain;
    double size;
    const unsigned *layers;
    xgi_mesh *mesh;
} cover;

static bool refuse_count(const cover *c) {
    return XGI_FAIL(c->arena->error, "quadrature: a mesh of size %g needs more than the limit of %d cells", c->size,
                    XGI_MAX_CELLS);
}

static bool add_cell(const cover *c, const xgi_cell *cell) {
    if (c->mesh->count == XGI_MAX_CELLS)
        return refuse_count(c);
    xgi_cell *cells = xgi_extend(c->arena, c->mesh->cells, c->mesh->count, sizeof *cells);
    if (!cells)
        return false;
    c->mesh->cells = cells;
    cells[c->mesh->count++] = *cell;
    return true;
}

static unsigned layers_at(const cover *c, const xgi_patch_kind *kind) {
    return c->layers && kind->vertex != XGI_NONE ? c->layers[kind->vertex] : 0;
}

static bool add_graded(const cover *c, const xgi_patch_kind *kind, xgi_cell cell) {
    const unsigned layers = touches_vertex(kind, &cell) ? layers_at(c, kind) : 0;
    if (layers > 0 && is_wide(c->domain, kind, &cell))
        return add_graded(c, kind, slice(&cell, 1, 0, 0.5)) && add_graded(c, kind, slice(&cell, 1, 0.5, 1));
    for (unsigned k = 0; k < layers && can_cut(kind, &cell, 0); k++) {
        const xgi_cell layer = slice(&cell, 0, LAYER_RATIO, 1);
        if (!add_cell(c, &layer))
            return false;
        cell = slice(&cell, 0, 0, LAYER_RATIO);
    }
    return add_cell(c, &cell);
}

/* Slices the cell evenly along this axis and the later ones. */
static bool add_sliced(const cover *c, const xgi_patch_kind *kind, const xgi_cell *cell, size_t axis) {
    if (axis == kind->dimension || axis == 3)
        return add_graded(c, kind, *cell);
    const double ratio = xgi_cell_length(c->domain, cell, axis) / c->size;
    if (ratio > XGI_MAX_CELLS)
        return refuse_count(c);
    const size_t count = ratio <= OVERSIZE ? 1 : (size_t)ceil(ratio - (OVERSIZE - 1));
    for (size_t k = 0; k < count; k++) {
        const xgi_cell part = slice(cell, axis, (double)k / (double)count, (double)(k + 1) / (double)count);
        if (!add_sliced(c, kind, &part, axis + 1))
            return false;
    }
    return true;
}

/* A patch that has children is used whole or not at all, so that a later split can still find its vertices. */
static bool add_patch(const cover *c, size_t part, size_t patch) {
    const xgi_cell cell = xgi_cell_whole(part, patch);
    const xgi_patch_kind kind = xgi_cell_kind(c->domain, &cell);
    bool replace = kind.child_count > 0 && xgi_cell_size(c->domain, &cell) > OVERSIZE * c->size;
    for (size_t k = 0; k < kind.child_count; k++) {
        const xgi_cell child = xgi_cell_whole(part, kind.first_child + k);
        const xgi_patch_kind child_kind = xgi_cell_kind(c->domain, &child);
        replace |= layers_at(c, &child_kind) > 0;
    }
    if (!replace)
        return kind.child_count > 0 ? add_cell(c, &cell) : add_sliced(c, &kind, &cell, 0);
    for (size_t k = 0; k < kind.child_count; k++)
        if (!add_patch(c, part, kind.first_child + k))
            return false;
    return true;
}

bool xgi_mesh_cover(xgi_arena *arena, const xgi_domain *domain, size_t part, double size, const unsigned *layers,
                    xgi_mesh *mesh) {
    *mesh = (xgi_mesh){0};
    if (part != XGI_INSIDE && part >= domain->edge_count)
        return XGI_FAIL(arena->error, "quadrature: there is no edge %zu, as the domain has %zu", part,
                        domain->edge_count);
    if (!(size > 0))
        return XGI_FAIL(arena->error, "quadrature: the size of the cells is %g, but must be positive", size);
    const cover c = {arena, domain, size, layers, mesh};
    for (size_t patch = 0; patch < (part == XGI_INSIDE ? domain->tile_count : 1); patch++)
        if (!add_patch(&c, part, patch))
            return false;
    return true;
}
