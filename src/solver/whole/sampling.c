#include "solver/whole/sampling.h"

#include "pde/model/places.h"

bool xgi_sampling_begin(const xgi_context *context, xgi_sampling *sampling) {
    xgi_arena_clear(&sampling->arena);
    sampling->arena.error = context->problem->error;
    sampling->samples = XGI_NEW(&sampling->arena, xgi_sample, context->form->group_count);
    sampling->first_value = XGI_NEW(&sampling->arena, size_t, context->form->group_count + 1);
    return sampling->samples && sampling->first_value;
}

bool xgi_sampling_add(const xgi_context *context, size_t g, const xgi_mesh *mesh, const xgi_rule *rule,
                      xgi_sampling *sampling) {
    const xgi_form *form = context->form;
    const xgi_group *group = &form->groups[g];
    xgi_sample *sample = &sampling->samples[g];
    if (!xgi_sample_new(&sampling->arena, form, group, mesh, rule, sample) ||
        (group->jet_count == 0 && !xgi_sample_fill(form, sample, context->problem->error)))
        return false;
    sampling->first_value[g + 1] = sampling->first_value[g] + group->row_count * sample->rule.count;
    return true;
}

bool xgi_sampling_add_gauss(const xgi_context *context, size_t g, const xgi_mesh *mesh, xgi_resolution resolution,
                            xgi_sampling *sampling) {
    const xgi_group *group = &context->form->groups[g];
    if (group->gauge != SIZE_MAX)
        resolution = (xgi_resolution){2, 0};
    xgi_rule rule;
    return (group->region.kind == XGI_REGION_POINT
                ? xgi_region_rule(&sampling->arena, context->problem, group->region, &rule)
                : xgi_rule_new(&sampling->arena, context->problem->domain, mesh, resolution.order, resolution.density,
                               &rule)) &&
           xgi_sampling_add(context, g, mesh, &rule, sampling);
}

bool xgi_sampling_build(const xgi_context *context, const xgi_mesh *meshes, xgi_resolution inside,
                        xgi_resolution boundary, xgi_sampling *sampling) {
    bool built = xgi_sampling_begin(context, sampling);
    for (size_t g = 0; built && g < context->form->group_count; g++)
        built = xgi_sampling_add_gauss(context, g, &meshes[g],
                                       context->form->groups[g].region.kind == XGI_REGION_INSIDE ? inside : boundary,
                                       sampling);
    return built;
}

size_t xgi_sampling_rows(const xgi_context *context, const xgi_sampling *sampling) {
    size_t rows = 0;
    for (size_t g = 0; g < context->form->group_count; g++) {
        const size_t values = sampling->first_value[g + 1] - sampling->first_value[g];
        const xgi_term_kind kind = context->form->groups[g].kind;
        rows += kind == XGI_TERM_MEAN ? 1 : kind == XGI_TERM_PERIODIC ? values / 2 : values;
    }
    return rows;
}

bool xgi_mesh_refine(const xgi_context *context, xgi_mesh *mesh, const bool *marks) {
    xgi_mesh refined = {0};
    for (size_t k = 0; k < mesh->count; k++) {
        xgi_cell cells[8];
        xgi_mesh parts = {marks[k] ? xgi_cell_split(context->problem->domain, &mesh->cells[k], cells) : 0, cells};
        if (parts.count == 0)
            parts = (xgi_mesh){1, &mesh->cells[k]};
        if (!xgi_mesh_join(context->arena, &refined, &parts))
            return false;
    }
    *mesh = refined;
    return true;
}
