/* A plane domain: its loops are checked and measured, and it is cut into tiles. */
#include "pde/geometry/tiling.h"

static bool find_hole_centres(xgi_arena *arena, xgi_outline *outline, xgi_domain *domain) {
    double *centres = XGI_NEW(arena, double, 2 * domain->hole_count);
    for (size_t hole = 0; centres && hole < domain->hole_count; hole++) {
        xgi_point_store(outline->origin + xgi_hole_centre(outline, hole + 1), centres + 2 * hole);
        outline->hole_centres[hole] = xgi_xy(centres[2 * hole], centres[2 * hole + 1]) - outline->origin;
    }
    domain->hole_centres = centres;
    return centres != NULL;
}

const xgi_domain *xgi_domain_planar(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation) {
    xgi_domain *domain = XGI_NEW(arena, xgi_domain, 1);
    xgi_tiling *tiling = XGI_NEW(arena, xgi_tiling, 1);
    if (!domain || !tiling)
        return NULL;
    xgi_outline *outline = &tiling->outline;
    if (!xgi_outline_new(arena, loop_count, loops, operation, outline))
        return NULL;
    *domain = (xgi_domain){.dimension = 2,
                           .edge_count = outline->count,
                           .vertex_count = outline->count,
                           .hole_count = loop_count - 1,
                           .edges = outline->edges,
                           .vertices = outline->vertices,
                           .measure = outline->area,
                           .diameter = xgi_outline_diameter(outline),
                           .tiling = tiling};
    for (size_t k = 0; k < outline->count; k++)
        domain->boundary_measure += outline->curves[k].length;
    const double *low = outline->tree.bounds[1].low, *high = outline->tree.bounds[1].high;
    xgi_point_store(outline->origin + xgi_xy(low[0], low[1]), domain->low);
    xgi_point_store(outline->origin + xgi_xy(high[0], high[1]), domain->high);
    if (!find_hole_centres(arena, outline, domain) || !xgi_tiling_cut(arena, tiling) ||
        !xgi_tiling_make_patches(arena, tiling) || !xgi_tiling_fill_buckets(arena, tiling))
        return NULL;
    domain->tile_count = tiling->count;
    return domain;
}
