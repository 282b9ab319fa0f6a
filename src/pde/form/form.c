#include "pde/form/form.h"

#include "pde/model/places.h"

#include <math.h>

static bool is_fractional(const xgi_form *form, const xgi_term *term) {
    return !form->local && term->order > floor(term->order);
}

static xgi_group *add_group(xgi_form *form, xgi_term_kind kind, xg_region region) {
    xgi_group *group = &form->groups[form->group_count++];
    *group = (xgi_group){.kind = kind, .region = region, .gauge = SIZE_MAX};
    return group;
}

static bool add_rows_on_part(xgi_arena *arena, const xgi_form *form, size_t part, xgi_group *group) {
    const xgi_system *system = form->system;
    for (size_t i = 0; i < system->equation_count; i++)
        if (xgi_equation_on(system, &system->equations[i], part) &&
            !is_fractional(form, &form->problem->terms[system->equations[i].term]) &&
            !xgi_add_norm_rows(arena, form, &system->equations[i], group))
            return false;
    return true;
}

/* The faces of a box differ in their tangents, so each has its own group. */
static xgi_group *group_for_edge(xgi_form *form, size_t edge) {
    for (size_t g = 1; g < form->group_count && form->problem->dimension < 3; g++)
        if (xgi_same_equations(form->system, form->groups[g].edges[0], edge))
            return &form->groups[g];
    return add_group(form, XGI_TERM_POINTWISE, (xg_region){form->problem, XGI_REGION_EDGES, edge, 1});
}

static bool add_edge(xgi_arena *arena, xgi_group *group, size_t edge) {
    group->edges = xgi_extend(arena, group->edges, group->edge_count, sizeof *group->edges);
    if (group->edges)
        group->edges[group->edge_count++] = edge;
    return group->edges != NULL;
}

static bool add_edge_groups(xgi_arena *arena, xgi_form *form) {
    for (size_t edge = 0; edge < form->problem->domain->edge_count; edge++) {
        xgi_group *group = group_for_edge(form, edge);
        if (!add_edge(arena, group, edge) || (group->edge_count == 1 && !add_rows_on_part(arena, form, edge, group)))
            return false;
        if (group->row_count == 0)
            form->group_count--;
    }
    return true;
}

static bool add_term_group(xgi_arena *arena, xgi_form *form, size_t index) {
    const xgi_term *term = &form->problem->terms[index];
    if (term->kind == XGI_TERM_POINTWISE && term->region.kind != XGI_REGION_POINT && !is_fractional(form, term))
        return true;
    xgi_group *group = NULL;
    for (size_t i = 0; i < form->system->equation_count; i++) {
        if (form->system->equations[i].term != index)
            continue;
        if (!group || term->kind == XGI_TERM_MEAN)
            group = add_group(form, term->kind, term->region);
        group->opposite = term->opposite;
        if (!xgi_add_norm_rows(arena, form, &form->system->equations[i], group))
            return false;
    }
    for (size_t edge = 0; group && is_fractional(form, term) && edge < form->problem->domain->edge_count; edge++) {
        group->fractional = true;
        if (xgi_region_has(term->region, edge) && !add_edge(arena, group, edge))
            return false;
    }
    return true;
}

/* The loads come last, and are not counted among the groups. */
static bool add_term_groups(xgi_arena *arena, xgi_form *form) {
    const xg_problem *problem = form->problem;
    size_t count = 0;
    for (int loads = 0; loads < 2; loads++) {
        count = form->group_count;
        for (size_t t = 0; t < problem->term_count; t++)
            if (problem->terms[t].is_load == loads && !add_term_group(arena, form, t))
                return false;
    }
    form->load_count = form->group_count - count;
    form->group_count = count;
    return true;
}

static bool has_jet(const xgi_group *group, size_t field, bool underived) {
    for (size_t r = 0; r < group->row_count; r++)
        for (size_t k = 0; k < group->rows[r].linearised.count; k++) {
            const xgi_jet *jet = &group->rows[r].linearised.entries[k].jet;
            if (jet->field == field && (!underived || xgi_jet_order(jet) == 0))
                return true;
        }
    return false;
}

static void find_gauge(const xgi_form *form, xgi_group *mean) {
    const xgi_linearised *row = &mean->rows[0].linearised;
    double coefficient;
    if (!row->linear || row->count != 1 || xgi_jet_order(&row->entries[0].jet) > 0 ||
        !xgi_is_constant(row->entries[0].coefficient, &coefficient))
        return;
    const size_t field = row->entries[0].jet.field;
    for (size_t g = 0; g < form->group_count; g++)
        if (&form->groups[g] != mean && form->groups[g].kind != XGI_TERM_PERIODIC &&
            has_jet(&form->groups[g], field, true))
            return;
    if (field < form->problem->field_count)
        mean->gauge = field;
}

bool xgi_form_has_parameter(const xgi_form *form, size_t parameter) {
    for (size_t g = 0; g < form->group_count; g++)
        if (has_jet(&form->groups[g], form->problem->field_count + parameter, false))
            return true;
    return false;
}

/* Gives a sampled expression its leaf and its column; `sampled` runs parallel to the leaves after the place's. */
static xg_expr add_slot(const xg_problem *problem, xgi_group *group, xg_expr *sampled, xg_expr expr) {
    sampled[group->leaf_count - group->place_count] = expr;
    return group->leaves[group->leaf_count++] = xg_input(problem->tape);
}

static xg_expr coefficient_slot(const xg_problem *problem, xgi_group *group, xg_expr *sampled, xg_expr coefficient) {
    double value;
    if (xgi_is_constant(coefficient, &value))
        return coefficient;
    for (size_t k = group->row_count; k < group->leaf_count - group->place_count; k++)
        if (xgi_same(sampled[k], coefficient))
            return group->leaves[group->place_count + k];
    return add_slot(problem, group, sampled, coefficient);
}

