/* Warnings that name the cause when a solve does not converge. */
#include "pde/system/well_posedness.h"
#include "solver/whole/growth.h"

static bool has_guess(const xg_problem *problem) {
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    for (size_t j = 0; j < problem->field_count; j++)
        if (!xgi_is_zero(fields[j]))
            return true;
    return false;
}

void xgi_warn_of_null_function(const xgi_solver *solver, double stability) {
    xgi_warn(solver->context.problem,
             "a function that is not zero meets the equations with zero data to %.0e: a condition is missing, such as "
             "one on an edge or the mean of a pressure, or the operator is at an eigenvalue%s",
             stability,
             solver->context.problem->enrichment_count > 0 || has_guess(solver->context.problem)
                 ? ", or an enrichment or initial guess has a kink or is too singular"
                 : "");
}

static void warn_of_bare_corners(const xgi_solver *solver) {
    xg_problem *problem = solver->context.problem;
    for (size_t k = 0; !solver->options.manual_enrichment && k < problem->domain->vertex_count; k++) {
        const xgi_vertex *vertex = &problem->domain->vertices[k];
        if (solver->context.form->analysis->corners[k].pencil || xgi_edge_is_periodic(problem, vertex->leaving) ||
            xgi_edge_is_periodic(problem, vertex->arriving))
            continue;
        xgi_warn(problem,
                 "the corner %s has no singular functions: there the equations are not an elliptic system with one "
                 "for each unknown, or an edge has too few, too many or unsuitable conditions",
                 xgi_describe_point(2, vertex->at).text);
        return;
    }
}

/* Names the equation with the largest share of the residual, and the point where that is largest. */
static void warn_of_residual(const xgi_solver *solver) {
    xg_problem *problem = solver->context.problem;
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
        xgi_warn(problem, "the residual is largest in equation %zu, near %s: %s", term + 1,
                 xgi_describe_place(problem->dimension, where).text,
                 solver->solution->estimate > 1e-3
                     ? "the equations and conditions contradict one another, or the solution has a jump, a layer or a "
                       "singularity that is out of reach"
                     : "the solution has a feature there that the functions do not resolve further");
}

static bool explain_plateau(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    xgi_findings found = {.stability = 1};
    if (!context->form->plain && context->last_fit->approximation.count > 0 && !xgi_examine(solver, &found))
        return false;
    if (found.stability < 1e-6 * xgi_shape_stability(context->form->system))
        xgi_warn_of_null_function(solver, found.stability);
    else if (solver->solution->estimate < (solver->growth->neurons > 0 ? 1e-9 : 1e-11))
        xgi_warn(context->problem, "the tolerance %.0e is below what rounding allows for this problem, about %.0e",
                 solver->options.tolerance, solver->solution->estimate);
    else
        warn_of_residual(solver);
    return true;
}

bool xgi_explain_stop(xgi_solver *solver) {
    xg_problem *problem = solver->context.problem;
    const xg_stop stop = solver->solution->stop;
    const size_t before = problem->warning_count;
    if (stop == XG_CONVERGED)
        return true;
    if (!xgi_check_balance(solver->context.form->system))
        return false;
    if (solver->options.method != XG_ADAPTIVE)
        return true;
    if (problem->warning_count == before && (stop == XG_STALLED || stop == XG_COLUMN_LIMIT) &&
        solver->solution->estimate > solver->options.tolerance && !explain_plateau(solver))
        return false;
    warn_of_bare_corners(solver);
    return xgi_usable(problem);
}
