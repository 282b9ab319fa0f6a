#include "pde/system/system.h"

#include <string.h>

enum { MAX_ORDER = 12 };

bool xgi_equation_on(const xgi_system *system, const xgi_equation *equation, size_t part) {
    const xgi_term *term = &system->problem->terms[equation->term];
    return term->kind == XGI_TERM_POINTWISE && xgi_region_has(term->region, part);
}

xgi_edge_range xgi_equation_edges(const xgi_system *system, const xgi_equation *equation) {
    const xgi_term *term = &system->problem->terms[equation->term];
    return term->kind == XGI_TERM_POINTWISE ? xgi_region_edges(system->problem->domain, term->region)
                                            : (xgi_edge_range){0, 0};
}

bool xgi_same_equations(const xgi_system *system, size_t edge, size_t other) {
    const xgi_equation_list a = xgi_equations_on(system, edge), b = xgi_equations_on(system, other);
    return a.count == b.count && (a.count == 0 || memcmp(a.indices, b.indices, a.count * sizeof *a.indices) == 0);
}

bool xgi_entry_is_principal(const xgi_system *system, const xgi_equation *equation, const xgi_entry *entry) {
    return entry->jet.field < system->problem->field_count &&
           system->orders[entry->jet.field] - (int)xgi_jet_order(&entry->jet) == equation->slack;
}

const xgi_evaluator *xgi_varying_load(xgi_arena *arena, const xgi_system *system, const xgi_equation *equation) {
    const xg_expr load = xg_scale(1 / (equation->size * (system->data_size > 0 ? system->data_size : 1)),
                                  xgi_at_start(system->problem, equation->linearised.load));
    double value;
    return xgi_is_constant(load, &value) ? NULL : xgi_evaluator_new(arena, system->problem, 1, &load, 1);
}

static bool list_equations(xgi_arena *arena, xgi_system *system) {
    const xg_problem *problem = system->problem;
    size_t capacity = 0;
    for (size_t t = 0; t < problem->term_count; t++)
        capacity += xgi_entry_count(problem->terms[t].residual);
    system->equations = XGI_NEW(arena, xgi_equation, capacity);
    if (!system->equations)
        return false;
    for (size_t t = 0; t < problem->term_count; t++) {
        const xg_expr residual = xgi_parameters_as_changes(problem, problem->terms[t].residual);
        for (size_t k = 0; k < xgi_entry_count(residual); k++) {
            xgi_equation *equation = &system->equations[system->equation_count];
            equation->term = t;
            if (!xgi_linearise(arena, problem, xgi_flat_entry(residual, k), &equation->linearised))
                return false;
            system->linear &= equation->linearised.linear;
            system->equation_count += !xgi_is_zero(equation->linearised.residual);
        }
    }
    return xgi_usable(problem);
}

static bool sort_by_part(xgi_arena *arena, xgi_system *system) {
    const size_t inside = system->problem->domain->edge_count;
    system->lists = XGI_NEW(arena, xgi_equation_list, inside + 1);
    for (size_t i = 0; system->lists && i < system->equation_count; i++) {
        const xgi_edge_range parts = xgi_equation_on(system, &system->equations[i], XGI_INSIDE)
                                         ? (xgi_edge_range){inside, inside + 1}
                                         : xgi_equation_edges(system, &system->equations[i]);
        for (xgi_equation_list *list = system->lists + parts.first; list < system->lists + parts.end; list++) {
            if (!(list->indices = xgi_extend(arena, list->indices, list->count, sizeof i)))
                return false;
            list->indices[list->count++] = i;
        }
    }
    return system->lists != NULL;
}

static bool check_orders(const xgi_system *system, const char *operation) {
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_linearised *equation = &system->equations[i].linearised;
        for (size_t k = 0; k < equation->count; k++)
            if (xgi_jet_order(&equation->entries[k].jet) > MAX_ORDER)
                return XGI_FAIL(system->problem->error, "%s: %s has a derivative of order %u, but the limit is %d",
                                operation, xgi_describe_term(system->problem, system->equations[i].term).text,
                                xgi_jet_order(&equation->entries[k].jet), MAX_ORDER);
    }
    return true;
}

static bool check_unknowns_are_used(const xgi_system *system, const char *operation) {
    const xg_problem *problem = system->problem;
    bool used[XGI_MAX_FIELDS] = {false};
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_linearised *equation = &system->equations[i].linearised;
        const bool inside = xgi_equation_on(system, &system->equations[i], XGI_INSIDE);
        for (size_t k = 0; inside && k < equation->count; k++)
            if (equation->entries[k].jet.field < problem->field_count)
                used[equation->entries[k].jet.field] = true;
    }
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const xgi_unknown *unknown = &problem->unknowns[k];
        for (size_t j = 0; j < unknown->field_count; j++)
            if (!used[unknown->first_field + j])
                return XGI_FAIL(problem->error, "%s: no equation on the domain uses %sthe unknown \"%s\"", operation,
                                unknown->field_count > 1 ? "every component of " : "", unknown->name);
    }
    return true;
}

const xgi_system *xgi_system_new(xgi_arena *arena, xg_problem *problem, const char *operation) {
    if (!problem->domain || problem->unknown_count == 0 || problem->term_count == 0) {
        xgi_error_set(problem->error, "%s: the problem has no %s", operation,
                      !problem->domain              ? "domain"
                      : problem->unknown_count == 0 ? "unknown"
                                                    : "equation");
        return NULL;
    }
    xgi_system *system = XGI_NEW(arena, xgi_system, 1);
    if (!system || !xgi_usable(problem) || !xgi_problem_tile(problem))
        return NULL;
    system->problem = problem;
    system->linear = true;
    system->length = problem->domain->measure / problem->domain->boundary_measure;
    const bool complete = list_equations(arena, system) && sort_by_part(arena, system) &&
                          check_orders(system, operation) && check_unknowns_are_used(system, operation) &&
                          xgi_find_orders(system) && xgi_find_units(arena, system);
    return complete ? system : NULL;
}
