/* Declaring equations, their norms, and enrichment. */
#include "pde/model/problem.h"

#include <math.h>

#define MAX_SOBOLEV_ORDER 4

static bool holds_unknown(xg_problem *problem, xg_expr expr) {
    xgi_arena scratch = {.error = problem->error};
    size_t count = 0;
    const xg_expr *leaves = xgi_leaves(&scratch, 1, &expr, &count);
    bool found = false;
    xgi_jet jet;
    for (size_t k = 0; leaves && k < count; k++)
        found |= xgi_is_jet(leaves[k], &jet);
    xgi_arena_clear(&scratch);
    return found;
}

static bool check_shapes(xg_problem *problem, xg_expr a, xg_expr b, const char *operation, const char *a_role,
                         const char *b_role) {
    if (!xgi_usable(problem))
        return false;
    return (xg_rows(a) == xg_rows(b) && xg_columns(a) == xg_columns(b)) ||
           XGI_FAIL(problem->error, "%s: shape mismatch: %s is %zu x %zu, but %s is %zu x %zu", operation, a_role,
                    xg_rows(a), xg_columns(a), b_role, xg_rows(b), xg_columns(b));
}

static xg_term add_term(xgi_term_kind kind, xg_region region, xg_expr left, xg_expr right, const char *operation) {
    xg_problem *problem = region.problem ? region.problem : xgi_problem_of(left.tape ? left : right);
    const xg_term none = {problem, SIZE_MAX};
    if (!xgi_check_region(problem, region, operation))
        return none;
    left = xgi_import(problem->tape, left, operation);
    right = xgi_import(problem->tape, right, operation);
    if (!(xgi_entry_count(right) == 1 && xgi_is_zero(right)))
        check_shapes(problem, left, right, operation, "the left side", "the right side");
    const xg_expr residual = xg_sub(left, right);
    if (xgi_usable(problem) && !holds_unknown(problem, residual))
        xgi_error_set(problem->error, "%s: the equation holds no unknown", operation);
    xgi_term *terms = xgi_extend(&problem->arena, problem->terms, problem->term_count, sizeof *terms);
    if (!xgi_usable(problem))
        return none;
    problem->terms = terms;
    terms[problem->term_count] =
        (xgi_term){.kind = kind, .region = region, .residual = residual, .order = -1, .penalty = 1};
    return (xg_term){problem, problem->term_count++};
}

xg_term xg_equation(xg_region region, xg_expr left, xg_expr right) {
    return add_term(XGI_TERM_POINTWISE, region, left, right, __func__);
}

static xgi_term_kind mean_kind(xg_region region) {
    return region.kind == XGI_REGION_POINT ? XGI_TERM_POINTWISE : XGI_TERM_MEAN;
}

xg_term xg_mean(xg_region region, xg_expr f, xg_expr value) {
    return add_term(mean_kind(region), region, f, value, __func__);
}

xg_term xg_zero_mean(xg_region region, xg_expr f) {
    return add_term(mean_kind(region), region, f, xg_const(0), __func__);
}

static xgi_term *term_of(xg_term term) {
    if (!xgi_usable(term.problem))
        return NULL;
    if (term.index < term.problem->term_count)
        return &term.problem->terms[term.index];
    xgi_error_set(term.problem->error, "the term is not one of this problem");
    return NULL;
}

void xg_form_load(xg_region region, xg_expr f) {
    xgi_term *term = term_of(add_term(mean_kind(region), region, f, xg_const(0), __func__));
    if (term && check_shapes(region.problem, term->residual, xg_const(1), __func__, "the load", "a scalar"))
        term->is_load = true;
}

/* Two edges that face one another across the domain run in opposite directions. */
static bool are_translates(const xgi_domain *domain, size_t a, size_t b) {
    if (domain->dimension != 2)
        return a != b && a / 2 == b / 2;
    const xgi_edge *first = &domain->edges[a], *second = &domain->edges[b];
    const xgi_vertex *v = domain->vertices;
    double misfit = domain->diameter * fabs(first->sweep + second->sweep);
    for (size_t axis = 0; axis < 2; axis++)
        misfit +=
            fabs(v[first->to].at[axis] - v[first->from].at[axis] + v[second->to].at[axis] - v[second->from].at[axis]);
    return misfit <= 1e-9 * domain->diameter;
}

xg_term xg_periodic(xg_region edge, xg_region opposite, xg_expr f) {
    xg_problem *problem = edge.problem;
    if (xgi_check_region(problem, edge, __func__) && xgi_check_region(problem, opposite, __func__)) {
        if (edge.kind != XGI_REGION_EDGES || opposite.kind != XGI_REGION_EDGES || edge.count + opposite.count != 2)
            xgi_error_set(problem->error, "xg_periodic: each region must be one edge");
        else if (!are_translates(problem->domain, edge.first, opposite.first))
            xgi_error_set(problem->error, "xg_periodic: edges %zu and %zu are not opposite translates of one another",
                          edge.first, opposite.first);
    }
    const xg_term term = add_term(XGI_TERM_PERIODIC, edge, f, xg_const(0), __func__);
    xgi_term *entry = term_of(term);
    if (entry)
        entry->opposite = opposite.first;
    return term;
}

