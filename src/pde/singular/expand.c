/* Each term of an expansion is a constant factor times a derivative of a coefficient, by the engine. One program gives
 * all those of an equation that vary. */
#include "pde/singular/expand.h"

#include <math.h>
#include <string.h>

/* Below this fraction of an equation's principal part, a coefficient is rounding. */
static const double negligible = 1e-14;

typedef struct {
    xgi_symbol_entry entry;
    size_t output; /* of the program, by which the entry's coefficient is multiplied; SIZE_MAX for none */
} taylor_term;

typedef struct {
    bool ready;
    size_t count, output_count;
    taylor_term *terms;
    xg_expr *outputs;
    const xgi_evaluator *program;
    double *values;
} taylor_plan;

struct xgi_expander {
    xgi_arena *arena;
    const xgi_analysis *analysis;
    unsigned degree;
    taylor_plan *plans; /* for each equation: where the normal is constant, and on arcs */
    /* At which the equations are linearised. */
    xg_expr fields[XGI_MAX_FIELDS];
    const double *changes;
};

xgi_expander *xgi_expander_new(xgi_arena *arena, const xgi_analysis *analysis, unsigned degree) {
    xgi_expander expander = {arena, analysis, degree,
                             .plans = XGI_NEW(arena, taylor_plan, 2 * analysis->system->equation_count)};
    xgi_guessed_fields(analysis->system->problem, expander.fields);
    return expander.plans ? xgi_duplicate(arena, &expander, 1, sizeof expander) : NULL;
}

static bool add_term(xgi_arena *arena, taylor_plan *plan, xgi_symbol_entry entry, xg_expr derivative) {
    double constant;
    size_t output = SIZE_MAX;
    if (xgi_is_constant(derivative, &constant)) {
        entry.coefficient *= entry.power[0] + entry.power[1] == 0 || isfinite(constant) ? constant : 0;
    } else {
        for (output = 0; output < plan->output_count && !xgi_same(plan->outputs[output], derivative);)
            output++;
        if (output == plan->output_count) {
            if (!(plan->outputs = xgi_extend(arena, plan->outputs, output, sizeof derivative)))
                return false;
            plan->outputs[plan->output_count++] = derivative;
        }
    }
    if (!(plan->terms = xgi_extend(arena, plan->terms, plan->count, sizeof *plan->terms)))
        return false;
    plan->terms[plan->count++] = (taylor_term){entry, output};
    return true;
}

static bool add_entry(const xgi_expander *self, taylor_plan *plan, const xgi_jet *jet, xg_expr coefficient) {
    const xgi_analysis *analysis = self->analysis;
    const xg_expr *axes = analysis->system->problem->place.coordinates;
    const unsigned degree = xgi_is_differentiable(coefficient) ? self->degree : 0;
    double row_factor = analysis->units[jet->field] / pow(analysis->scale, xgi_jet_order(jet));
    for (unsigned a = 0; a <= degree && !xgi_is_zero(coefficient); a++) {
        xgi_symbol_entry term = {0, jet->field, {jet->orders[0], jet->orders[1]}, {a, 0}, row_factor};
        for (xg_expr derivative = coefficient; !xgi_is_zero(derivative);) {
            if (!add_term(self->arena, plan, term, derivative))
                return false;
            term.coefficient *= analysis->scale / ++term.power[1];
            derivative = a + term.power[1] <= degree ? xg_diff(derivative, axes[1]) : xg_const(0);
        }
        row_factor *= analysis->scale / (a + 1);
        coefficient = a < degree ? xg_diff(coefficient, axes[0]) : coefficient;
    }
    return true;
}

static bool has_same_operator(const xgi_linearised *a, const xgi_linearised *b) {
    bool same = a->count == b->count;
    for (size_t k = 0; same && k < a->count; k++)
        same = xgi_same(a->entries[k].leaf, b->entries[k].leaf) &&
               xgi_same(a->entries[k].coefficient, b->entries[k].coefficient);
    return same;
}

/* Many holes or edges often have one operator, and then share its plan. */
static const taylor_plan *plan_of(const xgi_expander *self, size_t equation, bool curved) {
    taylor_plan *plan = &self->plans[2 * equation + curved];
    if (plan->ready)
        return plan;
    const xg_problem *problem = self->analysis->system->problem;
    const xgi_linearised *linearised = &self->analysis->system->equations[equation].linearised;
    for (size_t other = 0; other < self->analysis->system->equation_count; other++)
        if (self->plans[2 * other + curved].ready &&
            has_same_operator(&self->analysis->system->equations[other].linearised, linearised))
            return memcpy(plan, &self->plans[2 * other + curved], sizeof *plan);
    *plan = (taylor_plan){0};
    for (const xgi_entry *entry = linearised->entries; entry < linearised->entries + linearised->count; entry++) {
        if (entry->jet.field >= problem->field_count)
            continue;
        const xg_expr coefficient = xgi_insert_fields(problem, entry->coefficient, self->fields, self->changes),
                      zero = xg_const(0);
        if (!add_entry(self, plan, &entry->jet,
                       curved ? coefficient : xgi_substitute(coefficient, 1, &problem->place.curvature, &zero)))
            return NULL;
    }
    if (plan->output_count > 0) {
        plan->program = xgi_evaluator_new(self->arena, problem, plan->output_count, plan->outputs, 1);
        plan->values = XGI_NEW(self->arena, double, plan->output_count);
    }
    plan->ready = xgi_usable(problem);
    return plan->ready ? plan : NULL;
}

