/* A solution as plain parts, from which it can be made again: in a file, or as the start of another solve. */
#include "pde/geometry/recentre.h"
#include "solver/solution/export.h"
#include "solver/solution/solution.h"
#include "xgnn/io.h"

#include <omp.h>
#include <string.h>

static bool list_fields(xgi_arena *arena, const xg_solution *solution, bool with_near, xgi_listing *listing) {
    const xg_problem *problem = solution->problem;
    const size_t count = problem->field_count;
    xg_expr roots[2 * XGI_MAX_FIELDS];
    xgi_solution_lock(solution);
    const xg_expr *near = with_near ? xgi_solution_near_fields(solution, 0, NULL) : solution->fields;
    for (size_t j = 0; near && j < 2 * count; j++)
        roots[j] = xgi_fix_parameters(problem, j < count ? solution->fields[j] : near[j - count], solution->parameters);
    const bool listed = near && xgi_list_functions(arena, problem, 2 * count, roots, listing);
    return xgi_solution_release(solution, arena->error) && listed;
}

bool xgi_take_apart(xgi_arena *arena, const xg_solution *solution, bool with_fields, xgi_solution_parts *parts) {
    const xg_problem *problem = solution->problem;
    xgi_listing fields = {0};
    bool *by_corner = XGI_NEW(arena, bool, problem->parameter_count);
    if (!by_corner || (with_fields && !list_fields(arena, solution, true, &fields)))
        return false;
    for (size_t k = 0; k < problem->parameter_count; k++)
        by_corner[k] = problem->parameters[k].sharp;
    *parts = (xgi_solution_parts){.fields = fields,
                                  .near_radii = solution->near_radii,
                                  .hole_centres = problem->domain->hole_centres,
                                  .parameters = solution->parameters,
                                  .path = solution->path.values,
                                  .by_corner = by_corner,
                                  .path_steps = solution->path.steps,
                                  .stage_count = solution->stage_count,
                                  .warning_count = problem->warning_count,
                                  .stages = solution->stages,
                                  .warnings = problem->warnings,
                                  .stop = solution->stop,
                                  .estimate = solution->estimate};
    return true;
}

static void copy_record(xg_solution *solution, const xgi_solution_parts *parts) {
    xg_problem *problem = solution->problem;
    xgi_arena *arena = &problem->arena;
    const size_t count = problem->parameter_count;
    solution->near_radii = xgi_duplicate(arena, parts->near_radii, problem->domain->vertex_count, sizeof(double));
    solution->stop = parts->stop;
    solution->estimate = parts->estimate;
    for (size_t k = 0; k < count; k++) {
        solution->parameters[k] = parts->parameters[k];
        problem->parameters[k].sharp = parts->by_corner[k];
    }
    if (count > 0)
        solution->path =
            (xgi_path){parts->path_steps, xgi_duplicate(arena, parts->path, parts->path_steps, count * sizeof(double))};
    solution->stages = xgi_duplicate(arena, parts->stages, parts->stage_count, sizeof *solution->stages);
    solution->stage_count = parts->stage_count;
    for (size_t k = 0; solution->stages && k < parts->stage_count; k++)
        solution->stages[k].parameters = xgi_duplicate(arena, parts->stages[k].parameters, count, sizeof(double));
    for (size_t k = 0; k < parts->warning_count; k++)
        xgi_warn(problem, "%s", parts->warnings[k]);
}

xg_solution *xgi_put_together(xg_problem *problem, const xgi_solution_parts *parts) {
    xg_solution *solution = xgi_solution_new(problem, (size_t)omp_get_max_threads());
    if (!solution)
        return NULL;
    xg_problem *clone = solution->problem;
    const size_t count = clone->field_count;
    xg_expr roots[2 * XGI_MAX_FIELDS];
    copy_record(solution, parts);
    clone->domain = xgi_with_hole_centres(&clone->arena, clone->domain, parts->hole_centres);
    if (!xgi_usable(clone) || !xgi_rebuild_functions(clone, clone->domain, &parts->fields, roots)) {
        xgi_error_set(problem->error, "%s", clone->error->message);
        xg_solution_free(solution);
        return NULL;
    }
    memcpy(solution->fields, roots, count * sizeof *roots);
    memcpy(solution->evaluation->near_fields, roots + count, count * sizeof *roots);
    for (size_t k = 0; k < clone->domain->vertex_count; k++)
        solution->evaluation->expanded[k] = true;
    return solution;
}

static bool same_numbers(size_t count, const double *a, const double *b) {
    for (size_t k = 0; k < count; k++)
        if ((a ? a[k] : 0) != (b ? b[k] : 0))
            return false;
    return true;
}

static bool same_domain(const xg_problem *a, const xg_problem *b) {
    bool same = a->domain && a->dimension == b->dimension && a->loop_count == b->loop_count &&
                same_numbers(a->dimension, a->domain->low, b->domain->low) &&
                same_numbers(a->dimension, a->domain->high, b->domain->high);
    for (size_t k = 0; same && k < a->loop_count; k++) {
        const xgi_loop *p = &a->loops[k], *q = &b->loops[k];
        same = p->count == q->count && same_numbers(2 * p->count, p->vertices, q->vertices) &&
               same_numbers(p->count, p->sweeps, q->sweeps);
    }
    return same;
}

static bool same_unknowns(const xg_problem *a, const xg_problem *b) {
    bool same = a->unknown_count == b->unknown_count;
    for (size_t k = 0; same && k < a->unknown_count; k++)
        same = a->unknowns[k].field_count == b->unknowns[k].field_count &&
               strcmp(a->unknowns[k].name, b->unknowns[k].name) == 0;
    return same;
}

void xg_start_from(xg_problem *problem, const xg_solution *solution) {
    if (!xgi_usable(problem))
        return;
    xgi_error error = {0};
    xgi_arena scratch = {.error = &error};
    const xg_problem *source = xgi_solution_problem(solution, &error);
    xgi_listing listing;
    xg_expr fields[2 * XGI_MAX_FIELDS];
    if (source && !same_domain(problem, source))
        xgi_error_set(&error, "its domain is not the problem's");
    else if (source && !same_unknowns(problem, source))
        xgi_error_set(&error, "its unknowns are not the problem's, by name, shape and order");
    else if (source && list_fields(&scratch, solution, false, &listing) &&
             xgi_rebuild_functions(problem, source->domain, &listing, fields))
        for (size_t k = 0; k < problem->unknown_count; k++)
            xg_initial_guess(xg_problem_unknown(problem, k).value,
                             xg_vector(problem->unknowns[k].field_count, fields + problem->unknowns[k].first_field));
    if (error.failed)
        xgi_error_set(problem->error, "xg_start_from: cannot use the solution: %s", error.message);
    xgi_arena_clear(&scratch);
}
