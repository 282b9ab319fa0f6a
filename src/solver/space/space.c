#include "solver/space/space.h"

#include <float.h>

/* In a root's coordinates: the least width of a patch, and the distance within which a focus lies on a side. */
static const double least_width = 0x1p-44, touching = 1e-9;

/* A sample keeps the first share of a patch from its rim; and more, up to the second, where coordinates are coarse. */
static const double least_inset = 1e-9, most_inset = 1e-3;

xgi_place xgi_patch_place(const xgi_space *space, const xgi_patch *patch, const double *fractions) {
    const xgi_root_map map = xgi_map_of_patch(space, patch);
    xgi_place place = {.anchor = {map.anchor[0], map.anchor[1], map.anchor[2]}, .tile = map.root->tile};
    const size_t dimension = space->partition.dimension;
    if (dimension == 2)
        xgi_point_store(xgi_map_plane(&map, &patch->box, fractions[0], fractions[1]).value, place.offset);
    for (size_t axis = 0; dimension != 2 && axis < dimension && axis < XGI_MAX_DIMENSION; axis++)
        place.offset[axis] = xgi_map_axis(&map, &patch->box, axis, fractions[axis]);
    return place;
}

/* The frame has the axes of the map at the middle, and is moved and stretched to hold the corners and the sides. */
static void shape_in_plane(const xgi_root_map *map, xgi_patch *patch) {
    const xgi_tile_jet middle = xgi_map_plane(map, &patch->box, 0.5, 0.5);
    const xgi_point axes[] = {(patch->box.high[0] - patch->box.low[0]) * middle.derivatives[0],
                              (patch->box.high[1] - patch->box.low[1]) * middle.derivatives[1]};
    patch->measure = xgi_cross(axes[0], axes[1]);
    const xgi_point duals[] = {-xgi_left(axes[1]) / patch->measure, xgi_left(axes[0]) / patch->measure};
    xgi_point points[9], centre = middle.value;
    for (size_t j = 0; j < 3; j++)
        for (size_t i = 0; i < 3; i++)
            points[3 * j + i] = xgi_map_plane(map, &patch->box, (double)i / 2, (double)j / 2).value - middle.value;
    for (size_t axis = 0; axis < 2; axis++) {
        double low = 0, high = 0;
        for (size_t k = 0; k < 9; k++) {
            low = fmin(low, xgi_inner(duals[axis], points[k]));
            high = fmax(high, xgi_inner(duals[axis], points[k]));
        }
        centre += (low + high) / 2 * axes[axis];
        xgi_point_store(2 / (high - low) * duals[axis], patch->frame.gradients[axis]);
        patch->heights[axis] = 1 / xgi_length(duals[axis]);
    }
    xgi_point_store(centre, patch->frame.centre);
    patch->diameter = fmax(xgi_length(points[8] - points[0]), xgi_length(points[6] - points[2]));
}

static void find_shape(const xgi_space *space, xgi_patch *patch) {
    const size_t dimension = space->partition.dimension;
    patch->map_corner = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        const bool high = patch->focus != XGI_NONE && space->foci[patch->focus].vertex != XGI_NO_CORNER
                              ? patch->focus_corner >> axis & 1
                              : patch->box.low[axis] + patch->box.high[axis] > 1;
        patch->map_corner |= (size_t)high << axis;
    }
    const xgi_root_map map = xgi_map_of_patch(space, patch);
    patch->frame = (xgi_affine_frame){.dimension = dimension, .anchor = {map.anchor[0], map.anchor[1], map.anchor[2]}};
    if (dimension == 2) {
        shape_in_plane(&map, patch);
        return;
    }
    patch->measure = 1;
    patch->diameter = 0;
    for (size_t axis = 0; axis < dimension; axis++) {
        patch->heights[axis] = (patch->box.high[axis] - patch->box.low[axis]) * space->partition.extent[axis];
        patch->frame.centre[axis] = xgi_map_axis(&map, &patch->box, axis, 0.5);
        patch->frame.gradients[axis][axis] = 2 / patch->heights[axis];
        patch->measure *= patch->heights[axis];
        patch->diameter = hypot(patch->diameter, patch->heights[axis]);
    }
}

static bool add_node(xgi_space *space, size_t patch) {
    xgi_partition *partition = &space->partition;
    xgi_tree_node *nodes = xgi_extend(space->arena, partition->nodes, partition->node_count, sizeof *nodes);
    if (!nodes)
        return false;
    partition->nodes = nodes;
    space->patches[patch].node = partition->node_count;
    nodes[partition->node_count++] = (xgi_tree_node){.patch = patch};
    return true;
}

