/* Values and integrals of expressions of a solution. */
#include "solver/solution/grid.h"
#include "solver/solution/quadrature.h"
#include "solver/solution/sampling.h"

#include <float.h>
#include <math.h>

/* The points that are located and evaluated at a time: so many for each patch that its vectors fill, within bounds. */
enum { LEAST_BATCH = 4096, POINTS_OF_PATCH = 64, MOST_BATCH = 1 << 18, PARALLEL_POINTS = 1024 };

static const xgi_evaluator *find_evaluator(const xg_solution *solution, xg_expr f, bool near, const char *operation) {
    xgi_evaluation *state = solution->evaluation;
    xg_problem *problem = solution->problem;
    for (size_t k = 0; k < XGI_CACHED_EXPRESSIONS; k++)
        if (state->cache[k].evaluator && state->cache[k].near == near && xgi_same(state->cache[k].key, f))
            return state->cache[k].evaluator;
    xgi_cached_expression *slot = &state->cache[state->next++ % XGI_CACHED_EXPRESSIONS];
    xgi_arena_clear(&slot->arena);
    *slot = (xgi_cached_expression){.key = f, .near = near, .arena.error = problem->error};
    slot->evaluator = xgi_compile_quantity(&slot->arena, solution, 1, &f, near, operation);
    return slot->evaluator;
}

static const xgi_evaluator *evaluator_of(const xg_solution *solution, xg_expr f, const char *operation) {
    return find_evaluator(solution, f, false, operation);
}

static bool is_scalar(const xg_solution *solution, const xgi_evaluator *evaluator, const char *operation) {
    return evaluator && (evaluator->entry_count == 1 ||
                         XGI_FAIL(solution->problem->error, "%s: needs a scalar, but the expression has %zu entries",
                                  operation, evaluator->entry_count));
}

typedef enum { OUTSIDE, FAR, NEAR } zone;

typedef struct {
    xgi_patch_grid grid;
    xgi_place *places;
    zone *zones;
    size_t *patches; /* where the grid has told them */
    size_t *indices, *chosen_patches;
} buffers;

/* The near fields equal the others away from the corners, but cost more, to find and to evaluate. */
static inline void locate_point(const xg_solution *solution, const double *points, size_t p, const buffers *room) {
    const double *point = points + p * solution->problem->dimension;
    xgi_place *place = &room->places[p];
    room->patches[p] = xgi_patch_grid_locate(&room->grid, point, place);
    if (room->patches[p] != XGI_NONE)
        room->zones[p] = FAR;
    else if (!xgi_locate(solution->problem->domain, point, place))
        room->zones[p] = OUTSIDE;
    else
        room->zones[p] = xgi_solution_is_near(solution, place) ? NEAR : FAR;
}

static void locate_points(const xg_solution *solution, size_t count, const double *points, const buffers *room) {
    if (count >= PARALLEL_POINTS) {
#pragma omp parallel for num_threads((int)solution->threads)
        for (size_t p = 0; p < count; p++)
            locate_point(solution, points, p, room);
    }
    for (size_t p = 0; count < PARALLEL_POINTS && p < count; p++)
        locate_point(solution, points, p, room);
}

static size_t evaluate_zone(const xg_solution *solution, xg_expr f, zone which, const buffers *room, size_t count,
                            double *values) {
    xgi_selection chosen = {0, room->places, room->indices, room->chosen_patches};
    for (size_t p = 0; p < count; p++)
        if (room->zones[p] == which) {
            room->chosen_patches[chosen.count] = room->patches[p];
            room->indices[chosen.count++] = p;
        }
    if (chosen.count == 0 || (which == NEAR && !xgi_solution_expand_corners(solution, &chosen)))
        return 0;
    const xgi_evaluator *evaluator = find_evaluator(solution, f, which == NEAR, "xg_solution_values");
    return evaluator &&
                   xgi_sample_places(solution, evaluator, &chosen, (xgi_value_table){values, evaluator->entry_count, 1})
               ? chosen.count
               : 0;
}

static size_t batch_size(const xg_solution *solution, size_t count) {
    const size_t patches = solution->piecewise ? xgi_piecewise_pieces(solution->piecewise)->count : 0;
    return (size_t)fmin((double)count, xgi_clamp((double)(POINTS_OF_PATCH * patches), LEAST_BATCH, MOST_BATCH));
}

static size_t evaluate_points(const xg_solution *solution, xg_expr f, size_t count, const double *points,
                              double *values) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    const size_t batch = batch_size(solution, count), entries = xgi_entry_count(f), dimension = problem->dimension;
    buffers room = {.places = XGI_NEW(&scratch, xgi_place, batch),
                    .zones = XGI_NEW(&scratch, zone, batch),
                    .patches = XGI_NEW(&scratch, size_t, batch),
                    .indices = XGI_NEW(&scratch, size_t, batch),
                    .chosen_patches = XGI_NEW(&scratch, size_t, batch)};
    xgi_patch_grid_new(&scratch, solution, count, &room.grid);
    size_t found = 0;
    const double *outside = NULL;
    for (size_t first = 0; xgi_usable(problem) && first < count; first += batch) {
        const size_t size = count - first < batch ? count - first : batch;
        locate_points(solution, size, points + first * dimension, &room);
        for (size_t p = 0; !outside && p < size; p++)
            outside = room.zones[p] == OUTSIDE ? points + (first + p) * dimension : NULL;
        found += evaluate_zone(solution, f, FAR, &room, size, values + first * entries);
        found += evaluate_zone(solution, f, NEAR, &room, size, values + first * entries);
    }
    if (outside)
        xgi_error_set(problem->error, "the point %s is outside the domain",
                      xgi_describe_point(dimension, outside).text);
    xgi_arena_clear(&scratch);
    return found;
}

