/* The first patches. A residual shows only what its points hit, and says little of a feature far below the size of its
 * patch, so these are cut to size beforehand. */
#include "solver/adapt/data.h"
#include "solver/adapt/marking.h"

/* The most that a patch spans, in radians of a wave, in its distance from the centre of an arc, and at a focus in decay
 * lengths. */
static const double wave_span = 9, arc_span = 1.5, focus_span = 7;

/* A layer falls to rounding within the first of these decay lengths, and by three digits within the second. */
static const double layer_depths[] = {26, 8};

/* The decay lengths within which a focus is felt. */
static const double round_depth = 16;

static bool resolve_waves(xgi_space *space, double wavenumber) {
    for (size_t count = 0; count < space->count;) {
        count = space->count;
        bool split;
        for (size_t k = 0; k < count; k++)
            if (wavenumber * space->patches[k].diameter > wave_span && !xgi_halve_patch(space, k, &split))
                return false;
    }
    return true;
}

/* Solutions continue across an arc that bends away from the domain only as far as its centre. */
static double distance_from_centres(const xgi_space *space, const xgi_patch *patch) {
    const xgi_tile *tile = &space->partition.tiles[space->partition.roots[patch->root].tile];
    const xgi_place middle = xgi_patch_place(space, patch, (double[]){0.5, 0.5});
    const xgi_point at = xgi_xy(middle.anchor[0] - space->partition.origin[0] + middle.offset[0],
                                middle.anchor[1] - space->partition.origin[1] + middle.offset[1]);
    double least = INFINITY;
    for (size_t k = 0; k < tile->count; k++) {
        const size_t edge = tile->corners[k].edge;
        const xgi_curve *arc = edge == XGI_NONE ? NULL : &space->problem->domain->tiling->outline.curves[edge];
        if (arc && arc->curvature < 0)
            least = fmin(least, xgi_length(arc->middle + xgi_left(arc->tangent) / arc->curvature - at));
    }
    return least;
}

static bool resolve_arcs(xgi_space *space) {
    for (size_t k = 0; space->partition.dimension == 2 && k < space->count;) {
        const xgi_patch *patch = &space->patches[k];
        const size_t axis = patch->heights[1] > patch->heights[0];
        const bool coarse = patch->diameter > arc_span * distance_from_centres(space, patch) &&
                            xgi_patch_can_split(patch, axis) && space->count < XGI_MOST_FIRST_PATCHES;
        if (coarse && !xgi_space_split(space, k, axis, 0.5))
            return false;
        k += !coarse;
    }
    return true;
}

/* A focus gets a patch on which its series serves. */
static bool resolve_foci(xgi_space *space, double reach) {
    for (size_t k = 0; k < space->count;) {
        const xgi_patch *patch = &space->patches[k];
        const size_t axis = patch->heights[1] > patch->heights[0];
        const bool coarse = patch->focus != XGI_NONE && patch->diameter > reach && xgi_patch_can_split(patch, axis) &&
                            space->count < XGI_MOST_FIRST_PATCHES;
        const double cut = xgi_clamp(0.6 * reach / patch->heights[axis], 0.3, 0.5);
        if (coarse && !xgi_space_split(space, k, axis, patch->focus_corner >> axis & 1 ? 1 - cut : cut))
            return false;
        k += !coarse;
    }
    return true;
}

/* Around a corner a layer varies along the edges too. */
static bool resolve_round_layers(xgi_space *space, double decay) {
    for (const xgi_focus *focus = space->foci; focus < space->foci + space->focus_count; focus++)
        for (size_t k = 0; k < space->count && space->count < XGI_MOST_FIRST_PATCHES;) {
            const xgi_patch *patch = &space->patches[k];
            const size_t axis = patch->heights[1] > patch->heights[0];
            double nearest[2] = {0, 0};
            const double distance = patch->heights[axis] > focus_span * decay
                                        ? xgi_patch_distance(space, patch, focus->at, nearest)
                                        : INFINITY;
            const double share = (focus_span * decay + distance / 2) / patch->heights[axis];
            const bool coarse = distance < round_depth * decay && share < 1 && xgi_patch_can_split(patch, axis);
            const double cut = fmin(0.5, fmin(nearest[axis], 1 - nearest[axis]) + 0.8 * share);
            if (coarse && !xgi_space_split(space, k, axis, nearest[axis] > 0.5 ? 1 - cut : cut))
                return false;
            k += !coarse;
        }
    return true;
}

typedef struct {
    xgi_space *space;
    const xgi_form *form;
    const xgi_evaluator *coefficients;
    double *values;
} layer_finder;

