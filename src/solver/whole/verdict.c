/* Whether an estimate within the tolerance can be trusted: the problem must be stable, and the largest error within the
 * tolerance too. */
#include "solver/whole/growth.h"

#include <math.h>

enum { LEAST_WITNESSES = 160, MOST_WITNESSES = 1300 };

/* The neurons that it takes to represent a null function, if there is one. A solution that is found with fewer says
 * nothing of it: it may be smoother than the operator's own waves, or zero. */
static double witnesses(const xgi_solver *solver) {
    const xgi_system *system = solver->context.form->system;
    const xgi_domain *domain = system->problem->domain;
    const double phase = xgi_wavenumber(system) * domain->diameter;
    const double waves = domain->dimension == 1 ? 3 * phase : pow(phase, (double)domain->dimension);
    return fmax(waves, solver->run->solution->estimate < 1e-12 ? LEAST_WITNESSES : 0);
}

/* Exact solutions of the interior equations represent a null function as well as they do the solution; a network may
 * need more stages to find one. */
static xgi_verdict judge_stability(const xgi_solver *solver, double stability) {
    const double shape = xgi_shape_stability(solver->context.form->system), before = solver->growth->stability;
    const bool exact = xgi_uses_general_solution(solver);
    if (stability < fmax(1e-12, (exact ? 1e-9 : 1e-7) * shape))
        return XGI_NOT_UNIQUE;
    if (!solver->context.form->analysis->general &&
        (double)solver->growth->neurons < fmin(witnesses(solver), MOST_WITNESSES))
        return XGI_GO_ON;
    return stability > (exact ? 1e-5 : 0.03) * shape || (before > 0 && stability > before / 2) ? XGI_ACCEPT : XGI_GO_ON;
}

static bool can_go_on(const xgi_solver *solver) {
    return solver->run->solution->stage_count < solver->run->options.max_stages && xgi_has_time_for_stage(solver) &&
           2 * xgi_approximation_columns(&solver->current) < solver->run->options.max_columns;
}

/* A bound of the largest error, beside the solution's size: for a rough source that is far below the data's. A
 * network's largest error is several times its mean, and more if the operator is soft. */
static double error_bound(const xgi_solver *solver, const xgi_findings *found) {
    const double margin = fmax(solver->growth->neurons > 0 ? 8 : 2, 3 / found->stability);
    return solver->run->solution->estimate > 0
               ? margin * solver->run->solution->estimate * solver->data_norm / found->size
               : 0;
}

/* Far from rounding, a residual that will not fall may hide a soft function that the space has yet to hold. */
static bool may_improve(const xgi_solver *solver) {
    const xg_stage *last = &solver->run->solution->stages[solver->run->solution->stage_count - 1];
    if (solver->growth->extra_stages == 0)
        return true;
    return last->estimate < 0.5 * last[-1].estimate || (last->estimate > 1e-9 && last->columns < 1000);
}

/* The bound is often pessimistic, so a moderate excess is only reported. */
static xgi_verdict settle(const xgi_solver *solver, double bound) {
    const double tolerance = solver->run->options.tolerance;
    xg_problem *problem = solver->context.problem;
    if (bound > 30 * tolerance)
        xgi_warn(problem,
                 "the residual is within the tolerance, but the problem is ill conditioned: the relative error may be "
                 "as large as %.0e",
                 bound);
    const bool blind =
        !solver->context.form->analysis->general && xgi_wavenumber(solver->context.form->system) > 0 &&
        (solver->run->solution->estimate < 1e-12 ? 1 : 3) * (double)solver->growth->neurons < witnesses(solver);
    if (blind)
        xgi_warn(problem, "the network is too small for the operator's own waves, so an eigenvalue would go unnoticed");
    return blind || bound > fmax(1e3 * tolerance, 1e-6) || bound > fmax(30 * tolerance, 0.01) ? XGI_UNSAFE : XGI_ACCEPT;
}

bool xgi_judge(xgi_solver *solver, xgi_verdict *verdict) {
    const xgi_context *context = &solver->context;
    xgi_growth *growth = solver->growth;
    xgi_findings found = {0};
    bool is_open = solver->open_edge;
    if (!is_open && context->last_fit->approximation.count > 0 && !xgi_warn_of_undetermined(solver, &is_open))
        return false;
    *verdict = is_open ? XGI_NOT_UNIQUE : XGI_ACCEPT;
    if (is_open || context->form->plain || context->last_fit->approximation.count == 0)
        return true;
    if (!xgi_examine(solver, &found))
        return false;
    *verdict = judge_stability(solver, found.stability);
    growth->in_doubt = *verdict == XGI_GO_ON;
    growth->stability = found.stability;
    const double bound = error_bound(solver, &found), tolerance = solver->run->options.tolerance;
    if (*verdict == XGI_NOT_UNIQUE) {
        xgi_warn_of_null_function(context->problem, found.stability);
    } else if (can_go_on(solver) && (growth->in_doubt || (bound > tolerance && may_improve(solver)))) {
        *verdict = XGI_GO_ON;
        growth->extra_stages += !growth->in_doubt;
        if (bound > tolerance)
            growth->goal = fmax(1e-16, fmin(growth->goal, 4 * solver->run->solution->estimate * tolerance / bound));
    } else {
        *verdict = settle(solver, bound);
    }
    return xgi_usable(context->problem);
}
