/* A solution as plain parts, from which it can be made again: in a file, or as the start of another solve. */
#include "pde/geometry/recentre.h"
#include "solver/solution/export.h"
#include "solver/solution/solution.h"
#include "xgnn/io.h"

#include <omp.h>
#include <string.h>

/* The functions that a solution is made from: its fields, or the given functions of its pieces. */
static size_t formula_count(const xg_problem *problem, const xgi_pieces *pieces) {
    return problem->field_count * (pieces ? xgi_given_count(pieces) : 1);
}

static bool list_fields(xgi_arena *arena, const xg_solution *solution, bool with_near, xgi_listing *listing) {
    const xg_problem *problem = solution->problem;
    const xgi_pieces *pieces = xgi_solution_pieces(solution);
    const size_t formulas = formula_count(problem, pieces), count = formulas + (with_near ? problem->field_count : 0);
    xg_expr *roots = XGI_NEW(arena, xg_expr, count);
    xgi_solution_lock(solution);
    const bool ready = roots && (!with_near || xgi_solution_expand_corners(solution, NULL));
    for (size_t k = 0; ready && k < count; k++) {
        const xg_expr root = k < formulas ? (pieces ? solution->given : solution->fields)[k]
                             : pieces
                                 ? solution->evaluation->near_fields[k - formulas]
                                 : xgi_solution_insert(solution, problem->fields[k - formulas], solution->fields, true);
        roots[k] = xgi_fix_parameters(problem, root, solution->parameters);
    }
    const bool listed = ready && xgi_list_functions(arena, problem, count, roots, listing);
    return xgi_solution_release(solution, arena->error) && listed;
}

bool xgi_take_apart(xgi_arena *arena, const xg_solution *solution, bool with_fields, xgi_solution_parts *parts) {
    const xg_problem *problem = solution->problem;
    xgi_listing fields = {0};
    bool *by_corner = XGI_NEW(arena, bool, problem->parameter_count);
    double *errors = XGI_NEW(arena, double, problem->parameter_count);
    if (!by_corner || !errors || (with_fields && !list_fields(arena, solution, true, &fields)))
        return false;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        by_corner[k] = problem->parameters[k].by_corner;
        errors[k] = problem->parameters[k].error;
    }
    *parts = (xgi_solution_parts){.pieces = xgi_solution_pieces(solution),
                                  .fields = fields,
                                  .near_radii = solution->near_radii,
                                  .hole_centres = problem->domain->hole_centres,
                                  .parameters = solution->parameters,
                                  .errors = errors,
                                  .path = solution->path.values,
                                  .by_corner = by_corner,
                                  .path_steps = solution->path.steps,
                                  .stage_count = solution->stage_count,
                                  .warning_count = problem->warning_count,
                                  .training_count = solution->training_count,
                                  .training = solution->training,
                                  .stages = solution->stages,
                                  .warnings = problem->warnings,
                                  .stop = solution->stop,
                                  .estimate = solution->estimate,
                                  .misfit = solution->misfit};
    return true;
}

xgi_training *xgi_add_training(xg_solution *solution, const xgi_training *record) {
    xgi_arena *arena = &solution->problem->arena;
    const size_t count = record->count;
    xgi_training *records = xgi_extend(arena, solution->training, solution->training_count, sizeof *records);
    double *numbers = XGI_NEW(arena, double, 4 * count);
    if (!records || !numbers)
        return NULL;
    if (record->best)
        memcpy(numbers, record->best, 4 * count * sizeof *numbers);
    solution->training = records;
    records[solution->training_count] =
        (xgi_training){record->epochs, count, numbers, numbers + count, numbers + 2 * count, numbers + 3 * count};
    return &records[solution->training_count++];
}

static void copy_record(xg_solution *solution, const xgi_solution_parts *parts) {
    xg_problem *problem = solution->problem;
    xgi_arena *arena = &problem->arena;
    const size_t count = problem->parameter_count;
    solution->near_radii = xgi_duplicate(arena, parts->near_radii, problem->domain->vertex_count, sizeof(double));
    for (size_t k = 0; k < problem->domain->vertex_count; k++)
        solution->has_near |= parts->near_radii[k] > 0;
    solution->stop = parts->stop;
    solution->estimate = parts->estimate;
    solution->misfit = parts->misfit;
    for (size_t k = 0; k < count; k++) {
        solution->parameters[k] = parts->parameters[k];
        problem->parameters[k].sharp = problem->parameters[k].by_corner = parts->by_corner[k];
        problem->parameters[k].error = parts->errors[k];
    }
    if (count > 0)
        solution->path =
            (xgi_path){parts->path_steps, xgi_duplicate(arena, parts->path, parts->path_steps, count * sizeof(double))};
    solution->stages = xgi_duplicate(arena, parts->stages, parts->stage_count, sizeof *solution->stages);
    solution->stage_count = parts->stage_count;
    for (size_t k = 0; solution->stages && k < parts->stage_count; k++)
        solution->stages[k].parameters = xgi_duplicate(arena, parts->stages[k].parameters, count, sizeof(double));
    for (size_t k = 0; k < parts->training_count; k++)
        xgi_add_training(solution, &parts->training[k]);
    for (size_t k = 0; k < parts->warning_count; k++)
        xgi_warn(problem, "%s", parts->warnings[k]);
}

