/* The value b . x of a function at a point is g . (A x), with the dual g = A (A^T A)^-1 b. So a residual r adds at most
 * the sum of |g_i r_i| to the error there. Two duals are tried: that of the softest function, found by inverse
 * iteration, and that of the point which the residual, given random signs, moves most. Each takes two solves, which
 * they share. Each parameter adds one more: that of the function which comes with a change of it. */
#include "ad/support/random.h"
#include "solver/lsq/fit.h"

/* A parameter is undetermined if a change by its own size moves the rows by less than this share of the solution; or if
 * it moves the solution this many times as much as the rows. */
static const double rounding = 1e-13, slack = 1e6;

/* A factor on a whole equation shrinks to nothing, and the rows are scaled up. One that would move them this many times
 * the solution's size at its start is judged by its present value. */
static const double collapse = 1e3;

static double absolute_product(const double *dual, const double *rows, size_t first, size_t count) {
    double sum = 0;
    for (size_t k = first; k < first + count; k++)
        sum += fabs(dual[k] * rows[k]);
    return sum;
}

static double share_out(const xgi_system_fit *fit, const double *dual, const double *rows, double *shares) {
    const xgi_model *model = fit->model;
    double total = absolute_product(dual, rows, 0, model->mean_count);
    for (size_t k = 0, row = model->mean_count + model->row_count; k < model->space->count;
         row += model->eliminations[k++].leftover.rows) {
        shares[k] = absolute_product(dual, rows, row, model->eliminations[k].leftover.rows);
        for (size_t share = model->first_share[k]; share < model->first_share[k + 1]; share++) {
            const xgi_condition *condition = &model->conditions[model->shares[share] / 2];
            shares[k] += absolute_product(dual, rows, model->mean_count + condition->first_row, condition->rows) /
                         (condition->patches[1] == XGI_NONE ? 1 : 2);
        }
        total += shares[k];
    }
    return total;
}

static double roughness_of(const xgi_system_fit *fit, const double *rows) {
    const xgi_model *model = fit->model;
    const size_t first = model->mean_count + model->row_count;
    double square = xgi_inner_product(fit->size.rows - first, rows + first, rows + first);
    for (const xgi_condition *one = model->conditions; one < model->conditions + model->condition_count; one++)
        square += xgi_rough_square(model, one, rows + model->mean_count + one->first_row);
    return square > 0 ? sqrt(square / xgi_inner_product(fit->size.rows, rows, rows)) : 0;
}

typedef struct {
    xgi_system_fit *fit;
    size_t height;             /* of the probes of a node */
    double *weights;           /* of those */
    double *values, *x, *rows; /* at the probes of all nodes, and of all unknowns and rows */
} prober;

static xgi_matrix unknowns_of(const prober *self, size_t node) {
    return xgi_as_column(self->fit->nodes[node].probes.columns, self->x + xgi_sparse_column(self->fit->sparse, node));
}

/* Sets the weighted values from x, and returns the place of the largest. */
static size_t read_probes(const prober *self) {
    const size_t count = self->fit->model->space->count;
    for (size_t k = 0; k < count; k++) {
        double *values = self->values + k * self->height;
        xgi_multiply(CblasNoTrans, self->fit->nodes[k].probes, unknowns_of(self, k), 0,
                     xgi_as_column(self->height, values));
        for (size_t r = 0; r < self->height; r++)
            values[r] *= self->fit->nodes[k].probes.columns > 0 ? self->weights[r] : 0;
    }
    return cblas_idamax((blasint)(count * self->height), self->values, 1);
}

/* Sets x to the right side of these loads at the probes. */
static void load_probes(const prober *self) {
    for (size_t k = 0; k < self->fit->model->space->count; k++)
        xgi_multiply(CblasTrans, self->fit->nodes[k].probes,
                     xgi_as_column(self->height, self->values + k * self->height), 0, unknowns_of(self, k));
}

static void load_at_random(const prober *self, xgi_random *random) {
    const size_t inner = XGI_INNER_PROBES * self->fit->model->form->problem->field_count;
    for (size_t r = 0; r < self->height; r++)
        self->weights[r] = r < inner;
    for (size_t k = 0; k < self->fit->model->space->count * self->height; k++)
        self->values[k] = k % self->height < inner ? xgi_random_uniform(random, -0.5, 1) : 0;
    load_probes(self);
}

static void load_with_own_values(const prober *self) {
    const double largest = fabs(self->values[read_probes(self)]);
    cblas_dscal((blasint)(self->fit->model->space->count * self->height), largest > 0 ? 1 / largest : 0, self->values,
                1);
    load_probes(self);
}

/* Scales the rows of a function with this largest value to its dual, and returns that value over their norm. */
static double amplification_of(const prober *self, double largest) {
    const double norm = cblas_dnrm2((blasint)self->fit->size.rows, self->rows, 1);
    cblas_dscal((blasint)self->fit->size.rows, norm > 0 ? largest / norm / norm : 0, self->rows, 1);
    return largest > 0 ? largest / norm : 0;
}

/* These two take a dual in the rows. `spare` has room for a share of each patch. */
static void note_softest(const prober *self, double amplification, xgi_sensitivity *found) {
    const double square = share_out(self->fit, self->rows, self->rows, found->strains);
    cblas_dscal((blasint)self->fit->model->space->count, square > 0 ? 1 / square : 0, found->strains, 1);
    found->roughness = roughness_of(self->fit, self->rows);
    found->amplification = amplification;
}

