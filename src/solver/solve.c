/* xg_solve: the options, and the choice of a method. */
#include "ad/support/threads.h"
#include "pde/singular/families/families.h"
#include "pde/system/well_posedness.h"
#include "solver/adapt/lift.h"
#include "solver/learning/cluster.h"
#include "solver/learning/measured.h"
#include "solver/patches.h"
#include "solver/published/published.h"
#include "xgnn/io.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { MAX_COLUMNS = 40000, MAX_THREADS = 1024, MAX_PATCH_NEURONS = 1000 };

/* The neurons of a first stage on one patch, and those on each of many where the options ask for a network. */
enum { FIRST_WIDTH = 20, PATCH_NEURONS = 4 };

enum { MOST_TREFFTZ_CORNERS = 16 };
static const double slit_opening = 1.9 * M_PI;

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
    if (options->patch_neurons > MAX_PATCH_NEURONS)
        return XGI_FAIL(error, "xg_solve: patch_neurons is at most %d", MAX_PATCH_NEURONS);
    if (options->threads > MAX_THREADS)
        return XGI_FAIL(error, "xg_solve: threads is at most %d", MAX_THREADS);
    if ((unsigned)options->training > XG_TRAIN_ALWAYS)
        return XGI_FAIL(error, "xg_solve: training is not an xg_training");
    options->tolerance = options->tolerance > 0 ? options->tolerance : 1e-8;
    options->time_limit = options->time_limit > 0 ? options->time_limit : INFINITY;
    options->max_stages = options->max_stages ? options->max_stages : options->method == XG_ADAPTIVE ? 60 : 30;
    options->max_columns = options->max_columns ? options->max_columns : 6000;
    options->threads = options->threads ? options->threads : (size_t)omp_get_max_threads();
    return xgi_complete_published_options(error, options);
}

static bool learns_jointly(const xg_problem *problem) {
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (xgi_enrichment_has(problem, e, SIZE_MAX))
            return true;
    return false;
}

static bool asks_for_network(const xg_options *options) {
    return options->manual_enrichment || options->plain_norms || options->first_width > 0 ||
           options->training == XG_TRAIN_ALWAYS;
}

static bool fits_parameter(const xg_problem *problem) {
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (!problem->parameters[k].sharp)
            return true;
    return false;
}

/* Functions of x and y cannot tell the faces of a slit apart, and nothing on one patch follows singular data. Nor are
 * they chosen to follow a change of a parameter, so any would seem determined. */
static bool suits_one_patch(const xgi_analysis *analysis, bool automatic) {
    const xg_problem *problem = analysis->system->problem;
    for (size_t k = 0; automatic && k < problem->domain->vertex_count; k++)
        if (problem->domain->vertices[k].opening > slit_opening)
            return false;
    return !problem->piecewise_guess && !fits_parameter(problem) &&
           !(automatic && analysis->source_count + analysis->break_count > 0);
}

/* Only one patch has a use for that. */
static bool has_norm_order(const xg_problem *problem) {
    for (size_t t = 0; t < problem->term_count; t++)
        if (problem->terms[t].order >= 0)
            return true;
    return false;
}

/* Where exact solutions of the equations inside leave only the boundary to fit, and that has few corners, they give
 * more digits in less time than patches do. For one branch, a scalar equation of second order, it is a tie. */
static bool suits_trefftz(const xgi_analysis *analysis) {
    const xgi_system *system = analysis->system;
    const xg_problem *problem = system->problem;
    bool suits = analysis->general && (xgi_general_branches(analysis->general) > 1 || has_norm_order(problem)) &&
                 system->linear && problem->domain->vertex_count <= MOST_TREFFTZ_CORNERS;
    double value;
    for (const xgi_equation *one = system->equations; suits && one < system->equations + system->equation_count; one++)
        suits = !xgi_equation_on(system, one, XGI_INSIDE) || xgi_is_constant(one->linearised.load, &value);
    return suits;
}

