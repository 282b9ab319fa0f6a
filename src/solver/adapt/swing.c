/* Where the principal coefficients depend on the solution, a step that is small in the values can be large in those:
 * they may hold derivatives, or be near zero. Newton's method contracts by about their relative change, the swing. */
#include "solver/adapt/newton.h"

typedef struct {
    const xgi_model *model;
    const xgi_iterate *iterates[2];
    double *swings; /* by patch */
} comparison;

static bool is_leading(const xgi_system *system, const xgi_row *row, size_t k) {
    return xgi_entry_is_principal(system, row->equation, &row->linearised.entries[k]);
}

static bool has_moving_coefficient(xgi_arena *scratch, const xgi_form *form) {
    size_t variables = 0;
    for (const xgi_row *row = form->groups->rows; row < form->groups->rows + form->groups->row_count; row++)
        for (size_t k = 0; variables == 0 && k < row->linearised.count; k++)
            if (is_leading(form->system, row, k))
                xgi_list_variables(scratch, form->problem, 1, &row->linearised.entries[k].coefficient, &variables);
    return variables > 0;
}

/* The largest change of a row's principal coefficients, over their largest size. Its entries start at `first`. */
static double swing_of_row(const xgi_system *system, const xgi_row *row, const xgi_local_rows *rows, size_t first,
                           size_t points) {
    double change = 0, size = 0;
    for (size_t k = 0; k < row->linearised.count; k++) {
        const double *from = rows[0].entries[first + k].coefficient, *to = rows[1].entries[first + k].coefficient;
        for (size_t p = is_leading(system, row, k) ? 0 : points; p < points; p++) {
            change = fmax(change, fabs(to[p] - from[p]));
            size = fmax(size, fmax(fabs(from[p]), fabs(to[p])));
        }
    }
    return size > 0 ? fmin(1, change / size) : 0;
}

static bool compare_on_patch(void *context, xgi_worker *worker, size_t patch) {
    const comparison *self = context;
    const xgi_model *model = self->model;
    const xgi_group *inside = model->form->groups;
    const xgi_patch_part part = xgi_inside_of(model->space, &model->space->patches[patch]);
    xgi_point_set set;
    xgi_local_rows rows[2];
    if (!xgi_tensor_rule(worker, &part, part.patch->degree, &set))
        return false;
    for (size_t k = 0; k < 2; k++)
        if (!xgi_linearise_rows(&(xgi_subject){model, worker, self->iterates[k], patch, true}, inside, &set, &rows[k]))
            return false;
    for (size_t r = 0, first = 0; r < inside->row_count; first += inside->rows[r++].linearised.count)
        self->swings[patch] =
            fmax(self->swings[patch], swing_of_row(model->form->system, &inside->rows[r], rows, first, set.count));
    return true;
}

double xgi_principal_swing(const xgi_model *model, const xgi_iterate *from, const xgi_iterate *to) {
    const size_t count = model->space->count;
    xgi_arena scratch = {.error = model->arena.error};
    comparison self = {model, {from, to}, XGI_NEW(&scratch, double, count)};
    double swing = 0;
    if (self.swings && has_moving_coefficient(&scratch, model->form))
        swing = xgi_team_run(model->team, count, compare_on_patch, &self)
                    ? self.swings[cblas_idamax((blasint)count, self.swings, 1)]
                    : 1;
    xgi_arena_clear(&scratch);
    return swing;
}
