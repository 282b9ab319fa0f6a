/* What each stage adds, and what it trains.
 *
 * The network doubles, and the corners' ladders rise beside it. Where the general solution of the interior equations is
 * known, its functions take over the boundary, and the network grows only as far as the source needs it. */
#include "solver/whole/growth.h"

#include "solver/whole/declared.h"
#include "solver/whole/train.h"

#include <math.h>
#include <stdlib.h>

static bool start_growth(xgi_solver *solver) {
    const size_t corners = solver->context.problem->domain->vertex_count;
    xgi_growth *growth = solver->growth = XGI_NEW(solver->context.arena, xgi_growth, 1);
    double *ladders = XGI_NEW(solver->context.arena, double, corners);
    if (!growth || !ladders || !xgi_keep_last_fit(&solver->context))
        return false;
    growth->ladders = ladders;
    growth->goal = solver->run->options.tolerance;
    for (size_t k = 0; k < corners; k++)
        ladders[k] = -1;
    for (size_t k = 0; k < XGI_MAX_DIMENSION; k++)
        growth->shifts[k] = xgi_random_uniform(&solver->random, 0, 1);
    return true;
}

static int worst_first(const void *left, const void *right) {
    const xgi_site *a = left, *b = right;
    if (a->error != b->error)
        return a->error > b->error ? -1 : 1;
    return a->group != b->group ? (a->group < b->group ? -1 : 1) : (a->cell > b->cell) - (a->cell < b->cell);
}

xgi_site *xgi_worst_cells(xgi_solver *solver, size_t *count) {
    const xgi_form *form = solver->context.form;
    size_t total = 0;
    for (size_t g = 0; g < form->group_count; g++)
        total += solver->meshes[g].count;
    xgi_site *sites = XGI_NEW(&solver->measurement, xgi_site, total);
    if (!sites)
        return NULL;
    total = 0;
    for (size_t g = 0; g < form->group_count; g++)
        for (size_t k = 0; form->groups[g].kind != XGI_TERM_MEAN && k < solver->meshes[g].count; k++)
            sites[total++] = (xgi_site){g, k, solver->cells[g].errors[k]};
    qsort(sites, total, sizeof *sites, worst_first);
    const double goal = fmin(solver->growth->goal * solver->data_norm, solver->residual.norm);
    const double harmless = pow(0.3 * goal, 2) / (double)total;
    for (*count = 0; *count < total && sites[*count].error > fmax(harmless, 1e-3 * sites[0].error);)
        ++*count;
    return sites;
}

bool xgi_add_centre(xgi_solver *solver, const xgi_centre *centre) {
    xgi_growth *growth = solver->growth;
    growth->centres = xgi_extend(solver->context.arena, growth->centres, growth->centre_count, sizeof *centre);
    if (growth->centres)
        growth->centres[growth->centre_count++] = *centre;
    return growth->centres != NULL;
}

bool xgi_add_derived(xgi_solver *solver, size_t count, xgi_family *families, bool local) {
    const xgi_context *context = &solver->context;
    for (size_t k = 0; k < count; k++)
        xgi_family_to_problem(context->form->analysis, &families[k]);
    xgi_block *block = xgi_block_new(context, count, families, context->problem->field_count, 0, NULL);
    if (!block)
        return false;
    block->solves_inside = context->form->analysis->general != NULL;
    block->local = local;
    return block->columns == 0 ||
           xgi_approximation_columns(&solver->current) + block->columns > solver->run->options.max_columns ||
           xgi_approximation_add(context, &solver->current, block, NULL);
}

/* The share of the domain that the residual inside fills: (integral of r^2)^2 / (measure * integral of r^4). */
static double residual_spread(const xgi_solver *solver) {
    const xgi_sample *inside = &solver->checking.samples[0];
    double squares = 0, fourths = 0;
    for (size_t p = 0; p < inside->rule.count; p++) {
        double square = 0;
        for (size_t r = 0; r < inside->group->row_count; r++)
            square += pow(solver->residual.values[r * inside->rule.count + p] / solver->residual.norm, 2);
        squares += square;
        fourths += square * square / inside->rule.weights[p];
    }
    return fourths > 0 ? squares * squares / (fourths * solver->context.problem->domain->measure) : 1;
}

double xgi_last_gain(const xgi_solver *solver) {
    const xg_solution *solution = solver->run->solution;
    const size_t count = solution->stage_count;
    return count < 2 ? INFINITY : solution->stages[count - 2].estimate / solution->stages[count - 1].estimate;
}

/* Ridges cross the whole domain, and gain little on a residual that fills less than this share of it. */
static bool is_concentrated(const xgi_solver *solver) {
    return solver->growth->neurons > 0 && xgi_last_gain(solver) < 8 && residual_spread(solver) < 0.12;
}

/* Beyond these, patches are faster. Manual enrichment asks for the network alone, and so waits longer. */
enum { MOST_TREFFTZ_COLUMNS = 700, MOST_WASTED_NEURONS = 300, MOST_NEURONS_BY_HAND = 1000 };