/* Whether a corner of a patch is a focus, or the only point at which the patch meets the boundary there. */
static bool has_layer_at_corner(const xgi_space *space, const xgi_patch *patch, size_t corner) {
    if (patch->focus != XGI_NONE && patch->focus_corner == corner)
        return true;
    const xgi_root_map map = xgi_map_of_root(&space->partition, patch->root, corner);
    bool touches =
        map.corner == corner && space->partition.tiles[map.root->tile].corners[map.tile_corner].edge != XGI_NONE;
    for (size_t axis = 0; touches && axis < 2; axis++) {
        const size_t high = corner >> axis & 1;
        touches = (high ? patch->box.high[axis] == 1 : patch->box.low[axis] == 0) &&
                  xgi_patch_edge(space, patch, 2 * axis + high) == XGI_INSIDE;
    }
    return touches;
}

/* The patch's height above a side, in decay lengths. */
static double depth_of(const layer_finder *self, const xgi_patch *patch, size_t side) {
    const double *gradient = patch->frame.gradients[side / 2];
    double fractions[] = {0.5, 0.5, 0.5}, normal[XGI_MAX_DIMENSION];
    fractions[side / 2] = side % 2 ? 0.99 : 0.01;
    const xgi_place place = xgi_patch_place(self->space, patch, fractions);
    xgi_evaluator_run(self->coefficients, 1, &place, self->values);
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        normal[axis] = gradient[axis] / hypot(hypot(gradient[0], gradient[1]), gradient[2]);
    return patch->heights[side / 2] / xgi_decay_length(self->form, self->values, normal);
}

/* Sides on edges come before those that only touch the boundary. */
static bool cut_layer(const layer_finder *self, size_t index, double depth, bool *split) {
    const size_t dimension = self->space->partition.dimension;
    const xgi_patch *patch = &self->space->patches[index];
    *split = false;
    for (size_t turn = 0; turn < (dimension == 2 ? 8 : 2 * dimension); turn++) {
        const size_t side = turn % (2 * dimension), corner = side % 2 << side / 2;
        if (turn == side ? xgi_patch_edge(self->space, patch, side) == XGI_INSIDE
                         : !has_layer_at_corner(self->space, patch, corner) &&
                               !has_layer_at_corner(self->space, patch, corner | 2 >> side / 2))
            continue;
        const double fraction = depth / depth_of(self, patch, side);
        if ((*split = fraction < 0.45 && fraction * (patch->box.high[side / 2] - patch->box.low[side / 2]) > 1e-12))
            return xgi_space_split(self->space, index, side / 2, side % 2 ? 1 - fraction : fraction);
    }
    return true;
}

static bool resolve_layers(xgi_arena *scratch, xgi_space *space, const xgi_form *form) {
    size_t count;
    const xg_expr *data = xgi_list_data(scratch, form->problem, form->groups, &count);
    count -= data ? form->groups->row_count : 0;
    const layer_finder self = {space, form, data ? xgi_evaluator_new(scratch, form->problem, count, data, 1) : NULL,
                               XGI_NEW(scratch, double, count)};
    for (size_t level = 0; self.coefficients && self.values && level < 2; level++)
        for (size_t k = 0; k < space->count && space->count < XGI_MOST_FIRST_PATCHES;) {
            bool split;
            if (!cut_layer(&self, k, layer_depths[level], &split))
                return false;
            k += !split;
        }
    return xgi_usable(form->problem);
}

/* Low enough to be cheap, and high enough to show how the coefficients decay. */
static size_t first_degree(const xgi_system *system, double tolerance, double wavenumber) {
    static const double per_digit[] = {1, 0.5, 0.3};
    const xgi_domain *domain = system->problem->domain;
    const double digits = xgi_clamp(-log10(tolerance), 2, 10),
                 waves = wavenumber * domain->diameter > wave_span ? 2 : 0;
    return (size_t)fmin(XGI_MAX_DEGREE,
                        system->top_order + fmax(3, per_digit[domain->dimension - 1] * digits + 1.5) + waves);
}

bool xgi_start_space(xgi_space *space, const xgi_form *form, xgi_team *team, double tolerance) {
    const xgi_system *system = form->system;
    const xgi_domain *domain = form->problem->domain;
    const double wavenumber = xgi_wavenumber(system), decay = xgi_typical_decay_length(system);
    for (size_t k = 0; k < space->count; k++)
        space->patches[k].degree = first_degree(system, tolerance, wavenumber);
    xgi_arena scratch = {.error = form->problem->error};
    bool done = resolve_waves(space, wavenumber) && resolve_arcs(space) &&
                (12 * decay > domain->diameter || wavenumber * decay > 0.3 ||
                 (resolve_layers(&scratch, space, form) && resolve_round_layers(space, decay))) &&
                resolve_foci(space, focus_span * decay);
    for (const xgi_group *group = form->groups; done && group < form->groups + form->group_count; group++)
        if (group == form->groups || (group->edge_count > 0 && domain->dimension > 1))
            done = xgi_resolve_data(&scratch, space, form, group, team->workers, tolerance);
    xgi_arena_clear(&scratch);
    return done;
}
