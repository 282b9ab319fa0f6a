/* Basis functions. The smooth and the singular part of each are separate vectors of the Galerkin space. */
#include "pde/system/linearise.h"
#include "solver/published/published.h"

static bool add_vector(xgi_solver *solver, xg_expr *fields) {
    const xgi_context *context = &solver->context;
    const xgi_family family = {1, fields};
    return xgi_approximation_add(context, &solver->current,
                                 xgi_block_new(context, 1, &family, context->problem->field_count, 0, NULL), NULL);
}

bool xgi_add_basis_function(xgi_published *self, double eta) {
    xgi_solver *solver = self->solver;
    xg_solution *solution = solver->run->solution;
    xgi_basis_function *basis =
        xgi_extend(&solution->problem->arena, solution->basis, solution->stage_count, sizeof *basis);
    if (!basis)
        return false;
    solution->basis = basis;
    const size_t network = self->trial.count - 1;
    const xgi_approximation parts[] = {{1, self->trial.members + network}, {network, self->trial.members}};
    for (size_t part = 0; part < 2; part++) {
        xg_expr *fields = basis[solution->stage_count].parts[part];
        xgi_approximation_fields(&solver->context, &parts[part], fields);
        for (size_t j = 0; j < solution->problem->field_count; j++)
            fields[j] = xg_scale(eta > 0 ? 1 / eta : 0, fields[j]);
        if (parts[part].count > 0 && !add_vector(solver, fields))
            return false;
    }
    return true;
}

xg_expr xg_solution_basis(const xg_solution *solution, size_t k, xg_basis_part part, xg_expr f) {
    const xg_expr failure = xgi_failure(NULL, "xg_solution_basis: there is no such basis function");
    if (!solution)
        return failure;
    xgi_solution_lock(solution);
    const xg_problem *problem = solution->problem;
    if (!solution->basis)
        xgi_error_set(problem->error, "xg_solution_basis: only the published method has basis functions");
    else if (k >= solution->stage_count || (unsigned)part > XG_SINGULAR_PART)
        xgi_error_set(problem->error, "xg_solution_basis: there is no such stage or part");
    else {
        xg_expr fields[XGI_MAX_FIELDS];
        for (size_t j = 0; j < problem->field_count; j++)
            fields[j] = xg_add(part != XG_SINGULAR_PART ? solution->basis[k].parts[0][j] : xg_const(0),
                               part != XG_SMOOTH_PART ? solution->basis[k].parts[1][j] : xg_const(0));
        f = xgi_insert_fields(problem, xgi_import(problem->tape, f, __func__), fields, solution->parameters);
    }
    return xgi_solution_unlock(solution) ? f : failure;
}
