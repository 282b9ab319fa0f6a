/* The Galerkin loop. Each stage adds functions, trains what is to be trained, solves again over all functions so far,
 * and measures the residual, which for a least-squares form is the energy error. */
#include "ad/support/threads.h"
#include "pde/singular/families/families.h"
#include "pde/system/well_posedness.h"
#include "solver/published/published.h"
#include "solver/whole/declared.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { MAX_COLUMNS = 40000, MAX_THREADS = 1024, MAX_REFITS = 4, STALL_STAGES = 3 };

static bool copy_options(xgi_error *error, const xg_options *given, size_t size, xg_options *options) {
    *options = (xg_options){0};
    if (!given)
        return true;
    memcpy(options, given, size < sizeof *options ? size : sizeof *options);
    for (size_t k = sizeof *options; k < size; k++)
        if (((const unsigned char *)given)[k] != 0)
            return XGI_FAIL(error, "xg_solve: an option is set that this version of the library does not have");
    return true;
}

static bool complete_options(xgi_error *error, xg_options *options) {
    if (!(options->tolerance >= 0 && isfinite(options->tolerance)))
        return XGI_FAIL(error, "xg_solve: the tolerance is %g, but must be positive", options->tolerance);
    if (!(options->time_limit >= 0))
        return XGI_FAIL(error, "xg_solve: the time limit is %g, but must be positive", options->time_limit);
    if (options->max_columns > MAX_COLUMNS || options->first_width > MAX_COLUMNS)
        return XGI_FAIL(error, "xg_solve: max_columns and first_width are at most %d", MAX_COLUMNS);
    if (options->threads > MAX_THREADS)
        return XGI_FAIL(error, "xg_solve: threads is at most %d", MAX_THREADS);
    if ((unsigned)options->training > XG_TRAIN_ALWAYS)
        return XGI_FAIL(error, "xg_solve: training is not an xg_training");
    options->tolerance = options->tolerance > 0 ? options->tolerance : 1e-8;
    options->time_limit = options->time_limit > 0 ? options->time_limit : INFINITY;
    options->max_stages = options->max_stages ? options->max_stages : 30;
    options->max_columns = options->max_columns ? options->max_columns : 6000;
    options->first_width = options->first_width ? options->first_width : 20;
    options->threads = options->threads ? options->threads : (size_t)omp_get_max_threads();
    return xgi_complete_published_options(error, options);
}

static bool make_form(xgi_solver *solver) {
    xgi_context *context = &solver->context;
    const xgi_system *system = xgi_system_new(context->arena, context->problem, "xg_solve");
    const bool joint = solver->options.joint_learning || solver->options.method != XG_ADAPTIVE;
    if (!system || !xgi_expand_powers(system) || !(joint || xgi_sharpen(context, system)))
        return false;
    const xgi_analysis *analysis = xgi_analyse(context->arena, system);
    context->form = analysis ? xgi_form_new(context->arena, analysis, solver->options.plain_norms) : NULL;
    return context->form != NULL;
}

static bool prepare(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    if (context->form->load_count > 0)
        return XGI_FAIL(context->problem->error, "xg_solve: a form with xg_form_load needs the published method");
    xgi_solution_note_corners(solver->solution, context->form->analysis);
    return xgi_add_declared(context, solver->options.manual_enrichment ? 0 : (unsigned)context->form->system->top_order,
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
            xgi_relative_norm(solver, solver->residual.norm) <= solver->options.tolerance ||
            omp_get_wtime() > solver->deadline)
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
    const xg_stage *last = &solver->solution->stages[solver->solution->stage_count - 1];
    return omp_get_wtime() + 2 * (last->seconds - (last->index > 1 ? last[-1].seconds : 0)) < solver->deadline;
}

static bool run_stages(xgi_solver *solver) {
    xg_solution *solution = solver->solution;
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
        if (solution->estimate <= solver->options.tolerance && !xgi_judge(solver, &verdict))
            return false;
        if (verdict != XGI_GO_ON)
            solution->stop = verdict == XGI_ACCEPT       ? XG_CONVERGED
                             : verdict == XGI_NOT_UNIQUE ? XG_NOT_UNIQUE
                                                         : XG_STALLED;
        else if (cancelled)
            solution->stop = XG_CANCELLED;
        else if (!xgi_has_time_for_stage(solver))
            solution->stop = XG_TIME_LIMIT;
        else if (solution->estimate > solver->options.tolerance && has_stalled(solution))
            solution->stop = XG_STALLED;
        else if (solution->stage_count == solver->options.max_stages)
            solution->stop = XG_STAGE_LIMIT;
        else
            continue;
        return true;
    }
}

static bool solve(xgi_solver *solver) {
    return make_form(solver) &&
           (solver->options.method == XG_ADAPTIVE ? prepare(solver) && run_stages(solver)
                                                  : xgi_run_published(solver)) &&
           xgi_publish(solver) && xgi_fix_gauges(solver) && xgi_check_ranges(solver) && xgi_explain_stop(solver);
}

xg_solution *xg_solve_sized(xg_problem *problem, const xg_options *options, size_t options_size) {
    xgi_solver solver = {.start = omp_get_wtime()};
    if (!xgi_usable(problem) || !copy_options(problem->error, options, options_size, &solver.options) ||
        !complete_options(problem->error, &solver.options))
        return NULL;
    solver.solution = xgi_solution_new(problem, solver.options.threads);
    if (!solver.solution)
        return NULL;
    xg_problem *clone = solver.solution->problem;
    xgi_arena arena = {.error = clone->error};
    solver.measurement = solver.best_arena = arena;
    solver.context = (xgi_context){
        .arena = &arena, .problem = clone, .threads = solver.options.threads, .path = &solver.solution->path};
    solver.random = (xgi_random){solver.options.seed};
    solver.deadline = solver.start + solver.options.time_limit;

    xgi_serial_blas_begin();
    const bool solved = solve(&solver);
    xgi_serial_blas_end();

    xgi_arena_clear(&solver.training.arena);
    xgi_arena_clear(&solver.checking.arena);
    xgi_arena_clear(&solver.measurement);
    xgi_arena_clear(&solver.best_arena);
    xgi_arena_clear(&arena);
    if (solved && xgi_usable(clone))
        return solver.solution;
    xgi_error_set(problem->error, "%s", clone->error->message);
    xg_solution_free(solver.solution);
    return NULL;
}
