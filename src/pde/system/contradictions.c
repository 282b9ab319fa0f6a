/* Where a combination of the linear equations on one part cancels their unknowns, it must cancel their data too. That
 * is tested by Gram and Schmidt's method at the points of a rule. */
#include "pde/system/well_posedness.h"

#include <cblas.h>

/* A row this small beside its own first size has been cancelled. */
static const double cancelled = 1e-10;

/* Data agree if they differ by less than this many tolerances, or than rounding, beside the size of all data. */
static const double agreement = 10, rounding = 1e-9;

/* A row holds the coefficients of the jets, the load, and the multiples of the equations that it is made of. */
typedef struct {
    const xgi_system *system;
    size_t count, jet_count, expr_count;
    const xgi_equation **equations;
    xgi_jet *jets;
    bool overlap;   /* whether two terms share a jet */
    xg_expr *exprs; /* for each equation its coefficients, its load and its weight */
    double *rows;
} comparison;

static size_t column_of(const comparison *self, const xgi_jet *jet) {
    size_t k = 0;
    while (k < self->jet_count && !xgi_same_jet(&self->jets[k], jet))
        k++;
    return k;
}

static bool is_comparable(const xg_problem *problem, const xgi_linearised *equation) {
    for (size_t k = 0; k < equation->count; k++)
        if (equation->entries[k].jet.field >= problem->field_count)
            return false;
    return equation->linear;
}

static bool gather(xgi_arena *arena, xgi_equation_list list, comparison *self) {
    const xg_problem *problem = self->system->problem;
    size_t room = 0;
    for (size_t i = 0; i < list.count; i++)
        room += self->system->equations[list.indices[i]].linearised.count + 2;
    self->equations = XGI_NEW(arena, const xgi_equation *, list.count);
    self->jets = XGI_NEW(arena, xgi_jet, room);
    self->exprs = XGI_NEW(arena, xg_expr, room);
    size_t *first_terms = XGI_NEW(arena, size_t, room);
    if (!self->equations || !self->jets || !self->exprs || !first_terms)
        return false;
    for (size_t i = 0; i < list.count; i++) {
        const xgi_equation *one = &self->system->equations[list.indices[i]];
        if (!is_comparable(problem, &one->linearised))
            continue;
        self->equations[self->count++] = one;
        for (const xgi_entry *entry = one->linearised.entries; entry < one->linearised.entries + one->linearised.count;
             entry++) {
            const size_t column = column_of(self, &entry->jet);
            if (column == self->jet_count) {
                first_terms[column] = one->term;
                self->jets[self->jet_count++] = entry->jet;
            }
            self->overlap |= first_terms[column] != one->term;
            self->exprs[self->expr_count++] = entry->coefficient;
        }
        const xgi_term *term = &problem->terms[one->term];
        self->exprs[self->expr_count++] = one->linearised.load;
        self->exprs[self->expr_count++] =
            term->has_weight ? xgi_fix_parameters(problem, term->weight, NULL) : xg_const(1);
    }
    return true;
}

static size_t row_width(const comparison *self) {
    return self->jet_count + 1 + self->count;
}

/* In the units of u. An equation whose weight vanishes does not hold at the point. */
static void fill_rows(const comparison *self, const double *values, size_t stride) {
    const xgi_system *system = self->system;
    for (size_t i = 0; i < self->count; i++, values += 2 * stride) {
        const xgi_linearised *equation = &self->equations[i]->linearised;
        double *row = self->rows + i * row_width(self);
        for (size_t k = 0; k < row_width(self); k++)
            row[k] = 0;
        for (const xgi_entry *entry = equation->entries; entry < equation->entries + equation->count;
             entry++, values += stride)
            row[column_of(self, &entry->jet)] =
                *values * system->units[entry->jet.field] / pow(system->length, xgi_jet_order(&entry->jet));
        row[self->jet_count] = *values;
        const double size = cblas_dnrm2((blasint)self->jet_count, row, 1);
        const bool holds = size > cancelled * self->equations[i]->size && fabs(values[stride]) > cancelled;
        cblas_dscal((blasint)self->jet_count + 1, holds ? 1 / size : 0, row, 1);
        row[self->jet_count + 1 + i] = holds;
    }
}

