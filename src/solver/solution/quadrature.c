/* A cell gets a tensor Gauss rule. At a vertex where the integrand may be singular it gets Duffy's, with the distance
 * from the vertex as the cube of the nodes: r^(2 lambda - 2) r dr is then smooth, or at least t^2, for lambda >= 1/2.
 */
#include "solver/solution/quadrature.h"

#include "solver/solution/cells.h"
#include "solver/solution/sampling.h"

enum { MOST_ORDER = XGI_MAX_DEGREE + 10, BATCH = 8192 };
/* Fewer cells than this are split at once, for an integrand with features of its own. */
enum { LEAST_CELLS = 16 };
/* The points that refinement may use, beyond the first cells' own. */
enum { SPARE_POINTS = 2000000 };

typedef struct {
    xgi_patch_layout layout;
    const xgi_evaluator *evaluator;
    size_t least_order;
    struct gauss_rule {
        double nodes[MOST_ORDER], weights[MOST_ORDER];
    } * gauss; /* by order, once it is needed */
    /* Points that wait to be evaluated, with room for a batch and one more cell. */
    size_t count, *patches;
    xgi_place *places;
    double *weights, *values;
} patch_rule;

static bool prepare(xgi_arena *arena, const xg_solution *solution, const xgi_evaluator *evaluator, size_t least_order,
                    patch_rule *self) {
    const xgi_pieces *pieces = xgi_piecewise_pieces(solution->piecewise);
    size_t order = least_order;
    for (size_t k = 0; k < pieces->count; k++)
        order = pieces->functions[k].basis.degree > order ? pieces->functions[k].basis.degree : order;
    const size_t room = BATCH + 2 * (size_t)pow((double)order + 8, (double)pieces->partition.dimension);
    *self = (patch_rule){.evaluator = evaluator,
                         .least_order = least_order,
                         .gauss = XGI_NEW(arena, struct gauss_rule, MOST_ORDER + 1),
                         .patches = XGI_NEW(arena, size_t, room),
                         .places = XGI_NEW(arena, xgi_place, room),
                         .weights = XGI_NEW(arena, double, room),
                         .values = xgi_allocate(arena, room, evaluator->entry_count * sizeof(double))};
    return self->gauss && self->patches && self->places && self->weights && self->values &&
           xgi_lay_out_patches(arena, solution->problem->domain, pieces, &self->layout);
}

/* Where the patch has singular functions, or refinement has closed in on the vertex. */
static bool is_singular(const patch_rule *self, const xgi_cell_map *map) {
    const size_t patch = xgi_patch_of_cell(map->cell), axis = map->flat_axis == 0;
    const xgi_box *whole = &self->layout.boxes[patch];
    return map->is_at_vertex && axis < self->layout.domain->dimension &&
           (self->layout.pieces->functions[patch].basis.use_count > 1 ||
            map->box.high[axis] < 0.1 * (whole->high[axis] - whole->low[axis]));
}

static void add_point(patch_rule *self, const xgi_cell_map *map, const double *fractions, double weight) {
    self->patches[self->count] = xgi_patch_of_cell(map->cell);
    self->weights[self->count] = weight * xgi_map_cell(map, fractions, &self->places[self->count]);
    self->count++;
}

static void add_graded_rule(patch_rule *self, const xgi_cell_map *map, size_t order) {
    const struct gauss_rule *rule = &self->gauss[order];
    const bool on_line = map->flat_axis != XGI_NONE || self->layout.domain->dimension == 1;
    for (size_t i = 0; i < order; i++) {
        const double t = rule->nodes[i], r = t * t * t, weight = 3 * t * t * rule->weights[i];
        if (on_line)
            add_point(self, map, (double[]){r, r, 0}, weight);
        for (size_t j = 0; !on_line && j < order; j++) {
            add_point(self, map, (double[]){r, r * rule->nodes[j], 0}, weight * r * rule->weights[j]);
            add_point(self, map, (double[]){r * rule->nodes[j], r, 0}, weight * r * rule->weights[j]);
        }
    }
}

