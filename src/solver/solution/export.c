/* Samples of a solution, and its corners' results, for files and pictures. */
#include "solver/solution/export.h"

#include "solver/solution/quadrature.h"
#include "solver/solution/sampling.h"
#include "solver/solution/states.h"

#include <math.h>

const xg_problem *xgi_solution_problem(const xg_solution *solution, xgi_error *error) {
    if (!solution)
        xgi_error_set(error, "the solution is NULL");
    return solution ? solution->problem : NULL;
}

/* Fills in the places near to corners, or first the others. */
static void sample_zone(xgi_arena *arena, xgi_quantity quantity, bool near, const xgi_place *places,
                        xgi_samples *samples) {
    const xg_solution *solution = quantity.solution;
    xgi_arena scratch = {.error = solution->problem->error};
    size_t *indices = XGI_NEW(&scratch, size_t, samples->count), count = 0;
    for (size_t p = 0; indices && p < samples->count; p++)
        if ((!quantity.as_fitted && xgi_solution_is_near(solution, &places[p])) == near)
            indices[count++] = p;
    const xgi_selection chosen = {count, places, indices, NULL};
    const bool wanted = !near || (count > 0 && xgi_solution_expand_corners(solution, &chosen));
    const xgi_evaluator *evaluator =
        wanted ? xgi_compile_quantity(&scratch, solution, quantity.count, quantity.exprs, near, "a field") : NULL;
    if (evaluator && !near) {
        samples->entries = evaluator->entry_count;
        samples->values = xgi_allocate(arena, samples->count, samples->entries * sizeof(double));
    }
    if (evaluator && samples->values)
        xgi_sample_places(solution, evaluator, &chosen, (xgi_value_table){samples->values, 1, samples->count});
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

const xgi_pieces *xgi_solution_pieces(const xg_solution *solution) {
    return solution->piecewise ? xgi_piecewise_pieces(solution->piecewise) : NULL;
}

double xgi_solution_patch_rms(const xg_solution *solution, xg_expr f, xgi_error *error) {
    xgi_solution_lock(solution);
    xgi_arena scratch = {.error = solution->problem->error};
    const xgi_evaluator *evaluator = xgi_compile_quantity(&scratch, solution, 1, &f, false, "a field");
    const double size = evaluator ? xgi_rms_on_patches(solution, evaluator) : NAN;
    xgi_arena_clear(&scratch);
    return xgi_solution_release(solution, error) ? size : NAN;
}

void xgi_solution_corner(const xg_solution *solution, size_t vertex, size_t count, double *exponents,
                         double *intensities) {
    xgi_solution_lock(solution);
    const size_t found = xgi_solution_exponents(solution, vertex, count, exponents, exponents + count) ? count : 0;
    const size_t measured =
        found > 0 && xgi_find_intensities(solution, vertex, found, intensities, intensities + count) ? found : 0;
    xgi_solution_release(solution, NULL);
    for (size_t k = found; k < count; k++)
        exponents[k] = exponents[count + k] = NAN;
    for (size_t k = measured; k < count; k++)
        intensities[k] = intensities[count + k] = NAN;
}
