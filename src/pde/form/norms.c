/* Weighted Sobolev norms, as rows.
 *
 * An equation with slack s maps H^t into H^s inside, and into H^(s - 1/2) on the boundary. The default norm has the
 * order s inside. On the boundary it has the order 1 where s >= 2, else 0: higher orders would only magnify rounding.
 * A row with k derivatives, d short of the natural order, gets the weight r^(beta - d) where that power is positive.
 * Unless the norms are plain, it is also multiplied by length^k / (size of its equation * sqrt(measure)).
 * A fractional order adds the seminorm of the highest derivative with its weight; see fractional.c. */
#include "pde/form/form.h"
#include "pde/model/places.h"

#include <math.h>

typedef struct {
    xgi_arena *arena;
    const xgi_form *form;
    const xgi_equation *equation;
    const xgi_term *term;
    xgi_group *group;
    unsigned order;
    bool fractional; /* whether the order is a half more */
    double factor;   /* on every row */
    xg_expr weight;  /* the user's */
    size_t direction_count;
    xg_expr directions[XGI_MAX_DIMENSION][XGI_MAX_DIMENSION];
} norm;

static bool is_inside(const xgi_term *term) {
    return term->region.kind == XGI_REGION_INSIDE;
}

static bool is_integral(const xgi_term *term) {
    return term->kind != XGI_TERM_MEAN && term->region.kind != XGI_REGION_POINT;
}

static unsigned norm_order(const xgi_equation *equation, const xgi_term *term) {
    if (term->order >= 0)
        return (unsigned)term->order;
    if (!is_integral(term) || equation->slack < 0 || !xgi_is_differentiable(equation->linearised.residual))
        return 0;
    return is_inside(term) ? (unsigned)equation->slack : equation->slack >= 2;
}

/* How far a row with this many derivatives is from the equation's natural order. */
static double deficit(const norm *self, unsigned derivatives) {
    return self->equation->slack - (is_inside(self->term) ? 0 : 0.5) - derivatives -
           (self->fractional && derivatives == self->order ? 0.5 : 0);
}

static xg_expr row_weight(const norm *self, unsigned derivatives) {
    if (self->term->has_weight)
        return derivatives == self->order ? self->weight : xg_const(1);
    if (self->form->plain || self->form->local || !is_integral(self->term) || self->term->kind == XGI_TERM_PERIODIC)
        return xg_const(1);
    return xgi_default_weight(self->form->analysis, deficit(self, derivatives));
}

static xg_expr derive_along(const xg_problem *problem, xg_expr f, const xg_expr *direction) {
    xg_expr sum = xg_const(0);
    for (size_t axis = 0; axis < problem->dimension; axis++)
        if (!xgi_is_zero(direction[axis]))
            sum = xg_add(sum, xg_mul(direction[axis], xg_diff(f, problem->place.coordinates[axis])));
    return sum;
}

/* Where no edge is curved, the normal is what the place holds, and has no derivatives. */
static xg_expr straighten(const xg_problem *problem, xg_expr expr) {
    for (size_t k = 0; k < problem->domain->edge_count; k++)
        if (problem->domain->edges[k].sweep != 0)
            return expr;
    return xgi_substitute(expr, 1, &problem->place.curvature, (xg_expr[]){xg_const(0)});
}

static bool add_row(const norm *self, xgi_row_kind kind, xg_expr residual, unsigned derivatives, xg_expr weight) {
    const xgi_form *form = self->form;
    xgi_group *group = self->group;
    group->rows = xgi_extend(self->arena, group->rows, group->row_count, sizeof *group->rows);
    if (!group->rows)
        return false;
    xgi_row *row = &group->rows[group->row_count++];
    const double power = kind == XGI_ROW_DIAGONAL ? derivatives - 0.5 : derivatives;
    const double factor = self->factor * (form->plain ? 1 : pow(form->system->length, power));
    *row = (xgi_row){.kind = kind,
                     .term = self->equation->term,
                     .derivatives = derivatives,
                     .equation = self->equation,
                     .scale = form->local ? weight : xg_scale(factor, weight)};
    return xgi_linearise(self->arena, form->problem, residual, &row->linearised);
}

static bool add_fractional_rows(const norm *self, xg_expr residual) {
    const xg_expr weighted = xg_mul(row_weight(self, self->order), residual);
    return add_row(self, XGI_ROW_COUPLED, weighted, self->order, xg_const(1)) &&
           add_row(self, XGI_ROW_DIAGONAL, derive_along(self->form->problem, weighted, self->directions[0]),
                   self->order + 1, xg_const(1 / sqrt(2 * M_PI)));
}

/* Adds the row of `residual`, which holds this many derivatives, and those of its further derivatives. */
static bool add_rows(const norm *self, xg_expr residual, unsigned derivatives, size_t first_direction) {
    const xgi_form *form = self->form;
    if (self->fractional && derivatives == self->order)
        return add_fractional_rows(self, residual);
    if (!add_row(self, XGI_ROW_LOCAL, residual, derivatives, row_weight(self, derivatives)))
        return false;
    for (size_t k = first_direction; k < self->direction_count && derivatives < self->order; k++)
        if (!add_rows(self, derive_along(form->problem, residual, self->directions[k]), derivatives + 1, k))
            return false;
    return true;
}

