#include "solver/whole/block.h"

#include <string.h>

bool xgi_family_new(const xgi_context *context, size_t count, xgi_family *family) {
    const size_t field_count = context->form->field_count;
    *family = (xgi_family){count, XGI_NEW(context->arena, xg_expr, field_count)};
    for (size_t j = 0; family->fields && j < field_count; j++)
        family->fields[j] = xg_const(0);
    return family->fields != NULL;
}

static bool add_family(const xgi_context *context, xgi_block *block, const xgi_family *given, size_t field_count) {
    xgi_family *family = &block->families[block->family_count];
    if (!xgi_family_new(context, given->count, family))
        return false;
    const xg_expr coefficients = xg_array_input(context->problem->tape, family->count, 1);
    block->leaves[block->leaf_count + block->family_count++] = coefficients;
    block->columns += family->count;
    for (size_t j = 0; j < field_count; j++) {
        if (xgi_is_zero(given->fields[j]))
            continue;
        family->fields[j] = given->fields[j];
        const xg_expr sum =
            family->count > 1 ? xg_dot(coefficients, family->fields[j]) : xg_mul(coefficients, family->fields[j]);
        block->sums[j] = xg_add(block->sums[j], sum);
    }
    return true;
}

xgi_block *xgi_block_new(const xgi_context *context, size_t family_count, const xgi_family *families,
                         size_t field_count, size_t leaf_count, const xg_expr *leaves) {
    xgi_block *block = XGI_NEW(context->arena, xgi_block, 1);
    xgi_family sums;
    if (!block || !xgi_family_new(context, 1, &sums))
        return NULL;
    *block = (xgi_block){.families = XGI_NEW(context->arena, xgi_family, family_count),
                         .leaf_count = leaf_count,
                         .leaves = XGI_NEW(context->arena, xg_expr, leaf_count + family_count),
                         .sums = sums.fields};
    if (!block->families || !block->leaves)
        return NULL;
    for (size_t k = 0; k < leaf_count; k++) {
        block->leaves[k] = leaves[k];
        block->value_count += xgi_entry_count(leaves[k]);
    }
    for (size_t k = 0; k < family_count; k++)
        if (families[k].count > 0 && !add_family(context, block, &families[k], field_count))
            return NULL;
    return xgi_usable(context->problem) ? block : NULL;
}

xgi_block *xgi_block_for_each_field(const xgi_context *context, xg_expr functions, size_t leaf_count,
                                    const xg_expr *leaves) {
    const size_t field_count = context->problem->field_count;
    xgi_family families[XGI_MAX_FIELDS];
    for (size_t j = 0; j < field_count; j++) {
        if (!xgi_family_new(context, xg_rows(functions), &families[j]))
            return NULL;
        families[j].fields[j] = functions;
    }
    return xgi_block_new(context, field_count, families, field_count, leaf_count, leaves);
}

static bool member_new(xgi_arena *arena, xgi_block *block, xgi_member *member) {
    *member = (xgi_member){block, XGI_NEW(arena, double, block->value_count), XGI_NEW(arena, double, block->columns)};
    return member->values && member->coefficients;
}

bool xgi_member_is_idle(const xgi_member *member) {
    for (size_t k = 0; k < member->block->columns; k++)
        if (member->coefficients[k] != 0)
            return false;
    return true;
}

xgi_member *xgi_approximation_add(const xgi_context *context, xgi_approximation *approximation, xgi_block *block,
                                  const double *values) {
    xgi_member *members =
        block ? xgi_extend(context->arena, approximation->members, approximation->count, sizeof *members) : NULL;
    if (!members)
        return NULL;
    approximation->members = members;
    xgi_member *member = &members[approximation->count];
    if (!member_new(context->arena, block, member))
        return NULL;
    if (values)
        memcpy(member->values, values, block->value_count * sizeof *values);
    approximation->count++;
    return member;
}

bool xgi_approximation_copy(xgi_arena *arena, const xgi_approximation *from, xgi_approximation *to) {
    *to = (xgi_approximation){from->count, XGI_NEW(arena, xgi_member, from->count)};
    if (!to->members)
        return false;
    for (size_t m = 0; m < from->count; m++)
        if (!member_new(arena, from->members[m].block, &to->members[m]))
            return false;
    xgi_approximation_assign(from, to);
    return true;
}

void xgi_approximation_assign(const xgi_approximation *from, xgi_approximation *to) {
    for (size_t m = 0; m < from->count; m++) {
        const xgi_member *member = &from->members[m];
        memcpy(to->members[m].values, member->values, member->block->value_count * sizeof(double));
        memcpy(to->members[m].coefficients, member->coefficients, member->block->columns * sizeof(double));
    }
}

size_t xgi_approximation_columns(const xgi_approximation *approximation) {
    size_t columns = 0;
    for (size_t m = 0; m < approximation->count; m++)
        columns += approximation->members[m].block->columns;
    return columns;
}

static void add_member_fields(const xgi_context *context, const xgi_member *member, xg_expr *fields) {
    const xgi_block *block = member->block;
    const size_t count = block->leaf_count + block->family_count;
    xgi_arena scratch = {.error = context->problem->error};
    xg_expr *numbers = XGI_NEW(&scratch, xg_expr, count);
    const double *next = member->values;
    for (size_t k = 0; numbers && k < count; k++) {
        if (k == block->leaf_count)
            next = member->coefficients;
        numbers[k] = xg_array(context->problem->tape, xg_rows(block->leaves[k]), xg_columns(block->leaves[k]), next);
        next += xgi_entry_count(block->leaves[k]);
    }
    for (size_t j = 0; numbers && j < context->problem->field_count; j++)
        fields[j] = xg_add(fields[j], xgi_substitute(block->sums[j], count, block->leaves, numbers));
    xgi_arena_clear(&scratch);
}

void xgi_approximation_fields(const xgi_context *context, const xgi_approximation *approximation, xg_expr *fields) {
    for (size_t j = 0; j < context->problem->field_count; j++)
        fields[j] = xg_const(0);
    for (size_t m = 0; m < approximation->count; m++)
        add_member_fields(context, &approximation->members[m], fields);
}