static bool add_patch(xgi_space *space, xgi_patch patch) {
    xgi_patch *patches = xgi_extend(space->arena, space->patches, space->count, sizeof patch);
    if (!patches)
        return false;
    space->patches = patches;
    patches[space->count++] = patch;
    return true;
}

double xgi_patch_distance(const xgi_space *space, const xgi_patch *patch, const double *at, double *fractions) {
    xgi_point corners[4];
    for (size_t k = 0; k < 4; k++) {
        const xgi_place place = xgi_patch_place(space, patch, (double[]){k == 1 || k == 2, k > 1, 0});
        corners[k] = xgi_xy(place.anchor[0] - at[0] + place.offset[0], place.anchor[1] - at[1] + place.offset[1]);
    }
    double least = INFINITY;
    for (size_t k = 0; k < 4; k++) {
        const xgi_point side = corners[(k + 1) % 4] - corners[k];
        const double along = xgi_clamp(-xgi_inner(corners[k], side) / xgi_squared(side), 0, 1);
        const double square = xgi_squared(corners[k] + along * side);
        if (fractions && square < least) {
            fractions[k % 2] = k < 2 ? along : 1 - along;
            fractions[1 - k % 2] = k == 1 || k == 2;
        }
        least = fmin(least, square);
    }
    return sqrt(least);
}

bool xgi_patch_can_split(const xgi_patch *patch, size_t axis) {
    return patch->box.high[axis] - patch->box.low[axis] > least_width;
}

double xgi_patch_inset(const xgi_patch *patch, size_t axis) {
    double coarseness = 0;
    for (size_t k = 0; k < patch->frame.dimension; k++)
        coarseness += 16 * DBL_EPSILON * (fabs(patch->frame.anchor[k]) + fabs(patch->frame.centre[k]));
    return xgi_clamp(coarseness / patch->heights[axis], least_inset, most_inset);
}

bool xgi_space_split(xgi_space *space, size_t index, size_t axis, double fraction) {
    const xgi_patch whole = space->patches[index];
    const size_t parts[] = {index, space->count}, children = space->partition.node_count;
    if (!add_patch(space, whole) || !add_node(space, parts[0]) || !add_node(space, parts[1]))
        return false;
    const double cut = whole.box.low[axis] + fraction * (whole.box.high[axis] - whole.box.low[axis]);
    space->partition.nodes[whole.node] = (xgi_tree_node){.children = children, .axis = axis, .cut = cut};
    for (size_t high = 0; high < 2; high++) {
        xgi_patch *part = &space->patches[parts[high]];
        (high ? part->box.low : part->box.high)[axis] = cut;
        part->seams[2 * axis + 1 - high] = (xgi_seam){space->seam_count, high, 0, 1};
        if (whole.focus != XGI_NONE && (whole.focus_corner >> axis & 1) != high)
            part->focus = part->focus_corner = XGI_NONE;
        part->is_new = true;
        find_shape(space, part);
    }
    space->seam_count++;
    return true;
}

bool xgi_space_divide(xgi_space *space, size_t index, const double *fractions) {
    const size_t first = space->count;
    for (size_t axis = 0; axis < space->partition.dimension && axis < XGI_MAX_DIMENSION; axis++) {
        if (fractions[axis] == 0 || !xgi_patch_can_split(&space->patches[index], axis))
            continue;
        for (size_t k = first, end = space->count; k <= end; k++)
            if (!xgi_space_split(space, k < end ? k : index, axis, fractions[axis]))
                return false;
    }
    return true;
}

/* A focus in the coordinates of a root. */
typedef struct {
    size_t focus;
    double at[2];
} mark;

/* The axis that a patch is to be cut along, or XGI_NONE once it has one focus at most, at a corner, which is set. */
static size_t find_cut(xgi_patch *patch, size_t count, const mark *marks, double *fraction) {
    size_t focus = XGI_NONE, corner = XGI_NONE;
    for (const mark *point = marks; point < marks + count; point++) {
        double within[2];
        for (size_t axis = 0; axis < 2; axis++)
            within[axis] = (point->at[axis] - patch->box.low[axis]) / (patch->box.high[axis] - patch->box.low[axis]);
        if (fmax(fabs(within[0] - 0.5), fabs(within[1] - 0.5)) > 0.5 + touching)
            continue;
        for (size_t axis = 0; axis < 2; axis++)
            if (fabs((*fraction = within[axis]) - 0.5) < 0.5 - touching)
                return axis;
        const size_t own = (size_t)(within[0] > 0.5) + 2 * (size_t)(within[1] > 0.5);
        *fraction = 0.5;
        if (focus != XGI_NONE && own != corner)
            return (own ^ corner) == 3 ? patch->heights[1] > patch->heights[0] : (own ^ corner) / 2;
        focus = focus == XGI_NONE ? point->focus : focus;
        corner = own;
    }
    patch->focus = focus;
    patch->focus_corner = corner;
    return XGI_NONE;
}