bool xgi_has_outgrown_patch(const xgi_solver *solver) {
    const size_t neurons = solver->growth->neurons;
    return neurons == 0
               ? xgi_approximation_columns(&solver->current) > MOST_TREFFTZ_COLUMNS
               : neurons * solver->context.problem->field_count >
                         (solver->run->options.manual_enrichment ? MOST_NEURONS_BY_HAND : MOST_WASTED_NEURONS) &&
                     is_concentrated(solver);
}

static size_t room_left(const xgi_solver *solver) {
    const size_t columns = xgi_approximation_columns(&solver->current), limit = solver->run->options.max_columns;
    return limit > columns ? limit - columns : 0;
}

/* The digits that are still missing, one for the verdict's margin included; any number while uniqueness is in doubt. */
static double missing_digits(const xgi_solver *solver) {
    if (solver->run->solution->stage_count == 0 || solver->growth->in_doubt)
        return INFINITY;
    return 1 + log10(solver->run->solution->estimate / solver->growth->goal);
}

/* The network doubles, or grows by half once it is large; by less, if at the last stage's rate that will do. */
static size_t wanted_neurons(const xgi_solver *solver) {
    const size_t neurons = solver->growth->neurons, columns = neurons * solver->context.problem->field_count;
    const double doublings =
        xgi_last_gain(solver) > 2 && columns > 100 ? missing_digits(solver) / log10(xgi_last_gain(solver)) : 1;
    const double growth = fmax(0.25, fmin(exp2(doublings) - 1, columns > 1000 ? 0.5 : 1));
    return neurons == 0 ? solver->run->options.first_width : (size_t)ceil(growth * (double)neurons);
}

/* A step of training costs about ten solves, so it is tried only while the network is small and widening has failed. */
static bool widen_network(xgi_solver *solver) {
    xgi_growth *growth = solver->growth;
    const size_t fields = solver->context.problem->field_count, columns = growth->neurons * fields;
    const size_t wanted = wanted_neurons(solver);
    const size_t count = wanted * fields < room_left(solver) ? wanted : room_left(solver) / fields;
    growth->try_training = solver->run->options.training == XG_TRAIN_WHERE_IT_PAYS && columns < 100 &&
                           xgi_last_gain(solver) < 2 && is_concentrated(solver);
    return count == 0 || xgi_add_ridges(solver, count);
}

/* With a general solution, the rows inside decide alone whether the network is wide enough for the source, and the
 * boundary waits while the source is what limits. */
static bool grow_with_general_solution(xgi_solver *solver) {
    const double norm = solver->residual.norm, inside = solver->fit.inside_floor * norm / solver->fit.norm;
    const double goal = solver->growth->goal * solver->data_norm;
    const bool first = !solver->cells;
    /* Doubling the columns gains five digits or more. */
    const double share = fmax(0.3, fmin(1, missing_digits(solver) / 6));
    const size_t budget = (size_t)(share * (double)(xgi_approximation_columns(&solver->current) + 40));
    if ((first || !(inside > 0.5 * norm)) &&
        !(xgi_raise_ladders(solver) &&
          xgi_add_exterior(solver, budget < room_left(solver) ? budget : room_left(solver))))
        return false;
    return first || inside < fmax(0.1 * goal, 1e-4 * norm) || widen_network(solver);
}

bool xgi_grow(xgi_solver *solver, bool *full) {
    const bool first = !solver->growth, automatic = !solver->run->options.manual_enrichment;
    if (first && !start_growth(solver))
        return false;
    solver->growth->first_new = solver->current.count;
    solver->growth->try_training = false;
    const bool grown = xgi_uses_general_solution(solver)
                           ? grow_with_general_solution(solver)
                           : (!automatic || xgi_raise_ladders(solver)) && widen_network(solver);
    *full = solver->current.count == solver->growth->first_new && room_left(solver) < 100;
    return grown;
}

static bool train_members(xgi_solver *solver, bool neurons, double least_gain) {
    const xgi_context *context = &solver->context;
    bool *members = XGI_NEW(context->arena, bool, solver->current.count);
    if (!members)
        return false;
    for (size_t m = 0; m < solver->current.count; m++) {
        const xgi_member *member = &solver->current.members[m];
        members[m] = xgi_block_has_parameters(context, member->block) ||
                     (neurons && member->block->neurons > 0 && m >= solver->growth->first_new);
    }
    const xgi_training_plan plan = {
        .members = members, .max_steps = 30, .least_gain = least_gain, .deadline = solver->run->deadline};
    return xgi_train(context, &plan, &solver->current, &solver->training, &solver->fit);
}

bool xgi_train_stage(xgi_solver *solver) {
    const bool trial = solver->growth->try_training;
    solver->growth->try_training = false;
    return train_members(solver, solver->run->options.training == XG_TRAIN_ALWAYS, 0.02) &&
           (!trial || train_members(solver, true, 0.5));
}
