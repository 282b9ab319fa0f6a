/* An iterate or a guess on the present patches. What is none of their own functions becomes polynomials, by least
 * squares on a Gauss rule. */
#include "solver/adapt/newton.h"
#include "solver/lsq/reflections.h"

/* Coefficients this small beside the largest are dropped. A constant then has no derivatives at all, whose rounding
 * would seem to determine a parameter that multiplies them. */
static const double rounding = 1e-12;

typedef struct {
    const xgi_model *model;
    const xgi_iterate *from, *to;
    xgi_source guess;
} projection;

static bool fit_field(xgi_worker *worker, const xgi_local_basis *basis, size_t field, const xgi_point_set *set,
                      const double *values, double *coefficients) {
    const size_t count = xgi_field_columns(basis, field), rows = set->points.count;
    const xgi_matrix matrix = xgi_take_matrix(worker, rows, count + 1);
    double *reflector = xgi_take_zeros(worker, rows);
    const xgi_pivoting pivoting = {count, count, xgi_take_zeros(worker, count), XGI_TAKE(worker, size_t, count)};
    double *roots = XGI_TAKE(worker, double, rows);
    if (worker->error.failed || count == 0)
        return !worker->error.failed;
    double *last = xgi_column(matrix, count);
    for (size_t p = 0; p < rows; p++) {
        roots[p] = sqrt(set->weights[p]);
        last[p] = roots[p] * values[p];
    }
    xgi_polynomial_kernel *const apply = XGI_PICK(worker->set, xgi_apply_to_polynomials);
    apply(&(xgi_polynomials){&basis->frame, basis->degree - basis->uses[0].source->lags[field], 0, NULL}, &set->points,
          (xgi_operator){1, &(xgi_operator_entry){.coefficient = roots}}, matrix);
    const size_t rank = XGI_PICK(worker->set, xgi_triangularise)(matrix, &pivoting, reflector);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (blasint)rank, matrix.data,
                (blasint)matrix.stride, last, 1);
    const double least = rounding * fabs(last[cblas_idamax((blasint)rank, last, 1)]);
    for (size_t k = 0; k < rank; k++)
        coefficients[pivoting.order[k]] = fabs(last[k]) < least ? 0 : last[k];
    return true;
}

/* Neurons follow the patch's frame, and a series has a branch for each turn about its origin. */
static bool is_same_use(const xgi_source_use *a, const xgi_source_use *b) {
    return a->source == b->source && a->source->kind != XGI_NEURON_SOURCE && a->columns == b->columns &&
           fabs(a->angle - b->angle) < M_PI;
}

/* Moves to the target the coefficients of the functions that both have, polynomials aside. */
static void hand_over(const xgi_local_function *from, const xgi_local_function *to) {
    double *source = from->coefficients + from->basis.uses[0].columns;
    for (size_t i = 1; i < from->basis.use_count; source += from->basis.uses[i++].columns) {
        double *target = to->coefficients + to->basis.uses[0].columns;
        for (size_t k = 1; k < to->basis.use_count; target += to->basis.uses[k++].columns)
            if (is_same_use(&from->basis.uses[i], &to->basis.uses[k]))
                cblas_dswap((blasint)to->basis.uses[k].columns, source, 1, target, 1);
    }
}

static bool project_on_patch(void *context, xgi_worker *worker, size_t patch) {
    const projection *self = context;
    const xgi_local_function *target = &self->to->functions[patch];
    const xgi_patch_part part = xgi_inside_of(self->model->space, &self->model->space->patches[patch]);
    const size_t field_count = self->model->form->problem->field_count;
    double one = 1, *coefficients = target->coefficients;
    xgi_local_function rest = {{part.patch->frame, 0, 1, 1, {{&self->guess, 1, 0}}}, &one};
    if (self->from) {
        const xgi_local_function *whole = &self->from->functions[patch];
        rest = (xgi_local_function){whole->basis, XGI_TAKE(worker, double, whole->basis.columns)};
        if (!rest.coefficients)
            return false;
        memcpy(rest.coefficients, whole->coefficients, whole->basis.columns * sizeof *rest.coefficients);
        hand_over(&rest, target);
    } else if (target->basis.use_count > 1 && xgi_is_guess(target->basis.uses[1].source) &&
               !self->model->form->problem->piecewise_guess) {
        coefficients[target->basis.uses[0].columns] = 1;
        return true;
    }
    xgi_jet jets[XGI_MAX_FIELDS];
    for (size_t j = 0; j < field_count; j++)
        jets[j] = (xgi_jet){.field = j};
    xgi_point_set set;
    if (!xgi_tensor_rule(worker, &part, target->basis.degree + 2, &set))
        return false;
    const xgi_operator operation = xgi_operator_of_jets(worker, set.points.count, field_count, jets);
    double *values = XGI_TAKE(worker, double, field_count *set.points.count);
    bool done = !worker->error.failed && xgi_apply_to_function(worker, &rest, &set, operation, field_count, values);
    for (size_t j = 0; done && j < field_count; coefficients += xgi_field_columns(&target->basis, j++))
        done = fit_field(worker, &target->basis, j, &set, values + j * set.points.count, coefficients);
    return done;
}

bool xgi_project_iterate(xgi_arena *arena, const xgi_model *model, const xgi_iterate *from, xgi_iterate *to) {
    const xg_problem *problem = model->form->problem;
    if (!xgi_zero_iterate(arena, model, to))
        return false;
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_jet jets[XGI_MAX_FIELDS];
    bool zero = !from;
    xgi_first_fields(problem, fields);
    for (size_t j = 0; j < problem->field_count; j++) {
        jets[j] = (xgi_jet){.field = j};
        zero &= xgi_is_zero(fields[j]);
    }
    if (from)
        memcpy(to->changes, from->changes, problem->parameter_count * sizeof *to->changes);
    projection self = {model, from, to, {.kind = XGI_EXPRESSION_SOURCE, .columns = 1, .fields = fields}};
    return zero ||
           ((from || xgi_compile_source(arena, problem, problem->field_count, jets, model->team->count, &self.guess)) &&
            xgi_team_run(model->team, model->space->count, project_on_patch, &self));
}