static void note_pollution(const prober *self, double *spare, xgi_sensitivity *found) {
    const double pollution = share_out(self->fit, self->rows, self->fit->residual, spare);
    if (pollution > found->pollution) {
        found->pollution = pollution;
        memcpy(found->shares, spare, self->fit->model->space->count * sizeof *spare);
    }
}

/* The functions and the other parameters hide all that they can of a change in one. Where that leaves u as it is, a
 * change too large to call the parameter known counts as an error of one tolerance. */
static void probe_parameter(const prober *self, const xgi_fit_scales *scales, size_t index, double *spare,
                            xgi_sensitivity *found) {
    const xgi_system_fit *fit = self->fit;
    const xgi_parameter *parameter = &fit->model->form->problem->parameters[index];
    const double value = parameter->start + scales->changes[index], left = xgi_cancel_by_parameters(fit, index, spare);
    const double usual = xgi_parameter_scale(parameter, value);
    const bool has_collapsed = !fit->model->form->system->linear && left * usual > collapse * scales->size;
    const double scale = has_collapsed ? fabs(value) : usual, known = XGI_KNOWN_PARAMETER * scale;
    if (!(left > fit->floors[index] && left * scale > rounding * scales->size)) {
        found->undetermined[index] = true;
        found->amplification = INFINITY;
        return;
    }
    found->independent[index] = left;
    xgi_combine_columns(fit->unknowns, index, spare, self->x);
    xgi_combine_columns(fit->residuals, index, spare, self->rows);
    const double largest = fabs(self->values[read_probes(self)]);
    const double amplification = amplification_of(self, fmax(largest, fit->model->tolerance * scales->size / known));
    if (amplification > found->amplification)
        note_softest(self, amplification, found);
    note_pollution(self, spare, found);
    found->undetermined[index] =
        largest > slack * left || cblas_dnrm2((blasint)fit->size.rows, fit->residual, 1) > known * left;
}

static void load_with_residual(const prober *self, xgi_random *random, double lagging_weight) {
    const xgi_system *system = self->fit->model->form->system;
    const size_t inner = XGI_INNER_PROBES * system->problem->field_count, outer = XGI_PROBES - XGI_INNER_PROBES;
    for (size_t r = 0; r < self->height; r++)
        self->weights[r] = r < inner ? 0 : xgi_field_lag(system, (r - inner) / outer) > 0 ? lagging_weight : 1;
    for (size_t k = 0; k < self->fit->size.rows; k++)
        self->rows[k] = copysign(self->fit->residual[k], xgi_random_uniform(random, -1, 1));
    xgi_sparse_apply_transpose(self->fit->sparse, self->rows, self->x);
}

static void load_largest_value(const prober *self) {
    const size_t worst = read_probes(self);
    memset(self->values, 0, self->fit->model->space->count * self->height * sizeof *self->values);
    self->values[worst] = self->weights[worst % self->height];
    load_probes(self);
}

bool xgi_fit_sensitivity(xgi_arena *arena, xgi_system_fit *fit, const xgi_fit_scales *scales, xgi_sensitivity *found) {
    const xg_problem *problem = fit->model->form->problem;
    const size_t count = fit->model->space->count, height = fit->nodes->probes.rows;
    const xgi_matrix x = xgi_new_matrix(fit->arena, fit->size.columns, 2);
    const prober soft = {fit,
                         height,
                         XGI_NEW(fit->arena, double, height),
                         XGI_NEW(fit->arena, double, count *height),
                         x.data,
                         XGI_NEW(fit->arena, double, fit->residuals.rows)};
    prober exposed = soft;
    exposed.weights = XGI_NEW(fit->arena, double, height);
    double *spare = XGI_NEW(fit->arena, double, count + problem->parameter_count);
    *found = (xgi_sensitivity){.shares = XGI_NEW(arena, double, count),
                               .strains = XGI_NEW(arena, double, count),
                               .undetermined = XGI_NEW(arena, bool, problem->parameter_count),
                               .independent = XGI_NEW(arena, double, problem->parameter_count)};
    if (arena->error->failed)
        return false;
    xgi_random random = {1};
    exposed.x = xgi_column(x, 1);
    load_at_random(&soft, &random);
    load_with_residual(&exposed, &random, scales->lagging_weight);
    xgi_sparse_invert(fit->sparse, x);
    load_with_own_values(&soft);
    load_largest_value(&exposed);
    xgi_sparse_invert(fit->sparse, x);
    xgi_sparse_apply(fit->sparse, soft.x, soft.rows);
    note_softest(&soft, amplification_of(&soft, fabs(soft.values[read_probes(&soft)])), found);
    note_pollution(&soft, spare, found);
    xgi_sparse_apply(fit->sparse, exposed.x, exposed.rows);
    note_pollution(&exposed, spare, found);
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (!problem->parameters[k].sharp && !xgi_holds_parameters(fit->model))
            probe_parameter(&exposed, scales, k, spare, found);
    for (size_t k = 0; k < count; k++)
        found->amplification = fit->nodes[k].has_null ? INFINITY : found->amplification;
    return !arena->error->failed;
}