/* The foci that are no vertices start at `first_free`. */
static size_t list_marks(const xgi_space *space, size_t index, const size_t *focus_of_vertex, size_t first_free,
                         mark *marks) {
    const xgi_partition *partition = &space->partition;
    size_t count = 0;
    for (size_t corner = 0; corner < (partition->roots[index].kite == XGI_NONE ? 4 : 1); corner++) {
        const xgi_root_map map = xgi_map_of_root(partition, index, corner);
        const xgi_node *node = &partition->tiles[map.root->tile].corners[map.tile_corner];
        const size_t focus =
            xgi_node_is_vertex(node) ? focus_of_vertex[space->problem->domain->edges[node->edge].from] : XGI_NONE;
        if (focus != XGI_NONE)
            marks[count++] = (mark){focus, {(double)(corner & 1), (double)(corner >> 1)}};
    }
    for (size_t k = first_free; k < space->focus_count; k++) {
        const double *at = space->foci[k].at;
        const xgi_point point = xgi_xy(at[0] - partition->origin[0], at[1] - partition->origin[1]);
        marks[count].focus = k;
        count += space->foci[k].vertex == XGI_NO_CORNER &&
                 xgi_tile_margin(&partition->tiles[partition->roots[index].tile], point) >
                     -touching * space->patches[index].diameter &&
                 xgi_root_coordinates(partition, index, point, marks[count].at) <= touching;
    }
    return count;
}

static bool isolate_in_patch(xgi_space *space, size_t index, size_t count, const mark *marks) {
    double fraction;
    for (size_t axis; (axis = find_cut(&space->patches[index], count, marks, &fraction)) != XGI_NONE;)
        if (!xgi_space_split(space, index, axis, fraction) || !isolate_in_patch(space, space->count - 1, count, marks))
            return false;
    find_shape(space, &space->patches[index]);
    return true;
}

static bool isolate_foci(xgi_space *space) {
    const size_t vertex_count = space->problem->domain->vertex_count;
    size_t *focus_of_vertex = XGI_NEW(space->arena, size_t, vertex_count), first_free = space->focus_count;
    mark *marks = XGI_NEW(space->arena, mark, space->focus_count + 5);
    if (!focus_of_vertex || !marks)
        return false;
    for (size_t k = 0; k < vertex_count; k++)
        focus_of_vertex[k] = XGI_NONE;
    for (size_t k = space->focus_count; k-- > 0;)
        *(space->foci[k].vertex == XGI_NO_CORNER ? &first_free : &focus_of_vertex[space->foci[k].vertex]) = k;
    for (size_t r = 0; r < space->partition.root_count; r++)
        if (!isolate_in_patch(space, r, list_marks(space, r, focus_of_vertex, first_free, marks), marks))
            return false;
    return true;
}

static xgi_partition start_partition(const xgi_domain *domain) {
    xgi_partition partition = {.dimension = domain->dimension};
    for (size_t axis = 0; !domain->tiling && axis < domain->dimension; axis++) {
        partition.origin[axis] = domain->low[axis];
        partition.extent[axis] = domain->high[axis] - domain->low[axis];
    }
    if (domain->tiling) {
        xgi_point_store(domain->tiling->outline.origin, partition.origin);
        partition.tile_count = domain->tiling->count;
        partition.tiles = domain->tiling->tiles;
    }
    return partition;
}

xgi_space *xgi_space_new(xgi_arena *arena, const xg_problem *problem, size_t focus_count, const xgi_focus *foci) {
    xgi_space *space = XGI_NEW(arena, xgi_space, 1);
    if (!space)
        return NULL;
    *space = (xgi_space){.arena = arena,
                         .problem = problem,
                         .partition = start_partition(problem->domain),
                         .focus_count = focus_count,
                         .foci = foci};
    if (!xgi_partition_find_roots(arena, &space->partition) ||
        !xgi_partition_attach(arena, &space->partition, problem->domain))
        return NULL;
    for (size_t r = 0; r < space->partition.root_count; r++) {
        const xgi_patch whole = {
            .root = r, .box.high = {1, 1, 1}, .focus = XGI_NONE, .focus_corner = XGI_NONE, .is_new = true};
        if (!add_patch(space, whole) || !add_node(space, r))
            return NULL;
        find_shape(space, &space->patches[r]);
    }
    const bool done = xgi_find_seams(space) && (problem->dimension != 2 || isolate_foci(space)) &&
                      (space->count > 1 || xgi_space_divide(space, 0, (double[]){0.5, 0.5, 0.5}));
    return done ? space : NULL;
}
