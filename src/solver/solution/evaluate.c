/* Values and integrals of expressions of a solution. */
#include "pde/model/integrate.h"
#include "pde/system/linearise.h"
#include "solver/solution/solution.h"

#include <math.h>

/* The points that are located and evaluated at a time. */
enum { BATCH = 16384 };

static const xgi_evaluator *find_evaluator(const xg_solution *solution, xg_expr f, bool near, const char *operation) {
    xgi_evaluation *state = solution->evaluation;
    xg_problem *problem = solution->problem;
    for (size_t k = 0; k < XGI_CACHED_EXPRESSIONS; k++)
        if (state->cache[k].evaluator && state->cache[k].near == near && xgi_same(state->cache[k].key, f))
            return state->cache[k].evaluator;
    const xg_expr *fields = near ? state->near_fields : solution->fields;
    xgi_cached_expression *slot = &state->cache[state->next++ % XGI_CACHED_EXPRESSIONS];
    xgi_arena_clear(&slot->arena);
    *slot = (xgi_cached_expression){.key = f, .near = near, .arena.error = problem->error};
    const xg_expr expression =
        xgi_insert_fields(problem, xgi_import(problem->tape, f, operation), fields, solution->parameters);
    slot->evaluator = xgi_evaluator_new(&slot->arena, problem, 1, &expression, solution->threads);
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

/* The near fields equal the others away from the corners, but cost more, to find and to evaluate. */
static zone zone_of(const xg_solution *solution, const double *point, xgi_place *place) {
    if (!xgi_locate(solution->problem->domain, point, place))
        return OUTSIDE;
    return xgi_solution_is_near(solution, place) ? NEAR : FAR;
}

typedef struct {
    xgi_place *located, *places;
    zone *zones;
    double *values;
} buffers;

static size_t evaluate_zone(const xg_solution *solution, xg_expr f, zone which, const buffers *room, size_t count,
                            double *values) {
    size_t found = 0;
    for (size_t p = 0; p < count; p++)
        if (room->zones[p] == which)
            room->places[found++] = room->located[p];
    if (found == 0 || (which == NEAR && !xgi_solution_near_fields(solution, found, room->places)))
        return 0;
    const xgi_evaluator *evaluator = find_evaluator(solution, f, which == NEAR, "xg_solution_values");
    if (!evaluator)
        return 0;
    xgi_evaluator_run(evaluator, found, room->places, room->values);
    for (size_t p = 0, next = 0; p < count; next += room->zones[p++] == which)
        for (size_t e = 0; room->zones[p] == which && e < evaluator->entry_count; e++)
            values[p * evaluator->entry_count + e] = room->values[e * found + next];
    return found;
}

static size_t evaluate_points(const xg_solution *solution, xg_expr f, size_t count, const double *points,
                              double *values) {
    const xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    const size_t batch = count < BATCH ? count : BATCH, entries = xgi_entry_count(f), dimension = problem->dimension;
    const buffers room = {XGI_NEW(&scratch, xgi_place, batch), XGI_NEW(&scratch, xgi_place, batch),
                          XGI_NEW(&scratch, zone, batch), XGI_NEW(&scratch, double, batch *entries)};
    size_t found = 0;
    const double *outside = NULL;
    for (size_t first = 0; xgi_usable(problem) && first < count; first += batch) {
        const size_t size = count - first < batch ? count - first : batch;
#pragma omp parallel for num_threads((int)solution->threads) if (size > 1024)
        for (size_t p = 0; p < size; p++)
            room.zones[p] = zone_of(solution, points + (first + p) * dimension, &room.located[p]);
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

double xg_solution_integral(const xg_solution *solution, xg_region region, xg_expr f) {
    xgi_integral integral = {.value = NAN};
    if (!solution)
        return NAN;
    xgi_solution_lock(solution);
    xg_problem *problem = solution->problem;
    if (region.kind == XGI_REGION_POINT && region.first >= problem->point_count)
        xgi_error_set(problem->error, "xg_solution_integral: the point was declared after the solve");
    const xgi_evaluator *evaluator =
        xgi_check_region(problem, region, __func__) ? evaluator_of(solution, f, __func__) : NULL;
    /* Digits far beyond the solution's own would be wasted. */
    const double tolerance = fmax(1e-14, fmin(1e-7, 0.3 * solution->estimate));
    if (is_scalar(solution, evaluator, __func__) && xgi_integrate(problem, evaluator, region, tolerance, &integral) &&
        (integral.diverges || !isfinite(integral.value)))
        xgi_error_set(problem->error,
                      "xg_solution_integral: the integrand is not finite, or too singular to integrate");
    return xgi_solution_unlock(solution) ? integral.value : NAN;
}