static bool are_formulas(xgi_error *error, size_t count, const xg_expr *exprs) {
    xgi_arena scratch = {.error = error};
    size_t found = 0;
    const xg_expr *leaves = xgi_leaves(&scratch, count, exprs, &found);
    xgi_jet jet;
    for (size_t k = 0; leaves && k < found; k++)
        if (xgi_is_jet(leaves[k], &jet))
            xgi_error_set(error, "the solution is malformed: a field is defined by itself");
    xgi_arena_clear(&scratch);
    return !error->failed;
}

static bool rebuild_fields(xg_solution *solution, const xgi_solution_parts *parts) {
    xg_problem *problem = solution->problem;
    const size_t formulas = formula_count(problem, parts->pieces);
    xg_expr *roots = XGI_NEW(&problem->arena, xg_expr, parts->fields.root_count);
    if (!roots || !xgi_rebuild_functions(problem, problem->domain, &parts->fields, roots) ||
        !are_formulas(problem->error, formulas, roots) ||
        (parts->pieces && !xgi_solution_set_pieces(solution, parts->pieces, roots)))
        return false;
    if (!parts->pieces)
        memcpy(solution->fields, roots, formulas * sizeof *roots);
    memcpy(solution->evaluation->near_fields, roots + formulas, problem->field_count * sizeof *roots);
    for (size_t k = 0; k < problem->domain->vertex_count; k++)
        solution->evaluation->expanded[k] = true;
    return true;
}

xg_solution *xgi_put_together(xg_problem *problem, const xgi_solution_parts *parts) {
    xg_solution *solution = xgi_solution_new(problem, (size_t)omp_get_max_threads());
    if (!solution)
        return NULL;
    xg_problem *clone = solution->problem;
    copy_record(solution, parts);
    clone->domain = xgi_with_hole_centres(&clone->arena, clone->domain, parts->hole_centres);
    if (xgi_usable(clone) && rebuild_fields(solution, parts))
        return solution;
    xgi_error_set(problem->error, "%s", clone->error->message);
    xg_solution_free(solution);
    return NULL;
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

bool xgi_is_like(const xg_solution *solution, const xg_problem *problem) {
    return same_domain(problem, solution->problem) && same_unknowns(problem, solution->problem);
}

/* Equal loops give equal tiles, so the pieces serve both problems. No hole may change those tiles afterwards. */
static bool copy_fields(xgi_arena *arena, const xg_solution *solution, xg_problem *problem, xg_expr *fields) {
    xgi_listing listing;
    if (!list_fields(arena, solution, false, &listing))
        return false;
    xg_expr *formulas = solution->piecewise ? XGI_NEW(arena, xg_expr, listing.root_count) : fields;
    if (!formulas || !xgi_rebuild_functions(problem, solution->problem->domain, &listing, formulas))
        return false;
    problem->piecewise_guess = solution->piecewise != NULL;
    problem->angles_used |= problem->piecewise_guess;
    return !solution->piecewise || (xgi_piecewise_share(solution->piecewise, problem) &&
                                    xgi_piecewise_fields(solution->piecewise, problem, formulas, false, fields));
}

/* The derivatives of a solution on patches jump between those, and are unbounded at corners. They would mislead the
 * analysis of the equations, which therefore keeps to the guess. */
static void set_start(xg_problem *problem, size_t index, const xg_expr *fields) {
    xgi_unknown *unknown = &problem->unknowns[index];
    const xg_expr start = xg_vector(unknown->field_count, fields + unknown->first_field);
    if (problem->piecewise_guess) {
        unknown->saved = start;
        unknown->has_saved = true;
    } else {
        xg_initial_guess(xg_problem_unknown(problem, index).value, start);
    }
}

void xg_start_from(xg_problem *problem, const xg_solution *solution) {
    if (!xgi_usable(problem))
        return;
    xgi_error error = {0};
    xgi_arena scratch = {.error = &error};
    const xg_problem *source = xgi_solution_problem(solution, &error);
    xg_expr fields[XGI_MAX_FIELDS];
    if (source && !same_domain(problem, source))
        xgi_error_set(&error, "its domain is not the problem's");
    else if (source && !same_unknowns(problem, source))
        xgi_error_set(&error, "its unknowns are not the problem's, by name, shape and order");
    else if (source && copy_fields(&scratch, solution, problem, fields))
        for (size_t k = 0; k < problem->unknown_count; k++)
            set_start(problem, k, fields);
    if (error.failed)
        xgi_error_set(problem->error, "xg_start_from: cannot use the solution: %s", error.message);
    xgi_arena_clear(&scratch);
}
