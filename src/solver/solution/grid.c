/* A patch of a straight tile is convex, and so is the set of points that have one anchor. A square whose four corners
 * agree in both therefore agrees throughout. */
#include "solver/solution/grid.h"

/* A node costs as much as a point without the grid. Coarser grids have few squares within one patch, and finer ones
 * leave the cache. */
enum { POINTS_OF_NODE = 16, LEAST_SIDE = 48, MOST_SIDE = 400, NODES_OF_PATCH = 32 };

/* The grid overhangs the domain by these fractions of a square, which keeps its lines off the patches' sides. */
static const double overhang[] = {0.381966, 0.414214};

static bool same_site(const xgi_site *a, const xgi_site *b) {
    return a->patch == b->patch && a->anchor[0] == b->anchor[0] && a->anchor[1] == b->anchor[1];
}

static bool is_clear_of_corners(const xg_solution *solution, xgi_point point, double clearance) {
    const xgi_domain *domain = solution->problem->domain;
    for (size_t k = 0; solution->has_near && k < domain->vertex_count; k++) {
        const double radius = solution->near_radii[k], *at = domain->vertices[k].at;
        if (radius > 0 && xgi_squared(point - xgi_xy(at[0], at[1])) <= (radius + clearance) * (radius + clearance))
            return false;
    }
    return true;
}

/* Its patch is XGI_NONE if no square with this corner may take the shortcut. */
static xgi_site site_at(const xg_solution *solution, const xgi_patch_grid *grid, size_t column, size_t row) {
    const xgi_partition *partition = &xgi_piecewise_pieces(solution->piecewise)->partition;
    const xgi_tiling *tiling = solution->problem->domain->tiling;
    const xgi_point point =
        xgi_xy(grid->low[0] + (double)column / grid->density[0], grid->low[1] + (double)row / grid->density[1]);
    const xgi_point z = point - tiling->outline.origin;
    double margin;
    xgi_site site = {xgi_tiling_find(tiling, z, &margin), XGI_NONE, {0, 0}};
    if (!(margin > 4 * tiling->outline.tolerance) || partition->roots[partition->first_candidate[site.tile]].curved ||
        !is_clear_of_corners(solution, point, 1 / grid->density[0] + 1 / grid->density[1]))
        return site;
    const xgi_point anchor = xgi_tile_anchor(&tiling->tiles[site.tile], z);
    const xgi_place place = xgi_place_at(tiling, site.tile, anchor, z - anchor);
    xgi_point_store(anchor, site.anchor);
    site.patch = xgi_partition_find(partition, site.tile, place.anchor, place.offset);
    return site;
}

/* Squares in a row, or one above the other, share their site if they can. */
static bool fill_row(xgi_arena *arena, xgi_patch_grid *grid, size_t row, const xgi_site *below, const xgi_site *above,
                     size_t *count) {
    uint32_t *squares = grid->squares + row * grid->side;
    for (size_t k = 0; k + 1 < grid->side; k++) {
        if (below[k].patch == XGI_NONE || !same_site(&below[k], &below[k + 1]) || !same_site(&below[k], &above[k]) ||
            !same_site(&below[k], &above[k + 1]))
            continue;
        const uint32_t left = k > 0 ? squares[k - 1] : 0, lower = row > 0 ? (squares - grid->side)[k] : 0;
        if ((squares[k] = lower > 0 ? lower : left) > 0)
            continue;
        if (!(grid->sites = xgi_extend(arena, grid->sites, *count, sizeof *grid->sites)))
            return false;
        grid->sites[*count] = below[k];
        squares[k] = (uint32_t)(*count)++;
    }
    return true;
}

bool xgi_patch_grid_new(xgi_arena *arena, const xg_solution *solution, size_t points, xgi_patch_grid *grid) {
    const xgi_pieces *pieces = solution->piecewise ? xgi_piecewise_pieces(solution->piecewise) : NULL;
    const xgi_domain *domain = solution->problem->domain;
    const size_t side = (size_t)fmin(sqrt((double)points / POINTS_OF_NODE), MOST_SIDE);
    *grid = (xgi_patch_grid){0};
    if (!pieces || !domain->tiling || pieces->partition.middles || side < LEAST_SIDE ||
        side * side < NODES_OF_PATCH * pieces->count)
        return true;
    *grid = (xgi_patch_grid){.side = side,
                             .squares = XGI_NEW(arena, uint32_t, side * side),
                             .sites = xgi_extend(arena, NULL, 0, sizeof(xgi_site))};
    xgi_site *nodes = XGI_NEW(arena, xgi_site, side * side);
    if (!grid->squares || !grid->sites || !nodes)
        return false;
    xgi_point_store(domain->tiling->outline.origin, grid->origin);
    for (size_t axis = 0; axis < 2; axis++) {
        grid->density[axis] = ((double)side - 1.7) / (domain->high[axis] - domain->low[axis]);
        grid->low[axis] = domain->low[axis] - overhang[axis] / grid->density[axis];
    }
#pragma omp parallel for num_threads((int)solution->threads)
    for (size_t row = 0; row < side; row++)
        for (size_t column = 0; column < side; column++)
            nodes[row * side + column] = site_at(solution, grid, column, row);
    for (size_t row = 0, count = 1; row + 1 < side; row++)
        if (!fill_row(arena, grid, row, nodes + row * side, nodes + (row + 1) * side, &count))
            return false;
    return true;
}
