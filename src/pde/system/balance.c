/* Conservation laws that the data break.
 *
 * Integrating an equation sum a_alpha d^alpha u = f by parts leaves a flux through the boundary and a remainder inside.
 * If the remainder vanishes, and on every edge the flux is a combination of that edge's conditions, then the data alone
 * give the net flux, and there is no solution unless it equals the integral of f. */
#include "pde/model/integrate.h"
#include "pde/system/well_posedness.h"

#include <math.h>

/* A linear form in the jets is a residual with no data; these are its coefficients, as a vector. */
static xg_expr coefficients_of(xgi_arena *arena, xg_expr form, size_t count, const xgi_entry *jets) {
    xg_expr *entries = XGI_NEW(arena, xg_expr, count + 1);
    if (!entries)
        return xg_const(0);
    for (size_t k = 0; k < count; k++)
        entries[k] = xg_diff(form, jets[k].leaf);
    entries[count] = xg_const(0); /* so that it is never a scalar */
    return xg_vector(count + 1, entries);
}

/* A mixed derivative is shared evenly between its axes. */
static void integrate_by_parts(xg_problem *problem, xg_expr coefficient, xgi_jet jet, xg_expr *flux,
                               xg_expr *remainder) {
    const unsigned order = xgi_jet_order(&jet);
    if (order == 0)
        remainder[jet.field] = xg_add(remainder[jet.field], coefficient);
    for (size_t axis = 0; axis < problem->dimension && !xgi_is_zero(coefficient); axis++) {
        if (jet.orders[axis] == 0)
            continue;
        const xg_expr share = xg_scale((double)jet.orders[axis] / order, coefficient);
        xgi_jet lower = jet;
        lower.orders[axis]--;
        const xg_expr derivative = xgi_spatial_derivative(problem, problem->fields[jet.field], lower.orders);
        *flux = xg_add(*flux, xg_mul(xg_mul(share, xgi_flat_entry(xg_normal(problem), axis)), derivative));
        integrate_by_parts(problem, xg_neg(xg_diff(share, problem->place.coordinates[axis])), lower, flux, remainder);
    }
}

/* The root mean square on a coarse rule; NaN on failure. */
static double size_on(xgi_arena *arena, const xg_problem *problem, xg_region region, xg_expr f) {
    double constant;
    if (xgi_is_constant(f, &constant))
        return isfinite(constant) ? fabs(constant) : NAN;
    xgi_rule rule;
    double *values = xgi_region_rule(arena, problem, region, &rule) ? XGI_NEW(arena, double, rule.count) : NULL;
    if (!values || !xgi_evaluate_once(problem, 1, &f, rule.count, rule.places, values))
        return NAN;
    for (size_t p = 0; p < rule.count; p++)
        if (!isfinite(values[p]))
            return NAN;
    return xgi_root_mean_square(&rule, values);
}

typedef struct {
    double value, size, error; /* the integral, the scale of its integrand, and its uncertainty */
} total;

static bool add_integral(xgi_arena *arena, const xg_problem *problem, xg_region region, xg_expr f, total *sum) {
    if (xgi_is_zero(f))
        return true;
    const xgi_evaluator *integrand = xgi_evaluator_new(arena, problem, 1, &f, 1);
    xgi_integral found;
    if (!integrand ||
        !xgi_integrate(problem, &(xgi_integrand){.evaluator = integrand, .tolerance = 1e-11}, region, &found))
        return false;
    const double size =
        fmax(fabs(found.value), xgi_region_measure(problem->domain, region) * size_on(arena, problem, region, f));
    *sum = (total){sum->value + found.value, sum->size + size, sum->error + found.error};
    return true;
}

/* Writes the flux in terms of the data of edges that share their conditions, by Gram-Schmidt on those. False if they do
 * not give it. */
