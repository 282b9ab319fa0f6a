/* Samples of a solution, and its corners' results, for files and pictures. */
#include "solver/solution/export.h"

#include "pde/system/linearise.h"
#include "solver/solution/solution.h"

#include <math.h>

const xg_problem *xgi_solution_problem(const xg_solution *solution, xgi_error *error) {
    if (!solution)
        xgi_error_set(error, "the solution is NULL");
    return solution ? solution->problem : NULL;
}

static const xgi_evaluator *compile(xgi_arena *arena, const xg_solution *solution, const xg_expr *fields, size_t count,
                                    const xg_expr *exprs) {
    const xg_problem *problem = solution->problem;
    xg_expr *filled = XGI_NEW(arena, xg_expr, count);
    if (!fields || !filled)
        return NULL;
    for (size_t k = 0; k < count; k++)
        filled[k] =
            xgi_insert_fields(problem, xgi_import(problem->tape, exprs[k], "a field"), fields, solution->parameters);
    return xgi_evaluator_new(arena, problem, count, filled, solution->threads);
}

/* Fills in the places near to corners, or first the others. */
static void sample_zone(xgi_arena *arena, xgi_quantity quantity, bool near, const xgi_place *places,
                        xgi_samples *samples) {
    const xg_solution *solution = quantity.solution;
    xgi_arena scratch = {.error = solution->problem->error};
    xgi_place *chosen = XGI_NEW(&scratch, xgi_place, samples->count);
    size_t *indices = XGI_NEW(&scratch, size_t, samples->count), count = 0;
    for (size_t p = 0; chosen && indices && p < samples->count; p++)
        if ((!quantity.as_fitted && xgi_solution_is_near(solution, &places[p])) == near) {
            chosen[count] = places[p];
            indices[count++] = p;
        }
    const xg_expr *fields = near && count > 0 ? xgi_solution_near_fields(solution, count, chosen) : solution->fields;
    const xgi_evaluator *evaluator =
        count > 0 || !near ? compile(&scratch, solution, fields, quantity.count, quantity.exprs) : NULL;
    if (evaluator && !near) {
        samples->entries = evaluator->entry_count;
        samples->values = xgi_allocate(arena, samples->count, samples->entries * sizeof(double));
    }
    double *values =
        evaluator && samples->values ? xgi_allocate(&scratch, count, samples->entries * sizeof *values) : NULL;
    if (values)
        xgi_evaluator_run(evaluator, count, chosen, values);
    for (size_t k = 0; values && k < count * samples->entries; k++)
        samples->values[k / count * samples->count + indices[k % count]] = values[k];
    xgi_arena_clear(&scratch);
}

xgi_samples xgi_solution_sample(xgi_arena *arena, xgi_quantity quantity, size_t count, const xgi_place *places) {
    xgi_samples samples = {.count = count};
    xgi_solution_lock(quantity.solution);
    sample_zone(arena, quantity, false, places, &samples);
    if (samples.values)
        sample_zone(arena, quantity, true, places, &samples);
    return xgi_solution_release(quantity.solution, arena->error) ? samples : (xgi_samples){0};
}

void xgi_solution_corner(const xg_solution *solution, size_t vertex, size_t count, double *exponents,
                         double *intensities) {
    const xg_corner corner = {solution->problem, vertex};
    xgi_solution_lock(solution);
    const size_t found = xg_corner_exponents(corner, count, exponents, exponents + count);
    const size_t measured =
        found > 0 && xgi_find_intensities(solution, vertex, found, intensities, intensities + count) ? found : 0;
    xgi_solution_release(solution, NULL);
    for (size_t k = found; k < count; k++)
        exponents[k] = exponents[count + k] = NAN;
    for (size_t k = measured; k < count; k++)
        intensities[k] = intensities[count + k] = NAN;
}