void xg_term_norm(xg_term term, double order) {
    xgi_term *entry = term_of(term);
    if (!entry)
        return;
    xgi_error *error = term.problem->error;
    const bool on_curve =
        term.problem->dimension == 2 && entry->kind == XGI_TERM_POINTWISE && entry->region.kind != XGI_REGION_INSIDE;
    if (!(order >= 0 && order <= MAX_SOBOLEV_ORDER && fmod(order, on_curve ? 0.5 : 1) == 0))
        xgi_error_set(error,
                      "xg_term_norm: the order is %g, but must be a whole number from 0 to %d, or half of one on a "
                      "plane domain's boundary",
                      order, MAX_SOBOLEV_ORDER);
    else if (order > 0 && (entry->kind == XGI_TERM_MEAN || entry->region.kind == XGI_REGION_POINT))
        xgi_error_set(error, "xg_term_norm: a mean or a point value has no Sobolev norm");
    else if (order > 0 && !xgi_is_differentiable(entry->residual))
        xgi_error_set(error, "xg_term_norm: order %g needs derivatives, which the equation's data do not have", order);
    entry->order = order;
}

void xg_term_weight(xg_term term, xg_expr weight) {
    xgi_term *entry = term_of(term);
    if (!entry)
        return;
    xg_problem *problem = term.problem;
    weight = xgi_import(problem->tape, weight, __func__);
    if (check_shapes(problem, weight, xg_const(1), __func__, "the weight", "a scalar") &&
        holds_unknown(problem, weight))
        xgi_error_set(problem->error, "xg_term_weight: the weight holds an unknown");
    entry->weight = weight;
    entry->has_weight = true;
}

void xg_term_penalty(xg_term term, double penalty) {
    xgi_term *entry = term_of(term);
    if (!entry)
        return;
    if (!(penalty > 0 && isfinite(penalty)))
        xgi_error_set(term.problem->error, "xg_term_penalty: the penalty is %g, but must be positive", penalty);
    entry->penalty = penalty;
}

/* Spreads a function over the fields that `unknown` consists of. */
static bool spread(xg_problem *problem, xg_expr unknown, xg_expr function, xg_expr *fields, const char *operation) {
    unknown = xgi_import(problem->tape, unknown, operation);
    function = xgi_import(problem->tape, function, operation);
    if (!check_shapes(problem, unknown, function, operation, "the unknown", "the function"))
        return false;
    if (holds_unknown(problem, function))
        return XGI_FAIL(problem->error, "%s: the function holds an unknown", operation);
    for (size_t k = 0; k < xgi_entry_count(unknown); k++) {
        xgi_jet jet;
        const xg_expr entry = xgi_flat_entry(unknown, k);
        if (!xgi_is_jet(entry, &jet) || !xgi_same(entry, problem->fields[jet.field]))
            return XGI_FAIL(problem->error, "%s: needs an unknown, not another expression of one", operation);
        fields[jet.field] = xgi_flat_entry(function, k);
    }
    return xgi_usable(problem);
}

xgi_enrichment *xgi_add_enrichment(xg_problem *problem, size_t corner, size_t count) {
    xg_expr *fields = XGI_NEW(&problem->arena, xg_expr, XGI_MAX_FIELDS);
    xgi_enrichment *list =
        fields ? xgi_extend(&problem->arena, problem->enrichments, problem->enrichment_count, sizeof *list) : NULL;
    if (!list)
        return NULL;
    for (size_t k = 0; k < XGI_MAX_FIELDS; k++)
        fields[k] = xg_const(0);
    problem->enrichments = list;
    list[problem->enrichment_count] = (xgi_enrichment){corner, count, fields};
    return &list[problem->enrichment_count++];
}

static void enrich(xg_problem *problem, size_t corner, xg_expr unknown, xg_expr function, const char *operation) {
    const xgi_enrichment *enrichment = xgi_add_enrichment(problem, corner, 1);
    if (enrichment)
        spread(problem, unknown, function, enrichment->fields, operation);
}

void xg_enrich(xg_corner corner, xg_expr unknown, xg_expr function) {
    if (!corner.problem && xgi_problem_of(unknown))
        xgi_error_set(xgi_problem_of(unknown)->error, "xg_enrich: the corner is not one of this problem");
    else if (!isnan(xg_corner_opening(corner)))
        enrich(corner.problem, corner.vertex, unknown, function, __func__);
}

void xg_enrich_domain(xg_region domain, xg_expr unknown, xg_expr function) {
    xg_problem *problem = domain.problem ? domain.problem : xgi_problem_of(unknown);
    if (problem && xgi_check_region(problem, domain, __func__))
        enrich(problem, XGI_NO_CORNER, unknown, function, __func__);
}

bool xgi_enrichment_has(const xg_problem *problem, size_t enrichment, size_t parameter) {
    xgi_arena scratch = {.error = problem->error};
    size_t count = 0;
    const xg_expr *leaves = xgi_leaves(&scratch, problem->field_count, problem->enrichments[enrichment].fields, &count);
    bool found = false;
    for (size_t k = 0; leaves && k < count; k++) {
        const size_t index = xgi_parameter_index(problem, leaves[k]);
        found |= index != SIZE_MAX && (parameter == SIZE_MAX || index == parameter);
    }
    xgi_arena_clear(&scratch);
    return found;
}

void xg_initial_guess(xg_expr unknown, xg_expr function) {
    xg_problem *problem = xgi_problem_of(unknown);
    xg_expr fields[XGI_MAX_FIELDS];
    if (!xgi_usable(problem) || !spread(problem, unknown, function, fields, __func__))
        return;
    for (size_t k = 0; k < problem->unknown_count; k++) {
        xgi_unknown *entry = &problem->unknowns[k];
        if (xgi_same(unknown, xg_vector(entry->field_count, problem->fields + entry->first_field))) {
            entry->guess =
                xgi_fix_parameters(problem, xg_vector(entry->field_count, fields + entry->first_field), NULL);
            entry->has_guess = true;
            entry->has_saved = false;
            return;
        }
    }
    xgi_error_set(problem->error, "xg_initial_guess: needs one whole unknown");
}