static bool prescribe(xgi_arena *arena, const xgi_system *system, xg_region region, xg_expr flux, xg_expr *prescribed) {
    xg_problem *problem = system->problem;
    const xgi_equation_list conditions = xgi_equations_on(system, region.first);
    xg_expr *forms = XGI_NEW(arena, xg_expr, conditions.count + 1);
    xg_expr *data = XGI_NEW(arena, xg_expr, conditions.count + 1);
    if (!forms || !data)
        return false;
    size_t count = 0, jet_count;
    for (size_t i = 0; i < conditions.count; i++) {
        const xgi_linearised *condition = &system->equations[conditions.indices[i]].linearised;
        if (condition->linear) {
            forms[count] = condition->residual;
            data[count++] = condition->load;
        }
    }
    forms[count] = flux;
    data[count] = xg_const(0);
    const xgi_entry *jets = xgi_list_variables(arena, problem, count + 1, forms, &jet_count);
    for (size_t k = 0; jets && k <= count; k++)
        forms[k] = coefficients_of(arena, forms[k], jet_count, jets);
    const xg_expr whole = xg_dot(forms[count], forms[count]);
    for (size_t k = 0; jets && k < count; k++)
        for (size_t later = k + 1; later <= count; later++) {
            const xg_expr share = xg_div(xg_dot(forms[later], forms[k]), xg_dot(forms[k], forms[k]));
            forms[later] = xg_sub(forms[later], xg_mul(share, forms[k]));
            data[later] = xg_sub(data[later], xg_mul(share, data[k]));
        }
    *prescribed = xg_neg(data[count]);
    return jets && size_on(arena, problem, region, xg_dot(forms[count], forms[count])) <=
                       1e-24 * size_on(arena, problem, region, whole);
}

/* The flux of an equation that is a divergence, or else zero. */
static xg_expr flux_of(xgi_arena *arena, const xgi_system *system, const xgi_equation *equation) {
    xg_problem *problem = system->problem;
    xg_expr flux = xg_const(0), remainder[XGI_MAX_FIELDS];
    for (size_t j = 0; j < problem->field_count; j++)
        remainder[j] = xg_const(0);
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_entry *entry = &equation->linearised.entries[k];
        if (entry->jet.field >= problem->field_count || !xgi_is_differentiable(entry->coefficient))
            return xg_const(0);
        integrate_by_parts(problem, entry->coefficient, entry->jet, &flux, remainder);
    }
    const xg_region inside = problem->terms[equation->term].region;
    for (size_t j = 0; j < problem->field_count; j++)
        if (!(system->units[j] * size_on(arena, problem, inside, remainder[j]) <= 1e-13 * equation->size))
            return xg_const(0);
    return flux;
}

/* Takes each run of edges with the same conditions at once. False if the data do not give the flux everywhere. */
static bool add_outflow(const xgi_system *system, xg_expr flux, total *outflow) {
    xg_problem *problem = system->problem;
    const size_t count = problem->domain->edge_count;
    bool given = true;
    for (size_t first = 0, end; given && first < count; first = end) {
        for (end = first + 1; end < count && xgi_same_equations(system, first, end);)
            end++;
        const xg_region run = {problem, XGI_REGION_EDGES, first, end - first};
        xgi_arena scratch = {.error = problem->error};
        xg_expr prescribed = flux;
        given = prescribe(&scratch, system, run, flux, &prescribed) &&
                add_integral(&scratch, problem, run, prescribed, outflow);
        xgi_arena_clear(&scratch);
    }
    return given;
}

static void check_equation(xgi_arena *arena, const xgi_system *system, const xgi_equation *equation) {
    xg_problem *problem = system->problem;
    const xg_expr flux = flux_of(arena, system, equation);
    if (xgi_is_zero(flux))
        return;
    total outflow = {0}, source = {0};
    if (add_outflow(system, flux, &outflow) &&
        add_integral(arena, problem, problem->terms[equation->term].region, equation->linearised.load, &source) &&
        fabs(outflow.value - source.value) > 1e-9 * (outflow.size + source.size) + 10 * (outflow.error + source.error))
        xgi_warn(problem,
                 "there is no solution: %s is a divergence, and the boundary data give it a net outward flux "
                 "of %.11g, but its source integrates to %.11g",
                 xgi_describe_term(problem, equation->term).text, outflow.value + 0.0, source.value + 0.0);
}

bool xgi_check_balance(const xgi_system *system) {
    for (size_t i = 0; i < system->equation_count && xgi_usable(system->problem); i++) {
        const xgi_equation *equation = &system->equations[i];
        xgi_arena scratch = {.error = system->problem->error};
        if (equation->linearised.linear && xgi_equation_on(system, equation, XGI_INSIDE))
            check_equation(&scratch, system, equation);
        xgi_arena_clear(&scratch);
    }
    return xgi_usable(system->problem);
}
