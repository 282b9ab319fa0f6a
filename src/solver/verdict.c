/* Whether an estimate within the tolerance can be trusted: the problem must be stable, and the largest error within the
 * tolerance too. */
#include "solver/growth.h"

#include <math.h>

enum { LEAST_WITNESSES = 160, MOST_WITNESSES = 1300, MOST_EXTRA_STAGES = 4 };

/* The neurons that it takes to represent a null function, if there is one. A solution that is found with fewer says
 * nothing of it: it may be smoother than the operator's own waves, or zero. */
static double witnesses(const xgi_solver *solver) {
    const xgi_system *system = solver->context.form->system;
    const xgi_domain *domain = system->problem->domain;
    const double phase = xgi_wavenumber(system) * domain->diameter;
    const double waves = domain->dimension == 1 ? 3 * phase : pow(phase, (double)domain->dimension);
    return fmax(fmin(waves, MOST_WITNESSES), solver->solution->estimate < 1e-12 ? LEAST_WITNESSES : 0);
}

/* Exact solutions of the interior equations represent a null function as well as they do the solution; a network may
 * need more stages to find one. */
static xgi_verdict judge_stability(const xgi_solver *solver, double stability) {
    const double shape = xgi_shape_stability(solver->context.form->system), before = solver->growth->stability;
    const bool exact = xgi_uses_general_solution(solver);
    if (stability < fmax(1e-12, (exact ? 1e-9 : 1e-7) * shape))
        return XGI_NOT_UNIQUE;
    if (!solver->context.form->analysis->general && (double)solver->growth->neurons < witnesses(solver))
        return XGI_GO_ON;
    return stability > (exact ? 1e-5 : 0.03) * shape || (before > 0 && stability > before / 2) ? XGI_ACCEPT : XGI_GO_ON;
}

static bool can_go_on(const xgi_solver *solver) {
    return solver->solution->stage_count < solver->options.max_stages && xgi_has_time_for_stage(solver) &&
           2 * xgi_approximation_columns(&solver->current) < solver->options.max_columns;
}

/* The estimate at which the largest error is within the tolerance, beside the solution's size: for a rough source that
 * is far below the data's. A network's largest error is several times its mean, and more if the operator is soft. */
static double safe_estimate(const xgi_solver *solver, const xgi_findings *found) {
    const double margin = fmax(solver->growth->neurons > 0 ? 8 : 2, fmin(3 / found->stability, 1e3));
    return solver->options.tolerance * found->size / (margin * solver->data_norm);
}

/* Whether further stages may still reach the safe estimate: one that gains nothing near rounding ends the attempt. */
static bool may_improve(const xgi_solver *solver) {
    const xg_stage *last = &solver->solution->stages[solver->solution->stage_count - 1];
    const size_t extra = solver->growth->extra_stages;
    return extra == 0 ||
           (extra < MOST_EXTRA_STAGES && (last->estimate > 1e-9 || last->estimate < 0.5 * last[-1].estimate));
}

bool xgi_judge(xgi_solver *solver, xgi_verdict *verdict) {
    const xgi_context *context = &solver->context;
    xgi_growth *growth = solver->growth;
    xgi_findings found = {0};
    *verdict = XGI_ACCEPT;
    if (context->form->plain || context->last_fit->approximation.count == 0)
        return true;
    if (!xgi_examine(solver, &found))
        return false;
    *verdict = judge_stability(solver, found.stability);
    growth->in_doubt = *verdict == XGI_GO_ON;
    if (*verdict == XGI_NOT_UNIQUE)
        xgi_warn_of_null_function(solver, found.stability);
    const double safe = safe_estimate(solver, &found);
    if (*verdict == XGI_ACCEPT && solver->solution->estimate > safe && may_improve(solver)) {
        *verdict = XGI_GO_ON;
        growth->extra_stages++;
        growth->goal = fmin(growth->goal, 4 * safe);
    }
    if (*verdict == XGI_GO_ON && !can_go_on(solver) && found.stability > 100 * solver->solution->estimate)
        *verdict = XGI_ACCEPT;
    growth->stability = found.stability;
    return xgi_usable(context->problem);
}
