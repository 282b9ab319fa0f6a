/* What a stage achieved, and the solution that follows from it. */
#include "pde/model/integrate.h"
#include "solver/whole/declared.h"
#include "solver/whole/solver.h"

#include <math.h>

/* The correction v = u_new - u_old has the rows new - old, and <r, v> = -old . (new - old). */
static double eta(const xgi_residual *old, const xgi_residual *new) {
    double pairing = 0, energy = 0;
    for (size_t k = 0; k < old->count; k++) {
        const double change = (old->values[k] - new->values[k]) / old->norm;
        pairing += old->values[k] * change;
        energy += change * change;
    }
    return energy > 0 ? fabs(pairing) / sqrt(energy) : 0;
}

static size_t count_neurons(const xgi_approximation *approximation) {
    size_t neurons = 0;
    for (size_t m = 0; m < approximation->count; m++)
        neurons += approximation->members[m].block->neurons;
    return neurons;
}

bool xgi_add_stage(xgi_solver *solver, xg_stage stage, const xgi_approximation *learned) {
    const xgi_context *context = &solver->context;
    double *parameters = XGI_NEW(context->arena, double, context->problem->parameter_count);
    if (!parameters)
        return false;
    xgi_read_parameters(context, learned, parameters);
    stage.rows = xgi_sampling_rows(context, &solver->training);
    xgi_trace(solver->run, "stage %zu: one patch, %zu columns, of which %zu neurons; estimate %.1e",
              solver->run->solution->stage_count + 1, stage.columns, stage.width, solver->run->solution->estimate);
    return xgi_note_stage(solver->run, stage, parameters);
}

bool xgi_record_stage(xgi_solver *solver) {
    xg_solution *solution = solver->run->solution;
    const xgi_residual before = solver->before;
    const bool better = !(before.norm < solver->residual.norm);
    if (better) {
        xgi_arena_clear(&solver->best_arena);
        if (!xgi_approximation_copy(&solver->best_arena, &solver->current, &solver->best))
            return false;
    }
    solution->estimate = xgi_relative_norm(solver, better ? solver->residual.norm : before.norm);
    const xg_stage stage = {.width = count_neurons(&solver->current),
                            .columns = xgi_approximation_columns(&solver->current),
                            .eta = xgi_relative_norm(solver, eta(&before, &solver->residual))};
    return xgi_add_stage(solver, stage, &solver->best);
}

bool xgi_publish(xgi_solver *solver) {
    xgi_approximation_fields(&solver->context, &solver->best, solver->run->solution->fields);
    xgi_read_parameters(&solver->context, &solver->best, solver->run->solution->parameters);
    /* The published method's later stages learn corrections to the first one's function. */
    for (size_t k = 0; solver->run->options.method != XG_ADAPTIVE && k < solver->context.problem->parameter_count; k++)
        solver->run->solution->parameters[k] = solver->run->solution->stages[0].parameters[k];
    xgi_solution_changed(solver->run->solution);
    return xgi_usable(solver->context.problem);
}

bool xgi_call_progress(xgi_solver *solver, bool *cancelled) {
    const xg_options *options = &solver->run->options;
    *cancelled = options->interrupt && options->interrupt(options->context);
    if (!options->progress)
        return true;
    if (!xgi_publish(solver))
        return false;
    *cancelled |= xgi_show_stage(solver->run);
    return true;
}

static bool fix_gauge(xgi_solver *solver, const xgi_group *group) {
    const xgi_context *context = &solver->context;
    xg_solution *solution = solver->run->solution;
    const xgi_linearised *row = &group->rows[0].linearised;
    const xg_expr residual = xgi_insert_fields(context->problem, row->residual, solution->fields, NULL);
    const xgi_evaluator *integrand =
        xgi_evaluator_new(context->arena, context->problem, 1, &residual, context->threads);
    const double tolerance = fmax(1e-14, 0.3 * fmax(solver->run->options.tolerance, solution->estimate));
    double coefficient = 1;
    xgi_integral integral;
    if (!integrand || !xgi_integrate(context->problem, &(xgi_integrand){.evaluator = integrand, .tolerance = tolerance},
                                     group->region, &integral))
        return false;
    const double measure = xgi_region_measure(context->problem->domain, group->region);
    xgi_is_constant(row->entries[0].coefficient, &coefficient);
    solution->fields[group->gauge] =
        xg_sub(solution->fields[group->gauge], xg_const(integral.value / measure / coefficient));
    return true;
}

bool xgi_fix_gauges(xgi_solver *solver) {
    const xgi_form *form = solver->context.form;
    for (size_t g = 0; g < form->group_count; g++)
        if (form->groups[g].gauge != SIZE_MAX && !fix_gauge(solver, &form->groups[g]))
            return false;
    xgi_solution_changed(solver->run->solution);
    return xgi_usable(form->problem);
}
