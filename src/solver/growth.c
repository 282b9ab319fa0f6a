#include "solver/growth.h"

#include "solver/declared.h"
#include "solver/train.h"

#include <math.h>

static bool start_growth(xgi_solver *solver) {
    const size_t corners = solver->context.problem->domain->vertex_count;
    xgi_growth *growth = solver->growth = XGI_NEW(solver->context.arena, xgi_growth, 1);
    double *ladders = XGI_NEW(solver->context.arena, double, corners);
    if (!growth || !ladders)
        return false;
    growth->ladders = ladders;
    for (size_t k = 0; k < corners; k++)
        ladders[k] = -1;
    for (size_t k = 0; k < XGI_MAX_DIMENSION; k++)
        growth->shifts[k] = xgi_random_uniform(&solver->random, 0, 1);
    return true;
}

bool xgi_grow(xgi_solver *solver, bool *full) {
    if (!solver->growth && !start_growth(solver))
        return false;
    xgi_growth *growth = solver->growth;
    const size_t columns = xgi_approximation_columns(&solver->current), limit = solver->options.max_columns;
    const size_t room = (limit > columns ? limit - columns : 0) / solver->context.problem->field_count;
    size_t count = growth->neurons > 0 ? growth->neurons : solver->options.first_width;
    count = count < room ? count : room;
    *full = count == 0;
    growth->first_new = solver->current.count;
    growth->neurons += count;
    return *full || xgi_add_ridges(solver, count);
}

bool xgi_train_stage(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    bool *members = XGI_NEW(context->arena, bool, solver->current.count);
    if (!members)
        return false;
    for (size_t m = 0; m < solver->current.count; m++) {
        const xgi_block *block = solver->current.members[m].block;
        members[m] =
            xgi_block_has_parameters(context, block) ||
            (block->neurons > 0 && solver->options.training == XG_TRAIN_ALWAYS && m >= solver->growth->first_new);
    }
    const xgi_training_plan plan = {
        .members = members, .max_steps = 30, .least_gain = 0.02, .deadline = solver->deadline};
    return xgi_train(context, &plan, &solver->current, &solver->training, &solver->fit);
}
