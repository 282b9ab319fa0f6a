/* The constants that only means fix. */
#include "solver/lsq/fit.h"

typedef struct {
    const xgi_model *model;
    const xgi_iterate *iterate;
    const xgi_group *group;
    double *shares;
} gauge;

static bool take_share(void *context, xgi_worker *worker, size_t patch) {
    const gauge *self = context;
    return xgi_apply_mean(&(xgi_subject){self->model, worker, self->iterate, patch, true}, self->group,
                          xgi_as_column(1, self->shares + patch));
}

/* A field's first polynomial is the constant 1. */
static void shift_field(xgi_local_function *function, size_t field, double shift) {
    size_t first = 0;
    for (size_t j = 0; j < field; j++)
        first += xgi_field_columns(&function->basis, j);
    function->coefficients[first] += shift;
}

bool xgi_meet_gauges(const xgi_model *model, const xgi_iterate *iterate) {
    const size_t count = model->space->count;
    xgi_arena scratch = {.error = model->arena.error};
    bool done = true;
    for (size_t k = 0; done && k < model->condition_count; k++) {
        if (model->conditions[k].kind != XGI_GAUGE)
            continue;
        gauge task = {model, iterate, model->conditions[k].group, XGI_NEW(&scratch, double, count)};
        done = task.shares && xgi_team_run(model->team, count, take_share, &task);
        double coefficient = 1, residual = 0;
        xgi_is_constant(task.group->rows->linearised.entries->coefficient, &coefficient);
        for (size_t patch = 0; done && patch < count; patch++)
            residual += task.shares[patch];
        for (size_t patch = 0; done && patch < count; patch++)
            shift_field(&iterate->functions[patch], task.group->gauge, -residual / coefficient);
    }
    xgi_arena_clear(&scratch);
    return done;
}
