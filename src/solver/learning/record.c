/* Which parameters are learned by which objective, and the record of that. */
#include "ad/support/threads.h"
#include "pde/singular/families/families.h"
#include "solver/learning/patch.h"
#include "solver/solution/solution.h"

#include <math.h>

static const xgi_parameter *find_parameter(const xg_solution *solution, xg_expr parameter, const char *operation) {
    if (!solution)
        return NULL;
    xgi_solution_lock(solution);
    const xg_problem *problem = solution->problem;
    const size_t index = xgi_parameter_index(problem, xgi_import(problem->tape, parameter, operation));
    if (index == SIZE_MAX)
        xgi_error_set(problem->error, "%s: the expression is not a parameter", operation);
    xgi_solution_unlock(solution);
    return index != SIZE_MAX ? &problem->parameters[index] : NULL;
}

xg_objective xg_solution_objective(const xg_solution *solution, xg_expr parameter) {
    const xgi_parameter *found = find_parameter(solution, parameter, __func__);
    return found && found->by_corner ? XG_CORNER_OBJECTIVE : XG_JOINT_OBJECTIVE;
}

double xg_solution_uncertainty(const xg_solution *solution, xg_expr parameter) {
    const xgi_parameter *found = find_parameter(solution, parameter, __func__);
    return found ? found->error : NAN;
}

double xg_solution_misfit(const xg_solution *solution) {
    return solution ? solution->misfit : NAN;
}

const double *xg_solution_path(const xg_solution *solution, size_t *steps) {
    if (steps)
        *steps = solution ? solution->path.steps : 0;
    return solution ? solution->path.values : NULL;
}

static bool tabulate_loss(xg_problem *clone, size_t vertex, size_t count, const double *parameters, double *losses) {
    const xgi_system *system = xgi_system_new(&clone->arena, clone, "xg_corner_loss");
    bool *chosen = system && xgi_expand_powers(system) ? XGI_NEW(&clone->arena, bool, clone->enrichment_count) : NULL;
    if (!chosen)
        return false;
    bool any = false;
    for (size_t e = 0; e < clone->enrichment_count; e++)
        any |= chosen[e] = clone->enrichments[e].corner == vertex && xgi_enrichment_has(clone, e, SIZE_MAX);
    if (!any)
        return XGI_FAIL(clone->error, "xg_corner_loss: the corner has no enrichment with a parameter");
    xgi_corner_patch patch;
    if (!xgi_patch_new(&clone->arena, system, vertex, chosen, &patch))
        return false;
    for (size_t k = 0; k < count; k++) {
        const double *row = parameters + k * clone->parameter_count;
        double wide = INFINITY, tiny = INFINITY;
        if ((xgi_patch_fill(&patch, XGI_WIDE_PATCH, row) && !xgi_patch_loss(&patch, clone->error, &wide, NULL, NULL)) ||
            (xgi_patch_fill(&patch, XGI_TINY_PATCH, row) && !xgi_patch_loss(&patch, clone->error, &tiny, NULL, NULL)))
            return false;
        losses[k] = fmin(wide, tiny);
    }
    return true;
}

size_t xg_corner_loss(xg_corner corner, size_t count, const double *parameters, double *losses) {
    if (isnan(xg_corner_opening(corner)))
        return 0;
    xgi_error *error = corner.problem->error;
    if (!parameters || !losses) {
        xgi_error_set(error, "xg_corner_loss: an array is NULL");
        return 0;
    }
    xg_problem *clone = xgi_problem_clone(corner.problem, error);
    xgi_serial_blas_begin();
    if (clone && !tabulate_loss(clone, corner.vertex, count, parameters, losses))
        xgi_error_set(error, "%s", clone->error->message);
    xgi_serial_blas_end();
    xg_problem_free(clone);
    return error->failed ? 0 : count;
}