static void list_directions(norm *self) {
    xg_problem *problem = self->form->problem;
    if (!is_inside(self->term) && problem->dimension == 2) {
        const xg_expr tangent = straighten(problem, xg_tangent(problem));
        self->directions[0][0] = xg_component(tangent, 0);
        self->directions[0][1] = xg_component(tangent, 1);
        self->direction_count = 1;
        return;
    }
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        if (!is_inside(self->term) && axis == self->group->region.first / 2)
            continue;
        for (size_t k = 0; k < problem->dimension; k++)
            self->directions[self->direction_count][k] = xg_const(k == axis);
        self->direction_count++;
    }
}

/* The user's weight; unless the norms are plain, divided by its root mean square. */
static xg_expr given_weight(const xgi_form *form, const xgi_term *term) {
    const xg_problem *problem = form->problem;
    xg_expr weight = xgi_fix_parameters(problem, term->weight, NULL);
    xgi_arena scratch = {.error = problem->error};
    xgi_rule rule;
    double *values = !form->plain && xgi_region_rule(&scratch, problem, term->region, &rule)
                         ? XGI_NEW(&scratch, double, rule.count)
                         : NULL;
    if (values && xgi_evaluate_once(problem, 1, &weight, rule.count, rule.places, values)) {
        const double size = xgi_root_mean_square(&rule, values);
        weight = xg_scale(size > 0 ? 1 / size : 1, weight);
    }
    xgi_arena_clear(&scratch);
    return weight;
}

/* Reads the power of r off the weight near each corner, and warns if it is outside the corner's window. */
static void check_window(const norm *self) {
    xg_problem *problem = self->form->problem;
    const xg_expr weight = row_weight(self, self->order);
    for (size_t k = 0; k < problem->domain->vertex_count; k++) {
        const xgi_vertex *vertex = &problem->domain->vertices[k];
        const xgi_corner_analysis *corner = &self->form->analysis->corners[k];
        const xgi_place places[] = {xgi_vertex_place(problem->domain, k, 1e-6 * vertex->reach, vertex->opening / 2),
                                    xgi_vertex_place(problem->domain, k, 1e-7 * vertex->reach, vertex->opening / 2)};
        double values[2];
        if (!xgi_evaluate_once(problem, 1, &weight, 2, places, values))
            return;
        const double beta = round(1e4 * log10(fabs(values[0] / values[1]))) / 1e4 + deficit(self, self->order);
        if (beta <= corner->beta_low || beta >= corner->beta_high)
            xgi_warn(problem, "at the corner %s the weight is r^%g, outside the window %g < beta < %g",
                     xgi_describe_point(2, vertex->at).text, beta + 0.0, corner->beta_low, corner->beta_high);
    }
}

static double row_factor(const xgi_form *form, const xgi_equation *equation, const xgi_term *term) {
    const xgi_domain *domain = form->problem->domain;
    if (term->is_load)
        return term->kind == XGI_TERM_MEAN ? xgi_region_measure(domain, term->region) : 1;
    const double measure = !is_integral(term) ? 1 : is_inside(term) ? domain->measure : domain->boundary_measure;
    return sqrt(term->penalty) * (form->plain ? 1 : 1 / (equation->size * sqrt(measure)));
}

/* A periodic term also matches the derivatives across the edge that the field's order leaves it. */
static bool add_crossing_rows(norm *self, xg_expr residual) {
    xg_problem *problem = self->form->problem;
    self->order = 0;
    for (int k = 1; k < self->equation->slack; k++) {
        residual = straighten(problem, xg_normal_derivative(residual));
        self->factor *= self->form->plain ? 1 : self->form->system->length;
        if (!add_rows(self, residual, 0, 0))
            return false;
    }
    return true;
}

bool xgi_add_norm_rows(xgi_arena *arena, const xgi_form *form, const xgi_equation *equation, xgi_group *group) {
    const xgi_term *term = &form->problem->terms[equation->term];
    norm self = {.arena = arena,
                 .form = form,
                 .equation = equation,
                 .term = term,
                 .group = group,
                 .order = norm_order(equation, term),
                 .fractional = !form->local && term->order > floor(term->order),
                 .factor = row_factor(form, equation, term)};
    list_directions(&self);
    if (self.direction_count == 0)
        self.order = 0;
    if (term->has_weight)
        self.weight = given_weight(form, term);
    if (is_inside(term) && is_integral(term) && deficit(&self, self.order) == 0 && (term->has_weight || form->plain))
        check_window(&self);
    if (form->local)
        self.order = 0;
    const xg_expr residual = straighten(form->problem, equation->linearised.residual);
    return add_rows(&self, residual, 0, 0) && (term->kind != XGI_TERM_PERIODIC || add_crossing_rows(&self, residual));
}
