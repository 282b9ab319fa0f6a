/* The maps from cells to places. Doubles are dense near 0 only, so every vertex has patches that start at it: an edge
 * or interval is patch 0, and its halves, each measured from its own end, are patches 1 and 2. */
#include "pde/geometry/cell.h"

#include "pde/geometry/box.h"
#include "pde/geometry/tiling.h"

enum { WHOLE, FIRST_HALF, SECOND_HALF };

static size_t dimension_of(const xgi_domain *domain, const xgi_cell *cell) {
    const size_t dimension = domain->dimension - (cell->part != XGI_INSIDE);
    return dimension < 3 ? dimension : 3;
}

xgi_patch_kind xgi_cell_kind(const xgi_domain *domain, const xgi_cell *cell) {
    const size_t dimension = dimension_of(domain, cell);
    if (domain->tiling && dimension == 2) {
        const xgi_quadrilateral *patch = &domain->tiling->patches[cell->patch];
        return (xgi_patch_kind){2, patch->vertex != XGI_NONE, patch->vertex, patch->first_child, patch->child_count};
    }
    if (cell->patch == WHOLE)
        return (xgi_patch_kind){dimension, false, XGI_NONE, FIRST_HALF, dimension == 1 ? 2 : 0};
    if (!domain->tiling)
        return (xgi_patch_kind){1, true, XGI_NONE, 0, 0};
    const xgi_edge *edge = &domain->edges[cell->part];
    return (xgi_patch_kind){1, true, cell->patch == FIRST_HALF ? edge->from : edge->to, 0, 0};
}

xgi_cell xgi_cell_whole(size_t part, size_t patch) {
    return (xgi_cell){part, patch, {0, 0, 0}, {1, 1, 1}};
}

static xgi_sample sample_tile(const xgi_tiling *tiling, const xgi_quadrilateral *patch, double s, double t) {
    const xgi_tile *tile = &tiling->tiles[patch->tile];
    const xgi_point *z = patch->corners, twist = z[0] - z[1] + z[2] - z[3];
    const xgi_point along[] = {z[1] - z[0] + t * twist, z[3] - z[0] + s * twist};
    const xgi_tile_jet jet = xgi_tile_map(tile, patch->origin, z[0] + s * along[0] + t * (z[3] - z[0]));
    const xgi_point corner = tile->corners[patch->origin].at;
    const xgi_point anchor = patch->vertex != XGI_NONE ? corner : xgi_tile_anchor(tile, corner + jet.value);
    xgi_sample sample = {.place = xgi_place_at(tiling, patch->tile, anchor, (corner - anchor) + jet.value),
                         .jacobian = xgi_cross(jet.derivatives[0], jet.derivatives[1]) * xgi_cross(along[0], along[1])};
    for (size_t axis = 0; axis < 2; axis++)
        sample.speeds[axis] =
            xgi_length(creal(along[axis]) * jet.derivatives[0] + cimag(along[axis]) * jet.derivatives[1]);
    return sample;
}

static xgi_sample sample_line(const xgi_domain *domain, const xgi_cell *cell, double s) {
    const double length = domain->tiling ? domain->edges[cell->part].measure : domain->measure;
    const double speed = cell->patch == WHOLE ? length : length / 2;
    const bool backwards = cell->patch == WHOLE ? s > 0.5 : cell->patch == SECOND_HALF;
    const double distance = speed * (cell->patch == WHOLE && backwards ? 1 - s : s);
    xgi_sample sample = {.speeds = {speed}, .jacobian = speed};
    if (domain->tiling) {
        sample.place = xgi_place_along(domain->tiling, cell->part, backwards, distance);
    } else {
        sample.place.anchor[0] = backwards ? domain->high[0] : domain->low[0];
        sample.place.offset[0] = backwards ? -distance : distance;
    }
    return sample;
}

static xgi_sample sample_box(const xgi_domain *domain, size_t part, const double *fractions) {
    xgi_sample sample = {.jacobian = part == XGI_INSIDE ? domain->measure : domain->edges[part].measure};
    sample.place = xgi_box_place(domain, part, fractions, sample.speeds);
    return sample;
}

xgi_sample xgi_cell_sample(const xgi_domain *domain, const xgi_cell *cell, const double *coordinates) {
    const size_t dimension = dimension_of(domain, cell);
    double at[3] = {0};
    for (size_t axis = 0; axis < dimension; axis++)
        at[axis] = cell->low[axis] + coordinates[axis] * (cell->high[axis] - cell->low[axis]);
    xgi_sample sample = dimension == 1 ? sample_line(domain, cell, at[0])
                        : domain->tiling
                            ? sample_tile(domain->tiling, &domain->tiling->patches[cell->patch], at[0], at[1])
                            : sample_box(domain, cell->part, at);
    for (size_t axis = 0; axis < dimension; axis++) {
        sample.speeds[axis] *= cell->high[axis] - cell->low[axis];
        sample.jacobian *= cell->high[axis] - cell->low[axis];
    }
    return sample;
}

xgi_place xgi_cell_place(const xgi_domain *domain, const xgi_cell *cell, const double *coordinates) {
    return xgi_cell_sample(domain, cell, coordinates).place;
}

double xgi_cell_length(const xgi_domain *domain, const xgi_cell *cell, size_t axis) {
    double low_side[3] = {0, 0, 0}, high_side[3] = {1, 1, 1};
    low_side[axis] = high_side[axis] = 0.5;
    return fmax(xgi_cell_sample(domain, cell, low_side).speeds[axis],
                xgi_cell_sample(domain, cell, high_side).speeds[axis]);
}

double xgi_cell_size(const xgi_domain *domain, const xgi_cell *cell) {
    double size = 0;
    for (size_t axis = 0; axis < dimension_of(domain, cell); axis++)
        size = fmax(size, xgi_cell_length(domain, cell, axis));
    return size;
}
