#include "pde/geometry/recentre.h"

#include "pde/geometry/tiling.h"

const xgi_domain *xgi_with_hole_centres(xgi_arena *arena, const xgi_domain *domain, const double *centres) {
    const size_t count = domain->hole_count;
    if (count == 0)
        return domain;
    xgi_domain *moved = xgi_duplicate(arena, domain, 1, sizeof *moved);
    xgi_tiling *tiling = xgi_duplicate(arena, domain->tiling, 1, sizeof *tiling);
    xgi_point *points = XGI_NEW(arena, xgi_point, count);
    const double *copy = xgi_duplicate(arena, centres, 2 * count, sizeof *copy);
    if (!moved || !tiling || !points || !copy)
        return NULL;
    for (size_t hole = 0; hole < count; hole++)
        points[hole] = xgi_xy(centres[2 * hole], centres[2 * hole + 1]) - tiling->outline.origin;
    tiling->outline.hole_centres = points;
    moved->hole_centres = copy;
    moved->tiling = tiling;
    return moved;
}
