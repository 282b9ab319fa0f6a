/* Which parameters are learned by which objective, and the record of that. */
#include "solver/declared.h"
#include "solver/solver.h"

bool xgi_corner_is_learning(const xgi_solver *solver, size_t vertex) {
    const xg_problem *problem = solver->context.problem;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (problem->enrichments[e].corner == vertex && xgi_enrichment_has(problem, e, SIZE_MAX))
            return true;
    return false;
}

bool xgi_member_is_learning(const xgi_solver *solver, const xgi_member *member) {
    return xgi_block_has_parameters(&solver->context, member->block);
}

xg_objective xg_solution_objective(const xg_solution *solution, xg_expr parameter) {
    if (!solution)
        return XG_JOINT_OBJECTIVE;
    xgi_solution_lock(solution);
    const xg_problem *problem = solution->problem;
    const size_t index = xgi_parameter_index(problem, xgi_import(problem->tape, parameter, __func__));
    if (index == SIZE_MAX)
        xgi_error_set(problem->error, "xg_solution_objective: the expression is not a parameter");
    xgi_solution_unlock(solution);
    return index != SIZE_MAX && problem->parameters[index].sharp ? XG_CORNER_OBJECTIVE : XG_JOINT_OBJECTIVE;
}

const double *xg_solution_path(const xg_solution *solution, size_t *steps) {
    if (steps)
        *steps = solution ? solution->path.steps : 0;
    return solution ? solution->path.values : NULL;
}