static void add_tensor_rule(patch_rule *self, const xgi_cell_map *map, size_t order) {
    const struct gauss_rule *rule = &self->gauss[order];
    size_t counts[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        counts[axis] = axis < self->layout.domain->dimension && axis != map->flat_axis ? order : 1;
    for (size_t k = 0; k < counts[2]; k++)
        for (size_t j = 0; j < counts[1]; j++)
            for (size_t i = 0; i < counts[0]; i++)
                add_point(self, map, (double[]){rule->nodes[i], rule->nodes[j], rule->nodes[k]},
                          (counts[0] > 1 ? rule->weights[i] : 1) * (counts[1] > 1 ? rule->weights[j] : 1) *
                              (counts[2] > 1 ? rule->weights[k] : 1));
}

/* Degree + 1 points integrate a square of the solution. An even order keeps off the middle, where data may jump. */
static void add_cell(patch_rule *self, const xgi_cell *cell, bool finer) {
    const xgi_cell_map map = xgi_map_of_cell(&self->layout, cell);
    const bool singular = is_singular(self, &map);
    const size_t even = (self->layout.pieces->functions[xgi_patch_of_cell(cell)].basis.degree + 2) / 2 * 2;
    const size_t order = (even > self->least_order ? even : self->least_order) + (singular ? 4 : 0) + (finer ? 2 : 0);
    if (self->gauss[order].weights[0] == 0)
        xgi_gauss_legendre(order, self->gauss[order].nodes, self->gauss[order].weights);
    (singular ? add_graded_rule : add_tensor_rule)(self, &map, order);
}

/* Evaluates a batch of cells from `first` on, and returns their end. If there are sums, it notes their points. */
static size_t evaluate_cells(patch_rule *self, const xgi_mesh *mesh, size_t first, bool finer, xgi_cell_sum *sums) {
    for (self->count = 0; first < mesh->count && self->count < BATCH; first++) {
        const size_t before = self->count;
        add_cell(self, &mesh->cells[first], finer);
        if (sums)
            sums[first] = (xgi_cell_sum){.points = self->count - before};
    }
    xgi_evaluator_run_on(self->evaluator, &(xgi_selection){self->count, self->places, NULL, self->patches},
                         self->values);
    return first;
}

static bool sum_cells(void *context, const xgi_mesh *mesh, bool finer, xgi_cell_sum *sums) {
    patch_rule *self = context;
    for (size_t k = 0; k < mesh->count;)
        for (size_t end = evaluate_cells(self, mesh, k, finer, sums), p = 0; k < end; p += sums[k++].points)
            sums[k] = xgi_weighted_sum(sums[k].points, self->weights + p, self->values + p);
    return true;
}

static size_t split_cell(void *context, const xgi_cell *cell, xgi_cell children[8]) {
    return xgi_split_patch_cell(&((const patch_rule *)context)->layout, cell, children);
}

static double relative_size(void *context, const xgi_cell *cell) {
    const xgi_patch_layout *layout = &((const patch_rule *)context)->layout;
    const xgi_cell_map map = xgi_map_of_cell(layout, cell);
    xgi_place low, high;
    xgi_map_cell(&map, (double[]){0, 0, 0}, &low);
    xgi_map_cell(&map, (double[]){1, 1, 1}, &high);
    return xgi_place_distance(&low, &high) / layout->domain->diameter;
}

static bool split_if_few(xgi_arena *arena, const xgi_patch_layout *layout, xgi_mesh *mesh) {
    if (mesh->count >= LEAST_CELLS || layout->domain->dimension == 3)
        return true;
    const xgi_mesh whole = *mesh;
    *mesh = (xgi_mesh){0};
    for (size_t k = 0; k < whole.count; k++) {
        xgi_cell children[8];
        const size_t count = xgi_split_patch_cell(layout, &whole.cells[k], children);
        if (!xgi_mesh_join(arena, mesh, count > 0 ? &(xgi_mesh){count, children} : &(xgi_mesh){1, &whole.cells[k]}))
            return false;
    }
    return true;
}

bool xgi_integrate_on_patches(const xg_solution *solution, const xgi_evaluator *integrand, xg_region region,
                              double tolerance, xgi_integral *integral) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    patch_rule self;
    xgi_mesh mesh;
    xgi_rule point;
    *integral = (xgi_integral){0};
    if (region.kind == XGI_REGION_POINT) {
        if (xgi_region_rule(&scratch, problem, region, &point))
            xgi_sample_places(solution, integrand, &(xgi_selection){1, point.places, (size_t[]){0}, NULL},
                              (xgi_value_table){&integral->value, 1, 1});
    } else if (prepare(&scratch, solution, integrand, xgi_first_order(problem->dimension, tolerance), &self) &&
               xgi_cover_with_patches(&scratch, &self.layout, region, &mesh) &&
               split_if_few(&scratch, &self.layout, &mesh))
        xgi_refine_integral(&scratch, &(xgi_quadrature){&self, sum_cells, split_cell, relative_size, SPARE_POINTS},
                            mesh, tolerance, integral);
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}

double xgi_rms_on_patches(const xg_solution *solution, const xgi_evaluator *evaluator) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    patch_rule self;
    xgi_mesh mesh;
    const bool ready = prepare(&scratch, solution, evaluator, 0, &self) &&
                       xgi_cover_with_patches(&scratch, &self.layout, (xg_region){.kind = XGI_REGION_INSIDE}, &mesh);
    double norm = ready ? 0 : NAN;
    for (size_t k = 0; ready && k < mesh.count;) {
        k = evaluate_cells(&self, &mesh, k, true, NULL);
        for (size_t v = 0; v < evaluator->entry_count * self.count; v++)
            norm = hypot(norm, sqrt(self.weights[v % self.count] / problem->domain->measure) * self.values[v]);
    }
    xgi_arena_clear(&scratch);
    return norm;
}