static bool compile_sampler(xgi_arena *arena, const xg_problem *problem, xgi_group *group, size_t count,
                            const xg_expr *sampled) {
    group->jets = xgi_list_variables(arena, problem, count, sampled, &group->jet_count);
    xg_expr *varying = XGI_NEW(arena, xg_expr, group->place_count + group->jet_count);
    if (!group->jets || !varying)
        return false;
    xgi_list_place_leaves(problem, varying);
    for (size_t k = 0; k < group->jet_count; k++)
        varying[group->place_count + k] = group->jets[k].leaf;
    const xgi_signature signature = {.varying_count = group->place_count + group->jet_count,
                                     .varying = varying,
                                     .output_count = count,
                                     .outputs = sampled};
    group->sampler = xgi_compile(arena, problem->tape, &signature);
    return group->sampler != NULL;
}

static bool lay_out_group(xgi_arena *arena, const xg_problem *problem, xgi_group *group) {
    size_t capacity = 2 * group->row_count;
    for (size_t r = 0; r < group->row_count; r++)
        capacity += group->rows[r].linearised.count;
    group->leaves = XGI_NEW(arena, xg_expr, XGI_MAX_PLACE_LEAVES + capacity);
    xg_expr *sampled = XGI_NEW(arena, xg_expr, capacity);
    if (!group->leaves || !sampled)
        return false;
    group->leaf_count = group->place_count = xgi_list_place_leaves(problem, group->leaves);
    for (size_t r = 0; r < group->row_count; r++)
        group->rows[r].scale_leaf = add_slot(problem, group, sampled, group->rows[r].scale);
    for (size_t r = 0; r < group->row_count; r++) {
        xgi_row *row = &group->rows[r];
        row->coefficients = XGI_NEW(arena, xg_expr, row->linearised.count);
        if (!row->coefficients)
            return false;
        for (size_t k = 0; k < row->linearised.count; k++)
            row->coefficients[k] = coefficient_slot(problem, group, sampled, row->linearised.entries[k].coefficient);
    }
    size_t count = group->leaf_count - group->place_count;
    for (size_t r = 0; r < group->row_count; r++)
        sampled[count++] = group->rows[r].linearised.load;
    return compile_sampler(arena, problem, group, count, sampled);
}

static bool same_coefficient(const xgi_group *a, xg_expr in_a, const xgi_group *b, xg_expr in_b) {
    for (size_t k = a->place_count; k < a->leaf_count; k++)
        if (xgi_same(a->leaves[k], in_a))
            return xgi_same(b->leaves[k], in_b);
    return xgi_same(in_a, in_b);
}

static bool same_rows(const xgi_group *a, const xgi_group *b) {
    bool same = a->row_count == b->row_count && a->leaf_count == b->leaf_count && a->jet_count + b->jet_count == 0;
    for (size_t r = 0; same && r < a->row_count; r++) {
        const xgi_row *left = &a->rows[r], *right = &b->rows[r];
        same = left->linearised.count == right->linearised.count;
        for (size_t k = 0; same && k < left->linearised.count; k++)
            same = xgi_same(left->linearised.entries[k].leaf, right->linearised.entries[k].leaf) &&
                   same_coefficient(a, left->coefficients[k], b, right->coefficients[k]);
    }
    return same;
}

const xgi_form *xgi_form_new(xgi_arena *arena, const xgi_analysis *analysis, xgi_norms norms) {
    const xgi_system *system = analysis->system;
    xg_problem *problem = system->problem;
    xgi_form *form = XGI_NEW(arena, xgi_form, 1);
    xgi_group *groups = XGI_NEW(arena, xgi_group, 1 + problem->domain->edge_count + system->equation_count);
    if (!form || !groups)
        return NULL;
    bool plain = norms == XGI_PLAIN_NORMS;
    for (size_t t = 0; t < problem->term_count; t++)
        plain |= problem->terms[t].is_load;
    *form = (xgi_form){.problem = problem,
                       .system = system,
                       .analysis = analysis,
                       .plain = plain,
                       .local = norms == XGI_LOCAL_NORMS,
                       .field_count = problem->field_count + problem->parameter_count,
                       .groups = groups};
    xgi_group *inside = add_group(form, XGI_TERM_POINTWISE, (xg_region){.problem = problem, .kind = XGI_REGION_INSIDE});
    if (!add_rows_on_part(arena, form, XGI_INSIDE, inside) || !add_edge_groups(arena, form) ||
        !add_term_groups(arena, form))
        return NULL;
    for (size_t g = 0; g < form->group_count + form->load_count; g++) {
        if (!lay_out_group(arena, problem, &groups[g]))
            return NULL;
        while (groups[g].model < g && !same_rows(&groups[groups[g].model], &groups[g]))
            groups[g].model++;
        if (groups[g].kind == XGI_TERM_MEAN && g < form->group_count)
            find_gauge(form, &groups[g]);
    }
    return xgi_usable(problem) ? form : NULL;
}

xg_expr xgi_row_apply(const xgi_form *form, const xgi_row *row, const xg_expr *fields) {
    xg_expr sum = xg_const(0);
    for (size_t k = 0; k < row->linearised.count; k++) {
        const xgi_jet *jet = &row->linearised.entries[k].jet;
        if (!xgi_is_zero(fields[jet->field]))
            sum = xg_add(sum, xg_mul(row->coefficients[k],
                                     xgi_spatial_derivative(form->problem, fields[jet->field], jet->orders)));
    }
    return xg_mul(row->scale_leaf, sum);
}
