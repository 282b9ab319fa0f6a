/* What each stage adds, and what it trains.
 *
 * The network doubles: with ridges while the residual is spread out, and with local neurons as it concentrates. The
 * corners' ladders rise beside it. Where the general solution of the interior equations is known, its functions take
 * over the boundary, and the network grows only as far as the source needs it. */
#include "solver/growth.h"

#include "solver/declared.h"
#include "solver/train.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "solver/knob.h"

static bool start_growth(xgi_solver *solver) {
    const size_t corners = solver->context.problem->domain->vertex_count;
    xgi_growth *growth = solver->growth = XGI_NEW(solver->context.arena, xgi_growth, 1);
    double *ladders = XGI_NEW(solver->context.arena, double, corners);
    if (!growth || !ladders || !xgi_keep_last_fit(&solver->context))
        return false;
    growth->ladders = ladders;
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
    const double harmless = pow(0.3 * solver->options.tolerance * solver->data_norm, 2) / (double)total;
    for (*count = 0; *count < total && sites[*count].error > fmax(harmless, knob("WC", 1e-3) * sites[0].error);)
        ++*count;
    return sites;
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
           xgi_approximation_columns(&solver->current) + block->columns > solver->options.max_columns ||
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

/* The factor by which the last stage cut the estimate. */
static double last_gain(const xgi_solver *solver) {
    const xg_solution *solution = solver->solution;
    const size_t count = solution->stage_count;
    return count < 2 ? INFINITY : solution->stages[count - 2].estimate / solution->stages[count - 1].estimate;
}

static bool widen_network(xgi_solver *solver, size_t room) {
    xgi_growth *growth = solver->growth;
    const size_t columns = growth->neurons * solver->context.problem->field_count;
    size_t count = growth->neurons == 0 ? solver->options.first_width : columns > 1000 ? growth->neurons / 2 : growth->neurons;
    count = count < room ? count : room;
    size_t local = 0;
    if (growth->neurons > 0) {
        const double spread = residual_spread(solver);
        if (knob("DBG", 0)) printf("     spread %.4f gain %.1f\n", spread, last_gain(solver));
        if (last_gain(solver) < knob("SG", 8) || growth->ridges < growth->neurons)
            local = spread < knob("S1", 0.03) ? count * 7 / 8 : spread < knob("S2", 0.1) ? count / 2 : 0;
    }
    growth->train = solver->options.training == XG_TRAIN_ALWAYS ||
                    (solver->options.training == XG_TRAIN_WHERE_IT_PAYS && last_gain(solver) < knob("TG", 0) && columns < 200);
    growth->neurons += count - local;
    return count == 0 || ((local == 0 || xgi_add_local_neurons(solver, local)) && xgi_add_ridges(solver, count - local));
}

static size_t room_left(const xgi_solver *solver) {
    const size_t columns = xgi_approximation_columns(&solver->current), limit = solver->options.max_columns;
    return limit > columns ? limit - columns : 0;
}

bool xgi_grow(xgi_solver *solver, bool *full) {
    if (!solver->growth && !start_growth(solver))
        return false;
    const xgi_context *context = &solver->context;
    const bool automatic = !solver->options.manual_enrichment, first = !solver->cells;
    const bool exterior = automatic && context->form->analysis->general;
    const size_t columns = xgi_approximation_columns(&solver->current);
    solver->growth->first_new = solver->current.count;
    solver->growth->train = false;

    /* The source is resolved once the rows inside, on their own, can be met well within what the rest allows. */
    const double floor = solver->fit.inside_floor * solver->residual.norm / solver->fit.norm;
    const double goal = solver->options.tolerance * solver->data_norm;
    const bool widen = !exterior || (!first && !(floor < fmax(0.1 * goal, 1e-4 * solver->residual.norm)));
    const bool boundary = !exterior || first || !(floor > 0.5 * solver->residual.norm);
    if (knob("DBG", 0)) printf("     floor %.1e widen %d boundary %d\n", floor / solver->data_norm, widen, boundary);
    if (automatic && boundary && !xgi_raise_ladders(solver))
        return false;
    if (automatic && first && !xgi_add_forced_powers(solver))
        return false;
    const size_t budget = (size_t)(knob("PB", 1) * (double)columns) + 40;
    if (exterior && boundary && !xgi_add_exterior(solver, budget < room_left(solver) ? budget : room_left(solver)))
        return false;
    if (widen && !widen_network(solver, room_left(solver) / context->problem->field_count))
        return false;
    *full = solver->current.count == solver->growth->first_new && room_left(solver) < 0.1 * solver->options.max_columns;
    return true;
}

bool xgi_train_stage(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    bool *members = XGI_NEW(context->arena, bool, solver->current.count);
    if (!members)
        return false;
    for (size_t m = 0; m < solver->current.count; m++) {
        const xgi_member *member = &solver->current.members[m];
        members[m] = xgi_member_is_learning(solver, member) ||
                     (member->block->neurons > 0 && solver->growth->train && m >= solver->growth->first_new);
    }
    const xgi_training_plan plan = {
        .members = members, .max_steps = 30, .least_gain = 0.02, .deadline = solver->deadline};
    return xgi_train(context, &plan, &solver->current, &solver->training, &solver->fit);
}
