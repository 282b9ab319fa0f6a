/* Warnings that name the cause when a solve does not converge. */
#include "pde/system/well_posedness.h"
#include "solver/whole/growth.h"

/* Names the equation with the largest share of the residual, and the point where that is largest. */
static void warn_of_residual(const xgi_solver *solver) {
    double most = -1;
    size_t term = 0;
    const xgi_place *where = NULL;
    for (size_t g = 0; g < solver->context.form->group_count; g++) {
        const xgi_sample *sample = &solver->checking.samples[g];
        const double *values = solver->residual.values + solver->checking.first_value[g];
        for (size_t r = 0; r < sample->group->row_count; r++, values += sample->rule.count) {
            double sum = 0;
            size_t peak = 0;
            for (size_t p = 0; p < sample->rule.count; p++) {
                sum += values[p] * values[p];
                peak = fabs(values[p]) > fabs(values[peak]) ? p : peak;
            }
            if (sum > most) {
                most = sum;
                term = sample->group->rows[r].term;
                where = &sample->rule.places[peak];
            }
        }
    }
    if (where)
        xgi_warn_of_residual(solver->context.form->analysis, term, where, solver->run->solution->estimate);
}

static bool explain_plateau(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    xgi_findings found = {.stability = 1};
    if (!context->form->plain && context->last_fit->approximation.count > 0 && !xgi_examine(solver, &found))
        return false;
    if (found.stability < 1e-6 * xgi_shape_stability(context->form->system))
        xgi_warn_of_null_function(context->problem, found.stability);
    else if (solver->run->solution->estimate < (solver->growth->neurons > 0 ? 1e-9 : 1e-11))
        xgi_warn_of_rounding(context->problem, solver->run->options.tolerance, solver->run->solution->estimate);
    else
        warn_of_residual(solver);
    return true;
}

bool xgi_explain_stop(xgi_solver *solver) {
    xg_problem *problem = solver->context.problem;
    const xg_stop stop = solver->run->solution->stop;
    const size_t before = problem->warning_count;
    if (stop == XG_CONVERGED)
        return true;
    if (!xgi_check_balance(solver->context.form->system))
        return false;
    if (solver->run->options.method != XG_ADAPTIVE)
        return true;
    if (problem->warning_count == before && (stop == XG_STALLED || stop == XG_COLUMN_LIMIT) &&
        solver->run->solution->estimate > solver->run->options.tolerance && !explain_plateau(solver))
        return false;
    return xgi_usable(problem);
}