/* A plateau near rounding is final. A residual within the tolerance that was not accepted bounds nothing. */
static bool hands_over(xgi_run_record *run, size_t warning_count) {
    xg_solution *solution = run->solution;
    const bool distrusted = solution->estimate <= run->options.tolerance;
    if (!run->may_hand_over || solution->stop != XG_STALLED || (solution->estimate < 1e-12 && !distrusted) ||
        solution->stage_count >= run->options.max_stages)
        return false;
    solution->estimate = distrusted ? 1 : solution->estimate;
    solution->problem->warning_count = warning_count;
    xgi_trace(run, "one patch has stopped paying; going on with many");
    return true;
}

static bool solve_adaptively(xgi_arena *arena, xgi_run_record *run, const xgi_analysis *analysis) {
    const xg_problem *problem = run->solution->problem;
    xg_options *options = &run->options;
    const bool network = asks_for_network(options), joint = learns_jointly(problem);
    if (joint || (options->patch_neurons == 0 && suits_one_patch(analysis, !options->manual_enrichment) &&
                  (network || suits_trefftz(analysis)))) {
        const size_t warning_count = problem->warning_count;
        options->first_width = options->first_width ? options->first_width : FIRST_WIDTH;
        run->may_hand_over = !joint;
        if (!xgi_solve_on_whole(arena, run, analysis, xgi_run_adaptive))
            return false;
        if (!hands_over(run, warning_count))
            return true;
    }
    options->patch_neurons = network && options->patch_neurons == 0 ? PATCH_NEURONS : options->patch_neurons;
    return xgi_solve_on_patches(arena, run, analysis);
}

static bool solve(xgi_arena *arena, xgi_run_record *run) {
    xg_problem *problem = run->solution->problem;
    xg_options *options = &run->options;
    const bool adaptive = options->method == XG_ADAPTIVE;
    if (options->resume && (adaptive || options->resume->training_count == 0))
        xg_start_from(problem, options->resume);
    const xgi_system *system = xgi_system_new(arena, problem, "xg_solve");
    if (system && !xgi_check_contradictions(system, options->tolerance))
        return false;
    if (system && problem->measured_count > 0)
        return xgi_expand_powers(system) && xgi_fit_measurements(arena, run);
    system = system && adaptive ? xgi_lift_start(arena, system) : system;
    if (!system || !xgi_expand_powers(system) || (adaptive && !xgi_learn_exponents(run, system)))
        return false;
    for (size_t t = 0; adaptive && t < problem->term_count; t++)
        if (problem->terms[t].is_load)
            return XGI_FAIL(problem->error, "xg_solve: a form with xg_form_load needs the published method");
    const xgi_analysis *analysis = xgi_analyse(arena, system);
    if (!analysis)
        return false;
    if (adaptive)
        return solve_adaptively(arena, run, analysis);
    options->first_width = options->first_width ? options->first_width : FIRST_WIDTH;
    return xgi_solve_on_whole(arena, run, analysis, xgi_run_published);
}

xg_solution *xg_solve_sized(xg_problem *problem, const xg_options *options, size_t options_size) {
    xgi_run_record run = {.start = omp_get_wtime()};
    if (!xgi_usable(problem) || !copy_options(problem->error, options, options_size, &run.options) ||
        !complete_options(problem->error, &run.options) ||
        !(run.solution = xgi_solution_new(problem, run.options.threads)))
        return NULL;
    run.deadline = run.start + run.options.time_limit;
    const xg_problem *clone = run.solution->problem;
    xgi_arena arena = {.error = clone->error};
    xgi_serial_blas_begin();
    const bool solved = solve(&arena, &run) && xgi_check_parameters(run.solution);
    xgi_serial_blas_end();
    xgi_arena_clear(&arena);
    if (solved)
        return run.solution;
    xgi_error_set(problem->error, "%s", clone->error->message);
    xg_solution_free(run.solution);
    return NULL;
}
