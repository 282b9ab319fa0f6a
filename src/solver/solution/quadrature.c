#include "solver/solution/quadrature.h"

#include "solver/solution/cells.h"
#include "solver/solution/sampling.h"

/* Fewer cells than this are split at once, for an integrand with features of its own. */
enum { LEAST_CELLS = 16 };

/* The points that a graded rule has more. */
enum { GRADED_ORDER = 4 };

typedef struct {
    xgi_patch_layout layout;
    size_t least_order;
} patch_cells;

/* Where the patch has singular functions. Far smaller cells would put graded nodes on the edges, by rounding. */
static bool is_singular(const patch_cells *self, const xgi_cell_map *map) {
    const size_t patch = xgi_patch_of_cell(map->cell), axis = map->flat_axis == 0;
    const xgi_box *whole = &self->layout.boxes[patch];
    return map->is_at_vertex && axis < self->layout.domain->dimension &&
           self->layout.pieces->functions[patch].basis.use_count > 1 &&
           map->box.high[axis] > 2e-3 * (whole->high[axis] - whole->low[axis]);
}

/* Degree + 1 points integrate a square of the solution. */
static size_t order_on(const patch_cells *self, size_t patch) {
    const size_t even = (self->layout.pieces->functions[patch].basis.degree + 2) / 2 * 2;
    return even > self->least_order ? even : self->least_order;
}

static xgi_cell_rule rule_of(const void *context, const xgi_cell *cell) {
    const patch_cells *self = context;
    const xgi_cell_map map = xgi_map_of_cell(&self->layout, cell);
    const bool graded = is_singular(self, &map);
    const unsigned flat = map.flat_axis == XGI_NONE ? 0 : 1U << map.flat_axis;
    return (xgi_cell_rule){order_on(self, xgi_patch_of_cell(cell)) + (graded ? GRADED_ORDER : 0),
                           (1U << self->layout.domain->dimension) - 1 - flat, graded};
}

static void map_points(const void *context, const xgi_cell *cell, const xgi_cell_points *points) {
    const xgi_cell_map map = xgi_map_of_cell(&((const patch_cells *)context)->layout, cell);
    for (size_t p = 0; p < points->count; p++) {
        points->jacobians[p] = xgi_map_cell(&map, points->fractions[p], &points->places[p]);
        points->pieces[p] = xgi_patch_of_cell(cell);
    }
}

static size_t split_cell(const void *context, const xgi_cell *cell, unsigned axes, xgi_cell children[8]) {
    return xgi_split_patch_cell(&((const patch_cells *)context)->layout, cell, axes, children);
}

static bool prepare(xgi_arena *arena, const xg_solution *solution, patch_cells *cells, xgi_cell_family *family) {
    const xgi_pieces *pieces = xgi_piecewise_pieces(solution->piecewise);
    if (!xgi_lay_out_patches(arena, solution->problem->domain, pieces, &cells->layout))
        return false;
    size_t order = 0;
    for (size_t patch = 0; patch < pieces->count; patch++)
        order = order_on(cells, patch) > order ? order_on(cells, patch) : order;
    *family = (xgi_cell_family){cells, rule_of, map_points, split_cell, order + GRADED_ORDER, true};
    return true;
}

static bool split_if_few(xgi_arena *arena, const xgi_patch_layout *layout, xgi_mesh *mesh) {
    if (mesh->count >= LEAST_CELLS || layout->domain->dimension == 3)
        return true;
    const xgi_mesh whole = *mesh;
    *mesh = (xgi_mesh){0};
    for (size_t k = 0; k < whole.count; k++) {
        xgi_cell children[8];
        const size_t count = xgi_split_patch_cell(layout, &whole.cells[k], XGI_EVERY_AXIS, children);
        if (!xgi_mesh_join(arena, mesh, count > 0 ? &(xgi_mesh){count, children} : &(xgi_mesh){1, &whole.cells[k]}))
            return false;
    }
    return true;
}

bool xgi_integrate_on_patches(const xg_solution *solution, const xgi_integrand *integrand, xg_region region,
                              xgi_integral *integral) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    patch_cells cells = {.least_order = xgi_first_order(problem->dimension, integrand->tolerance)};
    xgi_cell_family family;
    xgi_mesh mesh;
    xgi_rule point;
    *integral = (xgi_integral){0};
    if (region.kind == XGI_REGION_POINT) {
        if (xgi_region_rule(&scratch, problem, region, &point))
            xgi_sample_places(solution, integrand->evaluator, &(xgi_selection){1, point.places, (size_t[]){0}, NULL},
                              (xgi_value_table){&integral->value, 1, 1});
    } else if (prepare(&scratch, solution, &cells, &family) &&
               xgi_cover_with_patches(&scratch, &cells.layout, region, &mesh) &&
               split_if_few(&scratch, &cells.layout, &mesh))
        xgi_integrate_on_cells(&scratch, problem->domain, &family, integrand, mesh, integral);
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}

double xgi_rms_on_patches(const xg_solution *solution, const xgi_evaluator *evaluator) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    patch_cells cells = {.least_order = 2};
    xgi_cell_family family;
    xgi_mesh mesh;
    const bool ready = prepare(&scratch, solution, &cells, &family) &&
                       xgi_cover_with_patches(&scratch, &cells.layout, (xg_region){.kind = XGI_REGION_INSIDE}, &mesh);
    xgi_cell_summer *summer = ready ? xgi_cell_summer_new(&scratch, &family, evaluator, false) : NULL;
    const double norm = summer ? xgi_norm_on_cells(summer, &mesh) / sqrt(problem->domain->measure) : NAN;
    xgi_arena_clear(&scratch);
    return norm;
}
