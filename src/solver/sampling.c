#include "solver/sampling.h"

#include "pde/places.h"

bool xgi_sampling_build(const xgi_context *context, const xgi_mesh *meshes, xgi_resolution inside,
                        xgi_resolution boundary, xgi_sampling *sampling) {
    const xgi_form *form = context->form;
    xgi_arena_clear(&sampling->arena);
    sampling->arena.error = context->problem->error;
    sampling->samples = XGI_NEW(&sampling->arena, xgi_sample, form->group_count);
    sampling->first_value = XGI_NEW(&sampling->arena, size_t, form->group_count + 1);
    if (!sampling->samples || !sampling->first_value)
        return false;
    for (size_t g = 0; g < form->group_count; g++) {
        const xgi_group *group = &form->groups[g];
        const xgi_resolution rule = group->gauge != SIZE_MAX                  ? (xgi_resolution){2, 0}
                                    : group->region.kind == XGI_REGION_INSIDE ? inside
                                                                              : boundary;
        xgi_sample *sample = &sampling->samples[g];
        if (!xgi_sample_new(&sampling->arena, form, group, &meshes[g], rule.order, rule.density, sample) ||
            (group->jet_count == 0 && !xgi_sample_fill(form, sample, context->problem->error)))
            return false;
        sampling->first_value[g + 1] = sampling->first_value[g] + group->row_count * sample->rule.count;
    }
    return true;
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
