#include "pde/singular/box_edges.h"

#include "pde/geometry/box.h"

/* The entries of an equation that have no derivative along the edge, with the largest coefficient 1. */
static bool add_equation(const xgi_analysis *analysis, const xgi_equation *equation, size_t along,
                         const xgi_place *place, xgi_symbol_entry *entries, xgi_symbol *symbol) {
    const xg_problem *problem = analysis->system->problem;
    const size_t first = symbol->entry_count;
    double largest = 0;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_jet *jet = &equation->linearised.entries[k].jet;
        const xg_expr coefficient = xgi_at_start(problem, equation->linearised.entries[k].coefficient);
        double value;
        if (jet->field >= problem->field_count || jet->orders[along] > 0)
            continue;
        if (!xgi_is_constant(coefficient, &value) && !xgi_evaluate_once(problem, 1, &coefficient, 1, place, &value))
            return false;
        value *= analysis->units[jet->field] / pow(analysis->scale, xgi_jet_order(jet));
        entries[symbol->entry_count] = (xgi_symbol_entry){symbol->equation_count,
                                                          jet->field,
                                                          {jet->orders[(along + 1) % 3], jet->orders[(along + 2) % 3]},
                                                          {0, 0},
                                                          value};
        symbol->entry_count += value != 0;
        largest = fmax(largest, fabs(value));
    }
    for (size_t k = first; k < symbol->entry_count; k++)
        entries[k].coefficient /= largest;
    symbol->equation_count++;
    return true;
}

static bool find_symbol(xgi_arena *arena, const xgi_analysis *analysis, size_t part, size_t along, xgi_place place,
                        xgi_symbol *symbol) {
    const xgi_system *system = analysis->system;
    size_t capacity = 1;
    for (size_t i = 0; i < system->equation_count; i++)
        capacity += system->equations[i].linearised.count;
    xgi_symbol_entry *entries = XGI_NEW(arena, xgi_symbol_entry, capacity);
    *symbol =
        (xgi_symbol){.field_count = system->problem->field_count, .field_orders = system->orders, .entries = entries};
    if (part != XGI_INSIDE)
        place.normal[part / 2] = part % 2 ? 1 : -1;
    for (size_t i = 0; entries && i < system->equation_count; i++)
        if (xgi_equation_on(system, &system->equations[i], part) &&
            !add_equation(analysis, &system->equations[i], along, &place, entries, symbol))
            return false;
    return entries != NULL;
}

/* The corners of the cross-section are taken counterclockwise from the low one, so the leaving side turns with them. */
bool xgi_analyse_box_edge(xgi_arena *arena, const xgi_analysis *analysis, size_t index, xgi_box_edge *edge) {
    const size_t along = index / 4, turn = index % 4, axes[] = {(along + 1) % 3, (along + 2) % 3};
    const size_t high[] = {turn == 1 || turn == 2, turn >= 2};
    const size_t faces[] = {2 * axes[0] + high[0], 2 * axes[1] + high[1]};
    double fractions[XGI_MAX_DIMENSION], lengths[XGI_MAX_DIMENSION];
    fractions[along] = 0.5;
    fractions[axes[0]] = (double)high[0];
    fractions[axes[1]] = (double)high[1];
    const xgi_place place = xgi_box_place(analysis->system->problem->domain, XGI_INSIDE, fractions, lengths);
    xgi_wedge wedge = {.opening = M_PI / 2};
    wedge.direction[turn % 2] = turn < 2 ? 1 : -1;
    *edge = (xgi_box_edge){along, {place.anchor[axes[0]], place.anchor[axes[1]]}, NULL};
    if (find_symbol(arena, analysis, XGI_INSIDE, along, place, &wedge.interior) &&
        find_symbol(arena, analysis, faces[1 - turn % 2], along, place, &wedge.sides[0]) &&
        find_symbol(arena, analysis, faces[turn % 2], along, place, &wedge.sides[1]))
        edge->pencil = xgi_pencil_new(arena, &wedge);
    return !arena->error->failed;
}
