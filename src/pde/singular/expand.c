/* The Taylor expansion of the equations' coefficients about a place, by the engine: the input of corner analysis. */
#include "pde/model/places.h"
#include "pde/singular/analysis.h"

#include <math.h>

enum { TAYLOR_DEGREE = 5, TAYLOR_TERMS = (TAYLOR_DEGREE + 1) * (TAYLOR_DEGREE + 2) / 2 };

/* Below this fraction of an equation's principal part, a coefficient is rounding. */
static const double negligible = 1e-14;

/* With the normal known, the coefficients on a straight edge are often constants. */
static xg_expr fix_normal(const xg_problem *problem, xg_expr expr, const xgi_place *place) {
    const xg_expr from[] = {problem->place.normal[0], problem->place.normal[1], problem->place.curvature};
    const xg_expr to[] = {xg_const(place->normal[0]), xg_const(place->normal[1]), xg_const(place->curvature)};
    return xgi_substitute(expr, 3, from, to);
}

/* Writes an entry for each Taylor term of one coefficient, and returns how many. */
static size_t expand_entry(const xgi_analysis *analysis, const xgi_entry *entry, const xgi_place *place,
                           xgi_symbol_entry *terms) {
    const xg_problem *problem = analysis->system->problem;
    const xg_expr coefficient = fix_normal(problem, xgi_at_start(problem, entry->coefficient), place);
    double values[TAYLOR_TERMS];
    const bool constant = xgi_is_constant(coefficient, values);
    const unsigned degree = constant || !xgi_is_differentiable(coefficient) ? 0 : TAYLOR_DEGREE;
    xg_expr derivatives[TAYLOR_TERMS];
    size_t count = 0;
    for (unsigned a = 0; a <= degree; a++)
        for (unsigned b = 0; a + b <= degree; b++) {
            derivatives[count] = xgi_spatial_derivative(problem, coefficient, (unsigned[]){a, b, 0});
            const double length_power = (double)(a + b) - xgi_jet_order(&entry->jet);
            terms[count++] =
                (xgi_symbol_entry){.field = entry->jet.field,
                                   .derivative = {entry->jet.orders[0], entry->jet.orders[1]},
                                   .power = {a, b},
                                   .coefficient = analysis->units[entry->jet.field] *
                                                  pow(analysis->scale, length_power) / (tgamma(a + 1) * tgamma(b + 1))};
        }
    if (!constant && !xgi_evaluate_once(problem, count, derivatives, 1, place, values))
        return 0;
    for (size_t k = 0; k < count; k++)
        terms[k].coefficient *= k == 0 || isfinite(values[k]) ? values[k] : 0;
    return count;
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

bool xgi_expand_equations(xgi_arena *arena, const xgi_analysis *analysis, size_t part, const xgi_place *place,
                          xgi_symbol *symbol, bool *finite) {
    const xgi_system *system = analysis->system;
    const xg_problem *problem = system->problem;
    size_t capacity = 0;
    for (size_t i = 0; i < system->equation_count; i++)
        if (xgi_equation_on(system, &system->equations[i], part))
            capacity += system->equations[i].linearised.count * TAYLOR_TERMS;
    xgi_symbol_entry *entries = XGI_NEW(arena, xgi_symbol_entry, capacity);
    if (!entries)
        return false;
    *symbol = (xgi_symbol){.field_count = problem->field_count, .field_orders = system->orders, .entries = entries};
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_equation *equation = &system->equations[i];
        if (!xgi_equation_on(system, equation, part))
            continue;
        xgi_symbol_entry *terms = entries + symbol->entry_count;
        size_t count = 0;
        for (size_t k = 0; k < equation->linearised.count; k++)
            if (equation->linearised.entries[k].jet.field < problem->field_count)
                count += expand_entry(analysis, &equation->linearised.entries[k], place, terms + count);
        count = normalise(system, equation->slack, count, terms);
        *finite &= count > 0;
        for (size_t k = 0; k < count; k++)
            terms[k].equation = symbol->equation_count;
        symbol->entry_count += count;
        symbol->equation_count++;
    }
    return xgi_usable(problem);
}
