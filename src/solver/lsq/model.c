#include "solver/lsq/model.h"

#include <stdlib.h>

/* This leaves room for the finer rule of the check. */
enum { MOST_FACE_POINTS = XGI_MAX_RULE_ORDER - 4 };

static void release_model(void *object) {
    xgi_model *model = object;
    for (size_t k = 0; k < model->elimination_count; k++) {
        xgi_arena_clear(&model->eliminations[k].arena);
        xgi_arena_clear(&model->nodes[k].arena);
    }
    free(model->eliminations);
    free(model->nodes);
    xgi_arena_clear(&model->room.arena);
    xgi_arena_clear(&model->arena);
}

xgi_model *xgi_model_new(xgi_arena *arena, const xgi_form *form, const xgi_catalogue *catalogue, const xgi_space *space,
                         xgi_team *team, double tolerance) {
    xgi_model *model = XGI_NEW(arena, xgi_model, 1);
    const xgi_samplers *samplers = xgi_samplers_new(arena, form, team->count);
    if (!model || !samplers)
        return NULL;
    *model = (xgi_model){form,
                         samplers,
                         catalogue,
                         space,
                         team,
                         tolerance,
                         xgi_has_oblique_flux(form->system),
                         .room.arena.error = arena->error,
                         .arena.error = arena->error};
    return xgi_adopt(arena, model, release_model);
}

static bool make_room(xgi_model *model) {
    const size_t count = model->space->count, before = model->elimination_count;
    xgi_elimination *eliminations = realloc(model->eliminations, count * sizeof *eliminations);
    model->eliminations = eliminations ? eliminations : model->eliminations;
    xgi_node_rows *nodes = realloc(model->nodes, count * sizeof *nodes);
    model->nodes = nodes ? nodes : model->nodes;
    if (!eliminations || !nodes)
        return XGI_FAIL(model->arena.error, "out of memory");
    memset(eliminations + before, 0, (count - before) * sizeof *eliminations);
    memset(nodes + before, 0, (count - before) * sizeof *nodes);
    model->elimination_count = count;
    return true;
}

/* An elimination stays as long as its patch and basis do. */
static bool follow_bases(xgi_model *model) {
    const xgi_space *space = model->space;
    xgi_elimination *all = model->eliminations;
    xgi_arena scratch = {.error = model->arena.error};
    const xgi_local_basis *bases = xgi_choose_bases(&scratch, model->catalogue, space, model->face_count, model->faces);
    for (size_t k = 0; bases && k < space->count; k++)
        if (space->patches[k].is_new || !xgi_same_basis(&all[k].basis, &bases[k])) {
            all[k].basis = bases[k];
            all[k].is_current = false;
        }
    xgi_arena_clear(&scratch);
    return bases != NULL;
}

static void add_condition(xgi_model *model, xgi_condition condition) {
    condition.first_row = model->row_count;
    condition.rows = xgi_condition_rows(model, &condition, false);
    model->row_count += condition.rows;
    if (condition.rows > 0)
        model->conditions[model->condition_count++] = condition;
}

/* Polynomials on a straight face need one point more than their degree. Other functions need more, or the fit would
 * not see how they differ from polynomials. */
static void choose_rule(const xgi_model *model, xgi_condition *condition) {
    const xgi_patch_part part = xgi_part_of_face(model->space, condition->face);
    size_t degree = 0, others = 0;
    for (size_t side = 0; side < 2 && condition->patches[side] != XGI_NONE; side++) {
        const xgi_local_basis *basis = &model->eliminations[condition->patches[side]].basis;
        degree = basis->degree > degree ? basis->degree : degree;
        const size_t count = basis->columns - basis->uses[0].columns;
        others = count > others ? count : others;
    }
    const bool curved = model->space->partition.roots[part.patch->root].curved;
    condition->graded = others > 0 && xgi_part_has_focus(&part);
    const size_t for_others = others / (4 * (size_t)fmax(1, (double)xgi_jump_count(model->form->system)));
    size_t order = degree + (others > 0 || curved || condition->group ? 2 : 1);
    order += model->space->partition.dimension < 3 ? for_others : 0;
    order += condition->graded ? degree / 4 + 2 : 0;
    condition->order = order < MOST_FACE_POINTS ? order : MOST_FACE_POINTS;
}

static bool add_face_conditions(xgi_model *model) {
    const xgi_form *form = model->form;
    const xgi_group **of_edge = XGI_NEW(&model->arena, const xgi_group *, form->problem->domain->edge_count);
    const xgi_group **of_term = XGI_NEW(&model->arena, const xgi_group *, form->problem->term_count);
    if (!of_edge || !of_term)
        return false;
    for (const xgi_group *group = form->groups; group < form->groups + form->group_count; group++) {
        for (size_t k = 0; k < group->edge_count; k++)
            of_edge[group->edges[k]] = group;
        if (group->kind == XGI_TERM_PERIODIC)
            of_term[group->rows->term] = group;
    }
    for (const xgi_face *face = model->faces; face < model->faces + model->face_count; face++) {
        const size_t edge = xgi_patch_edge(model->space, &model->space->patches[face->patches[0]], face->side);
        xgi_condition condition = {.kind = XGI_JUMP, .patches = {face->patches[0], face->patches[1]}, .face = face};
        if (edge != XGI_INSIDE) {
            condition.kind = face->term == XGI_NONE ? XGI_ON_EDGE : XGI_ACROSS_PERIOD;
            condition.group = face->term == XGI_NONE ? of_edge[edge] : of_term[face->term];
        }
        choose_rule(model, &condition);
        if (edge == XGI_INSIDE || condition.group)
            add_condition(model, condition);
    }
    return true;
}