size_t xg_solution_values(const xg_solution *solution, xg_expr f, size_t count, const double *points, double *values) {
    if (solution) /* the shape of a basis function is on the solution's tape */
        xgi_solution_lock(solution);
    for (size_t k = 0, total = values ? count * xgi_entry_count(f) : 0; k < total; k++)
        values[k] = NAN;
    if (!solution)
        return 0;
    const xgi_evaluator *evaluator = NULL;
    if (count > 0 && (!points || !values))
        xgi_error_set(solution->problem->error, "xg_solution_values: an array is NULL");
    else
        evaluator = evaluator_of(solution, f, __func__);
    const size_t found = evaluator ? evaluate_points(solution, f, count, points, values) : 0;
    xgi_solution_unlock(solution);
    return found;
}

static void evaluate_without_point(const xg_solution *solution, const xgi_evaluator *evaluator, xg_expr f,
                                   double *value) {
    xgi_arena scratch = {.error = solution->problem->error};
    const xg_expr imported = xgi_import(solution->problem->tape, f, "xg_solution_value");
    size_t count = 0;
    const xg_expr *leaves = xgi_leaves(&scratch, 1, &imported, &count);
    for (size_t k = 0; leaves && k < count; k++)
        if (xgi_parameter_index(solution->problem, leaves[k]) == SIZE_MAX)
            xgi_error_set(scratch.error, "xg_solution_value: the point is NULL, but the expression depends on it");
    if (xgi_usable(solution->problem))
        xgi_evaluator_run(evaluator, 1, &(xgi_place){0}, value);
    xgi_arena_clear(&scratch);
}

double xg_solution_value(const xg_solution *solution, xg_expr f, const double *point) {
    double value = NAN;
    if (!solution)
        return value;
    xgi_solution_lock(solution);
    const xgi_evaluator *evaluator = evaluator_of(solution, f, __func__);
    if (is_scalar(solution, evaluator, __func__)) {
        if (point)
            evaluate_points(solution, f, 1, point, &value);
        else
            evaluate_without_point(solution, evaluator, f, &value);
    }
    xgi_solution_unlock(solution);
    return value;
}

/* A smooth function stands in for the unknowns, whose own features the cells already follow. */
static bool find_features(xgi_arena *arena, const xg_solution *solution, xg_region region, xg_expr f,
                          xgi_features *features) {
    const xg_problem *problem = solution->problem;
    const xgi_domain *domain = problem->domain;
    xg_expr smooth = xg_const(1), fields[XGI_MAX_FIELDS];
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const xg_expr from_low = xg_sub(problem->place.coordinates[axis], xg_const(domain->low[axis]));
        const xg_expr factor = xg_add(xg_const(2), xg_scale(1 / domain->diameter, from_low));
        smooth = xg_mul(smooth, xg_mul(factor, factor));
    }
    for (size_t j = 0; j < problem->field_count; j++)
        fields[j] = smooth;
    const xg_expr imported = xgi_import(problem->tape, f, "xg_solution_integral");
    return region.kind == XGI_REGION_POINT ||
           xgi_find_features(arena, problem, region, xgi_insert_fields(problem, imported, fields, solution->parameters),
                             features);
}

double xg_solution_integral_with_error(const xg_solution *solution, xg_region region, xg_expr f, double *error) {
    static const char operation[] = "xg_solution_integral";
    xgi_integral integral = {.value = NAN};
    if (error)
        *error = NAN;
    if (!solution)
        return NAN;
    xgi_solution_lock(solution);
    xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    if (region.kind == XGI_REGION_POINT && region.first >= problem->point_count)
        xgi_error_set(problem->error, "%s: the point was declared after the solve", operation);
    /* Digits far beyond the solution's own would be wasted. */
    xgi_integrand integrand = {
        .evaluator = xgi_check_region(problem, region, operation) ? evaluator_of(solution, f, operation) : NULL,
        .tolerance = fmax(1e-14, fmin(1e-7, 0.3 * solution->estimate))};
    const bool done = is_scalar(solution, integrand.evaluator, operation) &&
                      find_features(&scratch, solution, region, f, &integrand.features) &&
                      (solution->piecewise ? xgi_integrate_on_patches(solution, &integrand, region, &integral)
                                           : xgi_integrate(problem, &integrand, region, &integral));
    if (done && (integral.diverges || !isfinite(integral.value + integral.error)))
        xgi_error_set(problem->error,
                      "%s: the integral does not converge: the integrand is not finite, or too singular to integrate",
                      operation);
    xgi_arena_clear(&scratch);
    if (!xgi_solution_unlock(solution))
        return NAN;
    if (error)
        *error = integral.error + 4 * DBL_EPSILON * integral.size;
    return integral.value;
}

double xg_solution_integral(const xg_solution *solution, xg_region region, xg_expr f) {
    return xg_solution_integral_with_error(solution, region, f, NULL);
}
