/* The owner of a solution, and its record. */
#include "solver/solution/solution.h"

#include <math.h>
#include <string.h>

xg_solution *xgi_solution_new(const xg_problem *problem, size_t threads) {
    xg_problem *clone = xgi_problem_clone(problem, problem->error);
    if (!clone)
        return NULL;
    xg_solution *solution = XGI_NEW(&clone->arena, xg_solution, 1);
    xgi_evaluation *evaluation = XGI_NEW(&clone->arena, xgi_evaluation, 1);
    double *parameters = XGI_NEW(&clone->arena, double, clone->parameter_count);
    const size_t corners = clone->domain ? clone->domain->vertex_count : 0;
    double *near_radii = XGI_NEW(&clone->arena, double, corners);
    bool *expanded = XGI_NEW(&clone->arena, bool, corners);
    if (!solution || !evaluation || !parameters || !near_radii || !expanded ||
        pthread_mutex_init(&evaluation->lock, NULL) != 0) {
        xgi_error_set(problem->error, "out of memory");
        xg_problem_free(clone);
        return NULL;
    }
    *solution = (xg_solution){.problem = clone,
                              .threads = threads,
                              .parameters = parameters,
                              .misfit = NAN,
                              .near_radii = near_radii,
                              .evaluation = evaluation};
    for (size_t j = 0; j < XGI_MAX_FIELDS; j++)
        solution->fields[j] = xg_const(0);
    memcpy(evaluation->near_fields, clone->fields, sizeof clone->fields);
    evaluation->expanded = expanded;
    return solution;
}

void xgi_solution_forget(const xg_solution *solution, bool near) {
    for (size_t k = 0; k < XGI_CACHED_EXPRESSIONS; k++) {
        xgi_cached_expression *slot = &solution->evaluation->cache[k];
        if (slot->near == near) {
            xgi_arena_clear(&slot->arena);
            slot->evaluator = NULL;
        }
    }
}

void xgi_solution_changed(xg_solution *solution) {
    const xgi_domain *domain = solution->problem->domain;
    memcpy(solution->evaluation->near_fields, solution->problem->fields, sizeof solution->fields);
    memset(solution->evaluation->expanded, 0, (domain ? domain->vertex_count : 0) * sizeof(bool));
    solution->evaluation->has_states = false;
    xgi_solution_forget(solution, false);
    xgi_solution_forget(solution, true);
}

bool xgi_solution_set_pieces(xg_solution *solution, const xgi_pieces *pieces, const xg_expr *given) {
    xgi_piecewise *piecewise = xgi_piecewise_new(solution->problem, pieces);
    if (!piecewise || !xgi_piecewise_fields(piecewise, solution->problem, given, false, solution->fields) ||
        !xgi_piecewise_fields(piecewise, solution->problem, given, true, solution->patch_fields))
        return false;
    solution->piecewise = piecewise;
    solution->given = given;
    xgi_solution_changed(solution);
    return true;
}

void xg_solution_free(xg_solution *solution) {
    if (!solution)
        return;
    xgi_solution_changed(solution);
    pthread_mutex_destroy(&solution->evaluation->lock);
    xg_problem_free(solution->problem);
}

void xgi_solution_lock(const xg_solution *solution) {
    pthread_mutex_lock(&solution->evaluation->lock);
}

bool xgi_solution_release(const xg_solution *solution, xgi_error *error) {
    xgi_error *own = solution->problem->error;
    if (solution->piecewise && xgi_piecewise_ran_out(solution->piecewise))
        xgi_error_set(own, "out of memory in evaluating a solution");
    const bool failed = own->failed;
    if (failed && error)
        xgi_error_set(error, "%s", own->message);
    own->failed = false;
    pthread_mutex_unlock(&solution->evaluation->lock);
    return !failed;
}

bool xgi_solution_unlock(const xg_solution *solution) {
    return xgi_solution_release(solution, &solution->evaluation->error);
}

const char *xg_solution_error(const xg_solution *solution) {
    if (!solution)
        return "the solution is NULL";
    xgi_solution_lock(solution);
    const char *message = solution->evaluation->error.failed ? solution->evaluation->error.message : NULL;
    xgi_solution_unlock(solution);
    return message;
}

xg_stop xg_solution_stop(const xg_solution *solution) {
    return solution ? solution->stop : XG_CANCELLED;
}

const char *xg_stop_text(xg_stop stop) {
    switch (stop) {
    case XG_CONVERGED:
        return "converged";
    case XG_STALLED:
        return "stalled";
    case XG_STAGE_LIMIT:
        return "reached the limit on stages";
    case XG_COLUMN_LIMIT:
        return "reached the limit on columns";
    case XG_TIME_LIMIT:
        return "reached the time limit";
    case XG_CANCELLED:
        return "cancelled";
    case XG_NOT_UNIQUE:
        return "the problem has no unique solution";
    }
    return "not a reason to stop";
}

bool xg_solution_converged(const xg_solution *solution) {
    return xg_solution_stop(solution) == XG_CONVERGED;
}

double xg_solution_estimate(const xg_solution *solution) {
    return solution ? solution->estimate : NAN;
}

size_t xg_solution_stage_count(const xg_solution *solution) {
    return solution ? solution->stage_count : 0;
}

const xg_stage *xg_solution_stage(const xg_solution *solution, size_t k) {
    return k < xg_solution_stage_count(solution) ? &solution->stages[k] : NULL;
}

const char *xg_solution_warning(const xg_solution *solution, size_t k) {
    return solution && k < solution->problem->warning_count ? solution->problem->warnings[k] : NULL;
}