static size_t largest_patch(const xgi_space *space) {
    size_t largest = 0;
    for (size_t k = 1; k < space->count; k++)
        largest = space->patches[k].measure > space->patches[largest].measure ? k : largest;
    return largest;
}

static bool add_point(xgi_model *model, const xgi_group *group) {
    const xg_problem *problem = model->form->problem;
    xgi_place *place = XGI_NEW(&model->arena, xgi_place, 1);
    if (!place || !xgi_locate(problem->domain, problem->points[group->region.first], place))
        return false;
    const size_t patch = xgi_partition_find(&model->space->partition, place->tile, place->anchor, place->offset);
    add_condition(model, (xgi_condition){XGI_AT_POINT, group, {patch, XGI_NONE}, .place = place});
    return true;
}

static bool add_other_conditions(xgi_model *model) {
    const xgi_form *form = model->form;
    for (const xgi_group *group = form->groups; group < form->groups + form->group_count; group++) {
        if (group->region.kind == XGI_REGION_POINT) {
            if (!add_point(model, group))
                return false;
        } else if (group->gauge != SIZE_MAX) {
            add_condition(model, (xgi_condition){XGI_GAUGE, group, {largest_patch(model->space), XGI_NONE}, .rows = 1});
        } else if (group->kind == XGI_TERM_MEAN) {
            model->means[model->mean_count++] = group;
        }
    }
    return true;
}

static bool list_shares(xgi_model *model) {
    size_t *first = model->first_share = XGI_NEW(&model->arena, size_t, model->space->count + 2);
    model->shares = XGI_NEW(&model->arena, size_t, 2 * model->condition_count);
    if (!first || !model->shares)
        return false;
    for (size_t share = 0; share < 2 * model->condition_count; share++)
        if (model->conditions[share / 2].patches[share % 2] != XGI_NONE)
            first[model->conditions[share / 2].patches[share % 2] + 2]++;
    for (size_t k = 0; k < model->space->count; k++)
        first[k + 2] += first[k + 1];
    for (size_t share = 0; share < 2 * model->condition_count; share++)
        if (model->conditions[share / 2].patches[share % 2] != XGI_NONE)
            model->shares[first[model->conditions[share / 2].patches[share % 2] + 1]++] = share;
    return true;
}

/* A node stays as long as its elimination, those of its neighbours and its gauges do. */
static void follow_neighbours(xgi_model *model) {
    for (size_t k = 0; k < model->space->count; k++)
        model->nodes[k].is_current &= model->eliminations[k].is_current &&
                                      model->nodes[k].share_count == model->first_share[k + 1] - model->first_share[k];
    for (const xgi_condition *one = model->conditions; one < model->conditions + model->condition_count; one++) {
        const size_t first = one->patches[0], second = one->patches[one->patches[1] != XGI_NONE];
        if (!model->eliminations[first].is_current || !model->eliminations[second].is_current)
            model->nodes[first].is_current = model->nodes[second].is_current = false;
    }
}

bool xgi_model_update(xgi_model *model) {
    xgi_arena_clear(&model->arena);
    model->condition_count = model->row_count = model->mean_count = 0;
    model->faces = xgi_find_faces(&model->arena, model->space, &model->face_count);
    model->conditions = XGI_NEW(&model->arena, xgi_condition, model->face_count + model->form->group_count);
    model->means = XGI_NEW(&model->arena, const xgi_group *, model->form->group_count);
    const bool done = model->faces && model->conditions && model->means && make_room(model) && follow_bases(model) &&
                      add_face_conditions(model) && add_other_conditions(model) && list_shares(model);
    if (done)
        follow_neighbours(model);
    return done;
}

void xgi_model_drift(xgi_model *model, double step, double limit) {
    for (xgi_elimination *one = model->eliminations; one < model->eliminations + model->elimination_count; one++)
        one->is_current &= (one->drift += step) < limit;
    follow_neighbours(model);
}

double xgi_decay_on(const xgi_model *model, size_t patch) {
    double decay = INFINITY;
    for (size_t axis = 0; axis < model->form->problem->dimension; axis++)
        decay = fmin(decay, xgi_decay_length(model->form, model->eliminations[patch].means,
                                             (double[]){axis == 0, axis == 1, axis == 2}));
    return decay;
}

bool xgi_zero_iterate(xgi_arena *arena, const xgi_model *model, xgi_iterate *iterate) {
    size_t total = 0;
    for (size_t k = 0; k < model->space->count; k++)
        total += model->eliminations[k].basis.columns;
    double *coefficients = XGI_NEW(arena, double, total);
    *iterate = (xgi_iterate){XGI_NEW(arena, xgi_local_function, model->space->count),
                             XGI_NEW(arena, double, model->form->problem->parameter_count)};
    if (!coefficients || !iterate->functions || !iterate->changes)
        return false;
    for (size_t k = 0; k < model->space->count; coefficients += model->eliminations[k++].basis.columns)
        iterate->functions[k] = (xgi_local_function){model->eliminations[k].basis, coefficients};
    return true;
}