/* The multiples of the equations that cancel all but a load above the limit, or NULL. */
static const double *find_conflict(const comparison *self, double limit) {
    const size_t width = row_width(self);
    const blasint jets = (blasint)self->jet_count;
    for (double *row = self->rows; row < self->rows + self->count * width; row += width) {
        for (const double *earlier = self->rows; earlier < row; earlier += width)
            cblas_daxpy((blasint)width, -cblas_ddot(jets, earlier, 1, row, 1), earlier, 1, row, 1);
        const double left = cblas_dnrm2(jets, row, 1), *multiples = row + jets + 1;
        if (left <= cancelled && fabs(row[jets]) > limit * cblas_dasum((blasint)self->count, multiples, 1))
            return multiples;
        cblas_dscal((blasint)width, left > cancelled ? 1 / left : 0, row, 1);
    }
    return NULL;
}

static bool report(const comparison *self, const double *multiples, size_t part, const xgi_place *place) {
    xg_problem *problem = self->system->problem;
    xgi_term_list terms = {0};
    for (size_t i = 0; i < self->count; i++)
        if (fabs(multiples[i]) > cancelled)
            xgi_list_term(&terms, self->equations[i]->term);
    xgi_error cause = {0};
    xgi_error_set(&cause, "%s contradict each other %s, as at %s%s", xgi_describe_terms(problem, &terms).text,
                  part == XGI_INSIDE ? "inside the domain" : xgi_describe_edge(problem, "on ", part).text,
                  xgi_describe_place(problem->dimension, place).text, xgi_boundary_hint(problem, &terms));
    if (problem->terms[terms.terms[0]].line > 0)
        return XGI_FAIL(problem->error, "xg_solve: %s", cause.message);
    xgi_warn(problem, "%s", cause.message);
    return xgi_usable(problem);
}

static bool check_part(xgi_arena *arena, const xgi_system *system, size_t part, double limit) {
    xg_problem *problem = system->problem;
    const xg_region region = {problem, part == XGI_INSIDE ? XGI_REGION_INSIDE : XGI_REGION_EDGES,
                              part == XGI_INSIDE ? 0 : part, 1};
    comparison self = {.system = system};
    xgi_rule rule;
    if (!gather(arena, xgi_equations_on(system, part), &self) || !self.overlap ||
        !xgi_region_rule(arena, problem, region, &rule))
        return xgi_usable(problem);
    double *values = XGI_NEW(arena, double, self.expr_count *rule.count);
    self.rows = XGI_NEW(arena, double, self.count *row_width(&self));
    if (!values || !self.rows ||
        !xgi_evaluate_once(problem, self.expr_count, self.exprs, rule.count, rule.places, values))
        return false;
    for (size_t p = 0; p < rule.count; p++) {
        fill_rows(&self, values + p, rule.count);
        const double *multiples = find_conflict(&self, limit);
        if (multiples)
            return report(&self, multiples, part, &rule.places[p]);
    }
    return true;
}

bool xgi_check_contradictions(const xgi_system *system, double tolerance) {
    const size_t edges = system->problem->domain->edge_count, warnings = system->problem->warning_count;
    const double limit = fmax(rounding, agreement * tolerance) * system->data_size;
    bool done = true;
    for (size_t k = 0; done && k <= edges && system->problem->warning_count == warnings; k++) {
        const size_t part = k < edges ? k : XGI_INSIDE;
        xgi_arena scratch = {.error = system->problem->error};
        done = xgi_equations_on(system, part).count < 2 || check_part(&scratch, system, part, limit);
        xgi_arena_clear(&scratch);
    }
    return done;
}
