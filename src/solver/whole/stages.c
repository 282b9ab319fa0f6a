/* The Galerkin loop on one patch. Each stage adds functions, trains what is to be trained, solves again over all
 * functions so far, and measures the residual, which for a least-squares form is the energy error. */
#include "pde/system/well_posedness.h"
#include "solver/whole/declared.h"
#include "solver/whole/solver.h"

#include <math.h>
#include <omp.h>

enum { MAX_REFITS = 4, STALL_STAGES = 3 };

static bool prepare(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    xgi_solution_note_corners(solver->run->solution, context->form->analysis, false);
    return xgi_add_declared(context,
                            solver->run->options.manual_enrichment ? 0 : (unsigned)context->form->system->top_order,
                            &solver->current) &&
           xgi_record_path(context, &solver->current) &&
           xgi_approximation_copy(&solver->best_arena, &solver->current, &solver->best) &&
           xgi_start_quadrature(solver) && xgi_check_coefficients(context->form->system, solver->meshes) &&
           xgi_warn_of_open_edge(context->form->system, &solver->open_edge);
}

/* A fit that the checking rule exposes has used gaps in the training rule, and is made again on a better one. */
static bool fit_stage(xgi_solver *solver) {
    for (size_t refits = 0;; refits++) {
        if (!xgi_update_quadrature(solver) ||
            !xgi_fit(&solver->context, &solver->current, &solver->training, &solver->fit) || !xgi_train_stage(solver) ||
            !xgi_measure(solver))
            return false;
        if (refits == MAX_REFITS || solver->residual.norm < 2 * solver->fit.norm ||
            xgi_relative_norm(solver, solver->residual.norm) <= solver->run->options.tolerance ||
            omp_get_wtime() > solver->run->deadline)
            return true;
    }
}

/* Early stages may gain nothing until the functions can resolve the solution, so a plateau counts only near rounding,
 * or once there are many. */
static bool has_stalled(const xg_solution *solution) {
    if (solution->stage_count <= STALL_STAGES)
        return false;
    const xg_stage *last = &solution->stages[solution->stage_count - 1], *earlier = last - STALL_STAGES;
    if (last->estimate < 1e-11 && last->estimate > 0.5 * last[-1].estimate)
        return true;
    return last->estimate > 0.5 * earlier->estimate && (last->estimate < 1e-8 || last->columns > 1000);
}

/* A stage cannot be cut short, and takes at least twice as long as the one before. */
bool xgi_has_time_for_stage(const xgi_solver *solver) {
    const xg_stage *last = &solver->run->solution->stages[solver->run->solution->stage_count - 1];
    return omp_get_wtime() + 2 * (last->seconds - (last->index > 1 ? last[-1].seconds : 0)) < solver->run->deadline;
}

static bool run_stages(xgi_solver *solver) {
    xg_solution *solution = solver->run->solution;
    for (;;) {
        bool full = false, cancelled = false;
        if (!xgi_grow(solver, &full))
            return false;
        solution->stop = XG_COLUMN_LIMIT;
        if (full && solution->stage_count > 0)
            return true;
        if (!fit_stage(solver) || !xgi_record_stage(solver) || !xgi_call_progress(solver, &cancelled))
            return false;
        xgi_verdict verdict = XGI_GO_ON;
        if (solution->estimate <= solver->run->options.tolerance && !xgi_judge(solver, &verdict))
            return false;
        if (verdict != XGI_GO_ON)
            solution->stop = verdict == XGI_ACCEPT       ? XG_CONVERGED
                             : verdict == XGI_NOT_UNIQUE ? XG_NOT_UNIQUE
                                                         : XG_STALLED;
        else if (cancelled)
            solution->stop = XG_CANCELLED;
        else if (!xgi_has_time_for_stage(solver))
            solution->stop = XG_TIME_LIMIT;
        else if (solution->estimate > solver->run->options.tolerance &&
                 (has_stalled(solution) || (solver->run->may_hand_over && xgi_has_outgrown_patch(solver))))
            solution->stop = XG_STALLED;
        else if (solution->stage_count == solver->run->options.max_stages)
            solution->stop = XG_STAGE_LIMIT;
        else
            continue;
        return true;
    }
}

bool xgi_run_adaptive(xgi_solver *solver) {
    return prepare(solver) && run_stages(solver) && xgi_estimate_parameters(solver, &solver->best);
}

bool xgi_solve_on_whole(xgi_arena *arena, const xgi_run_record *run, const xgi_analysis *analysis,
                        bool (*method)(xgi_solver *solver)) {
    const xgi_arena empty = {.error = arena->error};
    const xgi_norms norms = run->options.plain_norms ? XGI_PLAIN_NORMS : XGI_WEIGHTED_NORMS;
    xgi_solver solver = {.context = {.arena = arena,
                                     .problem = run->solution->problem,
                                     .form = xgi_form_new(arena, analysis, norms),
                                     .threads = run->options.threads,
                                     .path = &run->solution->path},
                         .run = run,
                         .random = {run->options.seed},
                         .measurement = empty,
                         .best_arena = empty};
    const bool solved = solver.context.form && method(&solver) && xgi_publish(&solver) && xgi_fix_gauges(&solver) &&
                        xgi_explain_stop(&solver);
    xgi_arena_clear(&solver.training.arena);
    xgi_arena_clear(&solver.checking.arena);
    xgi_arena_clear(&solver.measurement);
    xgi_arena_clear(&solver.best_arena);
    return solved;
}
