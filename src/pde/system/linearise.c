#include "pde/system/linearise.h"

static bool is_variable(const xg_problem *problem, xg_expr leaf, xgi_jet *jet) {
    if (xgi_is_jet(leaf, jet))
        return true;
    const size_t parameter = xgi_parameter_index(problem, leaf);
    *jet = (xgi_jet){.field = problem->field_count + parameter};
    return parameter != SIZE_MAX;
}

xgi_entry *xgi_list_variables(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *exprs,
                              size_t *found) {
    size_t leaf_count = 0;
    const xg_expr *leaves = xgi_usable(problem) ? xgi_leaves(arena, count, exprs, &leaf_count) : NULL;
    xgi_entry *entries = leaves ? XGI_NEW(arena, xgi_entry, leaf_count) : NULL;
    *found = 0;
    for (size_t k = 0; entries && k < leaf_count; k++)
        if (is_variable(problem, leaves[k], &entries[*found].jet))
            entries[(*found)++].leaf = leaves[k];
    return entries;
}

bool xgi_linearise(xgi_arena *arena, const xg_problem *problem, xg_expr residual, xgi_linearised *result) {
    size_t count;
    xgi_entry *entries = xgi_list_variables(arena, problem, 1, &residual, &count);
    if (!entries)
        return false;
    *result = (xgi_linearised){.residual = residual, .entries = entries, .linear = true};
    xg_expr model = xg_const(0);
    for (size_t k = 0; k < count; k++) {
        xgi_entry entry = entries[k];
        entry.coefficient = xg_diff(residual, entry.leaf);
        size_t inner;
        if (!xgi_list_variables(arena, problem, 1, &entry.coefficient, &inner))
            return false;
        const bool absent = xgi_is_zero(entry.coefficient); /* as inside a condition, or round */
        result->linear &= inner == 0 && !absent;
        model = xg_add(model, xg_mul(entry.coefficient, entry.leaf));
        if (!absent)
            entries[result->count++] = entry;
    }
    xg_expr zeros[XGI_MAX_FIELDS];
    for (size_t j = 0; j < XGI_MAX_FIELDS; j++)
        zeros[j] = xg_const(0);
    result->load = result->linear ? xg_neg(xgi_insert_fields(problem, residual, zeros, NULL)) : xg_sub(model, residual);
    return xgi_usable(problem);
}

xg_expr xgi_parameters_as_changes(const xg_problem *problem, xg_expr expr) {
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const xgi_parameter *parameter = &problem->parameters[k];
        const xg_expr value = xg_add(xg_const(parameter->start), parameter->leaf);
        expr = xgi_substitute(expr, 1, &parameter->leaf, &value);
    }
    return expr;
}

static xg_expr insert(const xg_problem *problem, xg_expr expr, const xg_expr *fields, const double *parameters,
                      bool keeps_parameters) {
    xgi_arena scratch = {.error = problem->error};
    size_t count;
    const xgi_entry *variables = xgi_list_variables(&scratch, problem, 1, &expr, &count);
    xg_expr *from = XGI_NEW(&scratch, xg_expr, count), *to = XGI_NEW(&scratch, xg_expr, count);
    if (variables && from && to) {
        for (size_t k = 0; k < count; k++) {
            const xgi_jet *jet = &variables[k].jet;
            from[k] = variables[k].leaf;
            to[k] = jet->field < problem->field_count ? xgi_spatial_derivative(problem, fields[jet->field], jet->orders)
                    : keeps_parameters                ? from[k]
                                       : xg_const(parameters ? parameters[jet->field - problem->field_count] : 0);
        }
        expr = xgi_substitute(expr, count, from, to);
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem) ? expr : xgi_problem_failure(problem);
}

xg_expr xgi_insert_fields(const xg_problem *problem, xg_expr expr, const xg_expr *fields, const double *parameters) {
    return insert(problem, expr, fields, parameters, false);
}

xg_expr xgi_insert_functions(const xg_problem *problem, xg_expr expr, const xg_expr *fields) {
    return insert(problem, expr, fields, NULL, true);
}

void xgi_guessed_fields(const xg_problem *problem, xg_expr *fields) {
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const xgi_unknown *unknown = &problem->unknowns[k];
        for (size_t j = 0; j < unknown->field_count; j++)
            fields[unknown->first_field + j] = unknown->has_guess ? xgi_flat_entry(unknown->guess, j) : xg_const(0);
    }
}

void xgi_first_fields(const xg_problem *problem, xg_expr *fields) {
    xgi_guessed_fields(problem, fields);
    for (const xgi_unknown *one = problem->unknowns; one < problem->unknowns + problem->unknown_count; one++)
        for (size_t j = 0; one->has_saved && j < one->field_count; j++)
            fields[one->first_field + j] = xgi_flat_entry(one->saved, j);
}

xg_expr xgi_at_start(const xg_problem *problem, xg_expr expr) {
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    return xgi_insert_fields(problem, expr, fields, NULL);
}
