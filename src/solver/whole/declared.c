#include "solver/whole/declared.h"

#include "solver/solution/record.h"
#include "solver/whole/network.h"

#include <string.h>

static bool add_polynomials(const xgi_context *context, unsigned degree, xgi_approximation *approximation) {
    const xg_problem *problem = context->problem;
    size_t capacity = 1;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        capacity *= degree + 1;
    xg_expr *monomials = XGI_NEW(context->arena, xg_expr, capacity);
    unsigned *degrees = XGI_NEW(context->arena, unsigned, capacity);
    if (!monomials || !degrees)
        return false;
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    size_t count = 0;
    monomials[count++] = xg_const(1);
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const xg_expr x = xg_scale(2 / (problem->domain->high[axis] - problem->domain->low[axis]),
                                   xgi_relative(problem, axis, xg_const(middle[axis])));
        for (size_t k = 0; k < count; k++)
            if (degrees[k] < degree) {
                degrees[count] = degrees[k] + 1;
                monomials[count++] = xg_mul(monomials[k], x);
            }
    }
    const xg_expr functions = xg_vector(count, monomials);
    return xgi_approximation_add(context, approximation, xgi_block_for_each_field(context, functions, 0, NULL), NULL);
}

bool xgi_add_guess(const xgi_context *context, xgi_approximation *approximation) {
    const xg_problem *problem = context->problem;
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    bool zero = true;
    for (size_t j = 0; j < problem->field_count; j++)
        zero &= xgi_is_zero(fields[j]);
    if (zero)
        return true;
    xgi_block *block = xgi_block_new(context, 1, &(xgi_family){1, fields}, problem->field_count, 0, NULL);
    const xgi_member *member = xgi_approximation_add(context, approximation, block, NULL);
    if (member)
        member->coefficients[0] = 1;
    return member != NULL;
}

static bool add_equation_parameters(const xgi_context *context, xgi_approximation *approximation) {
    const xg_problem *problem = context->problem;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        xgi_family family;
        if (!xgi_form_has_parameter(context->form, k))
            continue;
        if (!xgi_family_new(context, 1, &family))
            return false;
        family.fields[problem->field_count + k] = xg_const(1);
        if (!xgi_approximation_add(context, approximation,
                                   xgi_block_new(context, 1, &family, context->form->field_count, 0, NULL), NULL))
            return false;
    }
    return true;
}

bool xgi_add_enrichments(const xgi_context *context, bool learned, xgi_approximation *approximation) {
    const xg_problem *problem = context->problem;
    xgi_family *families = XGI_NEW(context->arena, xgi_family, problem->enrichment_count);
    xg_expr *leaves = XGI_NEW(context->arena, xg_expr, problem->parameter_count);
    double *values = XGI_NEW(context->arena, double, problem->parameter_count);
    if (!families || !leaves || !values)
        return false;
    size_t family_count = 0, leaf_count = 0;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (xgi_enrichment_has(problem, e, SIZE_MAX) == learned)
            families[family_count++] = (xgi_family){problem->enrichments[e].count, problem->enrichments[e].fields};
    for (size_t k = 0; learned && k < problem->parameter_count; k++) {
        const xgi_parameter *parameter = &problem->parameters[k];
        bool used = false;
        for (size_t e = 0; !used && e < problem->enrichment_count; e++)
            used = xgi_enrichment_has(problem, e, k);
        if (used && xgi_form_has_parameter(context->form, k))
            return XGI_FAIL(problem->error, "xg_solve: the parameter \"%s\" is in both an equation and an enrichment",
                            parameter->name);
        if (used) {
            leaves[leaf_count] = parameter->leaf;
            values[leaf_count++] = parameter->start;
        }
    }
    return family_count == 0 ||
           xgi_approximation_add(
               context, approximation,
               xgi_block_new(context, family_count, families, problem->field_count, leaf_count, leaves), values);
}

bool xgi_add_declared(const xgi_context *context, unsigned degree, xgi_approximation *approximation) {
    return add_polynomials(context, degree, approximation) && xgi_add_guess(context, approximation) &&
           add_equation_parameters(context, approximation) && xgi_add_enrichments(context, false, approximation) &&
           xgi_add_enrichments(context, true, approximation);
}

bool xgi_block_has_parameters(const xgi_context *context, const xgi_block *block) {
    return block->leaf_count > 0 && xgi_parameter_index(context->problem, block->leaves[0]) != SIZE_MAX;
}

void xgi_read_parameters(const xgi_context *context, const xgi_approximation *approximation, double *values) {
    const xg_problem *problem = context->problem;
    for (size_t k = 0; k < problem->parameter_count; k++)
        values[k] = problem->parameters[k].start;
    for (size_t m = 0; m < approximation->count; m++) {
        const xgi_member *member = &approximation->members[m];
        for (size_t k = 0; k < problem->parameter_count; k++)
            if (!xgi_is_zero(member->block->sums[problem->field_count + k]))
                values[k] += member->coefficients[0];
        for (size_t k = 0; xgi_block_has_parameters(context, member->block) && k < member->block->leaf_count; k++)
            values[xgi_parameter_index(problem, member->block->leaves[k])] = member->values[k];
    }
}

bool xgi_record_path(const xgi_context *context, const xgi_approximation *approximation) {
    xgi_arena scratch = {.error = context->problem->error};
    double *values = XGI_NEW(&scratch, double, context->problem->parameter_count);
    if (values)
        xgi_read_parameters(context, approximation, values);
    const bool recorded = values && xgi_note_parameters(context->problem, context->path, values);
    xgi_arena_clear(&scratch);
    return recorded;
}