/* A derivative that is not finite is left out. */
static void evaluate_terms(const taylor_plan *plan, const xgi_place *place, xgi_symbol_entry *entries) {
    if (plan->program)
        xgi_evaluator_run(plan->program, 1, place, plan->values);
    for (size_t k = 0; k < plan->count; k++) {
        const taylor_term *term = &plan->terms[k];
        const double value = term->output == SIZE_MAX ? 1 : plan->values[term->output];
        entries[k] = term->entry;
        entries[k].coefficient *= term->entry.power[0] + term->entry.power[1] == 0 || isfinite(value) ? value : 0;
    }
}

static int grade(const xgi_system *system, const xgi_symbol_entry *term) {
    return (int)(term->derivative[0] + term->derivative[1]) - (int)(term->power[0] + term->power[1]) -
           system->orders[term->field];
}

/* Scales an equation's terms to a principal part of size one, drops the negligible, and returns how many are left.
 * Without a principal part at this place, or with an infinite coefficient, none are. */
static size_t normalise(const xgi_system *system, int slack, size_t count, xgi_symbol_entry *terms) {
    double size = 0;
    for (size_t k = 0; k < count; k++) {
        if (!isfinite(terms[k].coefficient))
            return 0;
        if (grade(system, &terms[k]) == -slack)
            size = fmax(size, fabs(terms[k].coefficient));
    }
    size_t kept = 0;
    for (size_t k = 0; size > 0 && k < count; k++) {
        terms[k].coefficient /= size;
        if (fabs(terms[k].coefficient) > negligible)
            terms[kept++] = terms[k];
    }
    return kept;
}

bool xgi_expand_equations(xgi_arena *arena, xgi_expander *expander, size_t part, const xgi_place *place,
                          xgi_symbol *symbol, bool *finite) {
    const xgi_system *system = expander->analysis->system;
    const xgi_equation_list list = xgi_equations_on(system, part);
    const bool curved = part != XGI_INSIDE && place->curvature != 0;
    size_t capacity = 0;
    for (size_t i = 0; i < list.count; i++) {
        const taylor_plan *plan = plan_of(expander, list.indices[i], curved);
        if (!plan)
            return false;
        capacity += plan->count;
    }
    xgi_symbol_entry *entries = XGI_NEW(arena, xgi_symbol_entry, capacity);
    if (!entries)
        return false;
    *symbol = (xgi_symbol){system->problem->field_count, list.count, 0, system->orders, entries};
    for (size_t i = 0; i < list.count; i++) {
        const taylor_plan *plan = &expander->plans[2 * list.indices[i] + curved];
        xgi_symbol_entry *terms = entries + symbol->entry_count;
        evaluate_terms(plan, place, terms);
        const size_t count = normalise(system, system->equations[list.indices[i]].slack, plan->count, terms);
        *finite &= count > 0;
        for (size_t k = 0; k < count; k++)
            terms[k].equation = i;
        symbol->entry_count += count;
    }
    return true;
}

static xgi_expander *at_state(xgi_arena *arena, const xgi_expander *usual, const xgi_vertex *vertex,
                              const xgi_corner_state *state) {
    const xg_problem *problem = usual->analysis->system->problem;
    xgi_expander *self = xgi_expander_new(arena, usual->analysis, usual->degree);
    if (!self)
        return NULL;
    self->changes = state->changes;
    for (size_t j = 0; j < problem->field_count; j++) {
        self->fields[j] = xg_add(self->fields[j], xg_const(state->jets[j][0]));
        for (size_t axis = 0; axis < 2; axis++) {
            const xg_expr offset = xg_sub(problem->place.coordinates[axis], xg_const(vertex->at[axis]));
            self->fields[j] = xg_add(self->fields[j], xg_scale(state->jets[j][1 + axis], offset));
        }
    }
    return self;
}

xgi_pencil *xgi_expand_wedge(xgi_arena *arena, xgi_expander *expander, const xgi_vertex *vertex, double fraction,
                             bool data_jump, const xgi_corner_state *state) {
    const xgi_domain *domain = expander->analysis->system->problem->domain;
    const xgi_edge *leaving = &domain->edges[vertex->leaving], *arriving = &domain->edges[vertex->arriving];
    const double scale = expander->analysis->scale;
    xgi_wedge wedge = {
        .direction = {vertex->direction[0], vertex->direction[1]},
        .opening = vertex->opening,
        .curvatures = {scale * leaving->sweep / leaving->measure, -scale * arriving->sweep / arriving->measure},
        .data_jump = data_jump};
    const xgi_place start = xgi_edge_place(domain, vertex->leaving, fraction);
    const xgi_place end = xgi_edge_place(domain, vertex->arriving, fraction > 0 ? fraction : 1);
    xgi_arena scratch = {.error = arena->error};
    bool finite = true;
    expander = state && state->is_set ? at_state(&scratch, expander, vertex, state) : expander;
    const bool expanded = expander &&
                          xgi_expand_equations(&scratch, expander, XGI_INSIDE, &start, &wedge.interior, &finite) &&
                          xgi_expand_equations(&scratch, expander, vertex->leaving, &start, &wedge.sides[0], &finite) &&
                          xgi_expand_equations(&scratch, expander, vertex->arriving, &end, &wedge.sides[1], &finite);
    xgi_pencil *pencil = expanded && finite ? xgi_pencil_new(arena, &wedge) : NULL;
    xgi_arena_clear(&scratch);
    return pencil;
}
