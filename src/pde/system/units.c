/* The sizes of fields and equations, which make the residual norm independent of units.
 *
 * Over the length l = measure / boundary measure, the entry a d^alpha u_j has the size rms(a) U_j / l^|alpha|. Fields
 * of one order share their size U, and the sizes of different orders balance the principal entries of an equation
 * that couples them: a pressure is then viscosity * velocity / l. For that l, a unit source gives a solution of size
 * about l^order, so residuals divided by their equation's size are in the units of the fields of the top order. */
#include "pde/model/places.h"
#include "pde/system/system.h"

#include <math.h>

/* A rule on an equation's region, which is made when it is first needed. */
typedef struct {
    const xg_problem *problem;
    xg_region region;
    xgi_arena arena;
    xgi_rule rule;
    double *values;
} gauge;

static gauge gauge_on(const xg_problem *problem, const xgi_equation *equation) {
    return (gauge){
        .problem = problem, .region = problem->terms[equation->term].region, .arena = {.error = problem->error}};
}

/* The root mean square of part of the equation, where the iteration starts. */
static double typical_size(gauge *self, xg_expr part) {
    double size = 0;
    part = xgi_at_start(self->problem, part);
    if (xgi_is_constant(part, &size))
        return fabs(size);
    if (!self->values && xgi_region_rule(&self->arena, self->problem, self->region, &self->rule))
        self->values = XGI_NEW(&self->arena, double, self->rule.count);
    if (self->values && xgi_evaluate_once(self->problem, 1, &part, self->rule.count, self->rule.places, self->values))
        size = xgi_root_mean_square(&self->rule, self->values);
    return size;
}

/* The size of the load follows those of the coefficients. */
static bool measure_equation(xgi_arena *arena, const xg_problem *problem, xgi_equation *equation) {
    const xgi_linearised *parts = &equation->linearised;
    gauge self = gauge_on(problem, equation);
    equation->sizes = XGI_NEW(arena, double, parts->count + 1);
    for (size_t k = 0; equation->sizes && k <= parts->count; k++)
        equation->sizes[k] = typical_size(&self, k < parts->count ? parts->entries[k].coefficient : parts->load);
    xgi_arena_clear(&self.arena);
    return xgi_usable(problem);
}

/* The largest size, for U = 1, of the entries of any one field of this order. */
static double size_in_order(const xgi_system *system, const xgi_equation *equation, int order, bool principal_only) {
    double sums[XGI_MAX_FIELDS] = {0}, largest = 0;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_entry *entry = &equation->linearised.entries[k];
        const size_t field = entry->jet.field;
        if (field >= system->problem->field_count || system->orders[field] != order ||
            (principal_only && !xgi_entry_is_principal(system, equation, entry)))
            continue;
        sums[field] += equation->sizes[k] / pow(system->length, xgi_jet_order(&entry->jet));
        largest = fmax(largest, sums[field]);
    }
    return largest;
}

/* The geometric mean of what the equations that couple this order to higher ones ask for. */
static double balanced_unit(const xgi_system *system, int order) {
    double log_sum = 0, count = 0;
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_equation *equation = &system->equations[i];
        double higher = 0;
        for (size_t j = 0; j < system->problem->field_count; j++)
            if (system->orders[j] > order)
                higher = fmax(higher, system->units[j] * size_in_order(system, equation, system->orders[j], true));
        const double own = size_in_order(system, equation, order, true);
        if (xgi_equation_on(system, equation, XGI_INSIDE) && own > 0 && higher > 0) {
            log_sum += log(higher / own);
            count++;
        }
    }
    return count > 0 ? exp(log_sum / count) : pow(system->length, order - system->top_order);
}

/* c u + a d^m u / dx^m vanishes on waves with k^m = -c / (i^m a). Of several such terms, the one that balances c u at
 * the least k counts: the others are smaller there. */
static double wavenumber_of(const xgi_system *system, const xgi_equation *equation, size_t own) {
    const xgi_entry *entries = equation->linearised.entries, *chosen = NULL;
    double least = INFINITY;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const unsigned order = xgi_jet_order(&entries[k].jet);
        if (entries[k].jet.field != entries[own].jet.field || order == 0 || order % 2 == 1 ||
            entries[k].jet.orders[0] != order)
            continue;
        const double balance = pow(equation->sizes[own] / equation->sizes[k], 1.0 / order);
        chosen = balance < least ? &entries[k] : chosen;
        least = fmin(least, balance);
    }
    if (!chosen)
        return 0;
    const unsigned order = chosen->jet.orders[0];
    const xg_expr power = xg_scale(order % 4 == 0 ? -1 : 1, xg_div(entries[own].coefficient, chosen->coefficient));
    gauge self = gauge_on(system->problem, equation);
    const double wavenumber = pow(typical_size(&self, xg_max(power, xg_const(0))), 1.0 / order);
    xgi_arena_clear(&self.arena);
    return wavenumber;
}

double xgi_wavenumber(const xgi_system *system) {
    double largest = 0;
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_equation *equation = &system->equations[i];
        for (size_t k = 0; k < equation->linearised.count && xgi_equation_on(system, equation, XGI_INSIDE); k++)
            if (xgi_jet_order(&equation->linearised.entries[k].jet) == 0)
                largest = fmax(largest, wavenumber_of(system, equation, k));
    }
    return largest;
}

void xgi_balance_units(xgi_system *system) {
    const xg_problem *problem = system->problem;
    system->data_size = 0;
    for (int order = system->top_order; order >= 0; order--) {
        const double unit = balanced_unit(system, order);
        for (size_t j = 0; j < problem->field_count; j++)
            if (system->orders[j] == order)
                system->units[j] = unit;
    }
    for (size_t i = 0; i < system->equation_count; i++) {
        xgi_equation *equation = &system->equations[i];
        equation->size = 0;
        for (size_t j = 0; j < problem->field_count; j++)
            equation->size =
                fmax(equation->size, system->units[j] * size_in_order(system, equation, system->orders[j], false));
        if (!(equation->size > 0 && isfinite(equation->size)))
            equation->size = 1;
        system->data_size = fmax(system->data_size, equation->sizes[equation->linearised.count] / equation->size);
    }
}

bool xgi_find_units(xgi_arena *arena, xgi_system *system) {
    for (size_t i = 0; i < system->equation_count; i++)
        if (!measure_equation(arena, system->problem, &system->equations[i]))
            return false;
    xgi_balance_units(system);
    return xgi_usable(system->problem);
}
