#include "solver/space/partition.h"

enum { MOST_NEWTON_STEPS = 12 };

/* The kite at corner 0 of the reference triangle is (a + ib) / 2 + ab times this. */
static const xgi_point kite_twist = -(1.0 + I) / 6;

/* The corner of a quadrilateral tile at each corner of its root. */
static const size_t tile_corners[] = {0, 1, 3, 2};

static xgi_root make_root(const xgi_tile *tile, size_t index, size_t kite) {
    xgi_root root = {.tile = index, .kite = kite};
    for (size_t k = 0; k < tile->count; k++)
        root.curved |= tile->sides[k].sweep != 0;
    const xgi_point references[] = {0, 0.5, 0.5 * I, (1.0 + I) / 3};
    for (size_t c = 0; c < 4; c++)
        root.corners[c] = kite == XGI_NONE ? tile->sides[tile_corners[c]].from
                                           : tile->sides[kite].from + xgi_tile_map(tile, kite, references[c]).value;
    return root;
}

bool xgi_partition_find_roots(xgi_arena *arena, xgi_partition *partition) {
    partition->root_count = partition->dimension != 2;
    partition->roots = XGI_NEW(arena, xgi_root, 3 * partition->tile_count + 1);
    for (size_t t = 0; partition->roots && t < partition->tile_count; t++) {
        const xgi_tile *tile = &partition->tiles[t];
        for (size_t k = 0; k < (tile->count == 3 ? 3 : 1); k++)
            partition->roots[partition->root_count++] = make_root(tile, t, tile->count == 3 ? k : XGI_NONE);
    }
    return partition->roots != NULL;
}

static bool has_same_tiles(const xgi_partition *partition, const xgi_tiling *tiling) {
    bool same = partition->tile_count == tiling->count &&
                xgi_xy(partition->origin[0], partition->origin[1]) == tiling->outline.origin;
    for (size_t t = 0; same && t < tiling->count; t++) {
        same = partition->tiles[t].count == tiling->tiles[t].count;
        for (size_t k = 0; same && k < tiling->tiles[t].count; k++)
            same = partition->tiles[t].sides[k].from == tiling->tiles[t].sides[k].from;
    }
    return same;
}

static xgi_box bound_tile(const xgi_tile *tile, xgi_point origin) {
    xgi_box box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t k = 0; k < tile->count; k++)
        xgi_curve_bound(&tile->sides[k], box.low, box.high);
    for (size_t axis = 0; axis < 2; axis++) {
        box.low[axis] += axis == 0 ? creal(origin) : cimag(origin);
        box.high[axis] += axis == 0 ? creal(origin) : cimag(origin);
    }
    return box;
}

static bool attach_by_bounds(xgi_arena *arena, xgi_partition *partition, const xgi_tiling *tiling) {
    const xgi_point origin = xgi_xy(partition->origin[0], partition->origin[1]);
    xgi_box *bounds = XGI_NEW(arena, xgi_box, partition->tile_count);
    partition->middles = XGI_NEW(arena, xgi_point, tiling->count);
    partition->candidates = NULL;
    if (!bounds || !partition->middles)
        return false;
    for (size_t t = 0; t < partition->tile_count; t++)
        bounds[t] = bound_tile(&partition->tiles[t], origin);
    for (size_t t = 0, count = 0; t < tiling->count; partition->first_candidate[++t] = count) {
        const xgi_tile *tile = &tiling->tiles[t];
        const xgi_box own = bound_tile(tile, tiling->outline.origin);
        partition->middles[t] =
            tiling->outline.origin - origin + tile->sides[0].from + xgi_tile_map(tile, 0, (1.0 + I) / 3).value;
        for (size_t r = 0; r < partition->root_count; r++) {
            const xgi_box *other = &bounds[partition->roots[r].tile];
            if (own.low[0] > other->high[0] || other->low[0] > own.high[0] || own.low[1] > other->high[1] ||
                other->low[1] > own.high[1])
                continue;
            if (!(partition->candidates = xgi_extend(arena, partition->candidates, count, sizeof(size_t))))
                return false;
            partition->candidates[count++] = r;
        }
        if (count == partition->first_candidate[t])
            return XGI_FAIL(arena->error, "the patches do not cover the domain");
    }
    return true;
}

bool xgi_partition_attach(xgi_arena *arena, xgi_partition *partition, const xgi_domain *domain) {
    partition->middles = NULL;
    partition->first_candidate = XGI_NEW(arena, size_t, domain->tile_count + 1);
    partition->candidates = XGI_NEW(arena, size_t, partition->root_count);
    if (!partition->first_candidate || !partition->candidates)
        return false;
    if (domain->tiling && !has_same_tiles(partition, domain->tiling))
        return attach_by_bounds(arena, partition, domain->tiling);
    for (size_t r = 0; r < partition->root_count; r++) {
        partition->candidates[r] = r;
        partition->first_candidate[partition->roots[r].tile + 1] = r + 1;
    }
    return true;
}

xgi_root_map xgi_map_of_root(const xgi_partition *partition, size_t root, size_t corner) {
    xgi_root_map map = {.partition = partition, .root = &partition->roots[root], .corner = corner};
    if (partition->dimension != 2) {
        for (size_t axis = 0; axis < partition->dimension; axis++)
            map.anchor[axis] = partition->origin[axis] + (corner >> axis & 1 ? partition->extent[axis] : 0);
        return map;
    }
    const xgi_tile *tile = &partition->tiles[map.root->tile];
    const xgi_point *corners = map.root->corners;
    map.corner = corner = map.root->kite == XGI_NONE ? corner : 0;
    map.tile_corner = map.root->kite == XGI_NONE ? tile_corners[corner] : map.root->kite;
    xgi_point_store(xgi_xy(partition->origin[0], partition->origin[1]) + tile->anchors[map.tile_corner], map.anchor);
    map.start = corners[corner] - tile->anchors[map.tile_corner];
    for (size_t axis = 0; axis < 2; axis++)
        map.steps[axis] = map.root->kite == XGI_NONE
                              ? corners[corner ^ (axis + 1)] - corners[corner]
                              : (tile->sides[(map.tile_corner + axis + 1) % 3].from - corners[0]) / 2;
    map.twist = map.root->kite == XGI_NONE ? corners[corner ^ 3] - corners[corner] - map.steps[0] - map.steps[1]
                                           : -(map.steps[0] + map.steps[1]) / 3;
    return map;
}

static double from_corner(const xgi_root_map *map, const xgi_box *box, size_t axis, double fraction) {
    const double width = box->high[axis] - box->low[axis];
    return map->corner >> axis & 1 ? (1 - box->high[axis]) + (1 - fraction) * width : box->low[axis] + fraction * width;
}

static xgi_tile_jet map_curved(const xgi_root_map *map, double a, double b) {
    const xgi_tile *tile = &map->partition->tiles[map->root->tile];
    if (map->root->kite == XGI_NONE) {
        const size_t turned = map->tile_corner % 2;
        const xgi_tile_jet jet = xgi_tile_map(tile, map->tile_corner, turned ? xgi_xy(b, a) : xgi_xy(a, b));
        return (xgi_tile_jet){jet.value, {jet.derivatives[turned], jet.derivatives[1 - turned]}};
    }
    const xgi_tile_jet jet = xgi_tile_map(tile, map->tile_corner, xgi_xy(a, b) / 2 + a * b * kite_twist);
    const xgi_point along[] = {0.5 + b * kite_twist, 0.5 * I + a * kite_twist};
    xgi_tile_jet kite = {.value = jet.value};
    for (size_t axis = 0; axis < 2; axis++)
        kite.derivatives[axis] = creal(along[axis]) * jet.derivatives[0] + cimag(along[axis]) * jet.derivatives[1];
    return kite;
}

xgi_tile_jet xgi_map_plane(const xgi_root_map *map, const xgi_box *box, double first, double second) {
    const double a = from_corner(map, box, 0, first), b = from_corner(map, box, 1, second);
    const xgi_tile_jet jet = map->root->curved
                                 ? map_curved(map, a, b)
                                 : (xgi_tile_jet){a * map->steps[0] + b * map->steps[1] + a * b * map->twist,
                                                  {map->steps[0] + b * map->twist, map->steps[1] + a * map->twist}};
    return (xgi_tile_jet){map->start + jet.value,
                          {map->corner & 1 ? -jet.derivatives[0] : jet.derivatives[0],
                           map->corner & 2 ? -jet.derivatives[1] : jet.derivatives[1]}};
}

double xgi_map_axis(const xgi_root_map *map, const xgi_box *box, size_t axis, double fraction) {
    return (map->corner >> axis & 1 ? -1 : 1) * from_corner(map, box, axis, fraction) * map->partition->extent[axis];
}

/* z = aA + bB + abC gives (z - bB) x (A + bC) = 0, whose root with a positive Jacobian is taken without cancellation.
 */
static void invert_bilinear(const xgi_point *corners, xgi_point point, double *coordinates) {
    const xgi_point first = corners[1] - corners[0], second = corners[2] - corners[0], z = point - corners[0];
    const xgi_point twist = corners[3] - corners[1] - second;
    const double square = xgi_cross(twist, second), linear = xgi_cross(first, second) + xgi_cross(z, twist);
    const double constant = xgi_cross(z, first), discriminant = linear * linear - 4 * square * constant;
    const double root = sqrt(discriminant > 0 ? discriminant : 0);
    const double b = coordinates[1] = linear > 0 ? -2 * constant / (linear + root) : (root - linear) / (2 * square);
    const xgi_point along = first + b * twist;
    coordinates[0] = xgi_inner(z - b * second, along) / xgi_squared(along);
}

static double excess(const double *coordinates) {
    const double first = fabs(coordinates[0] - 0.5), second = fabs(coordinates[1] - 0.5);
    return isfinite(first + second) ? (first > second ? first : second) - 0.5 : INFINITY;
}

double xgi_root_coordinates(const xgi_partition *partition, size_t root, xgi_point point, double *coordinates) {
    const xgi_root *own = &partition->roots[root];
    invert_bilinear(own->corners, point, coordinates);
    if (!own->curved)
        return excess(coordinates);
    const xgi_root_map map = xgi_map_of_root(partition, root, 0);
    for (size_t axis = 0; axis < 2; axis++)
        coordinates[axis] = isfinite(coordinates[axis]) ? xgi_clamp(coordinates[axis], 0, 1) : 0.5;
    for (size_t step = 0; step < MOST_NEWTON_STEPS; step++) {
        const xgi_tile_jet jet = map_curved(&map, coordinates[0], coordinates[1]);
        const xgi_point gap = point - own->corners[0] - jet.value;
        const double jacobian = xgi_cross(jet.derivatives[0], jet.derivatives[1]);
        const double first = xgi_cross(gap, jet.derivatives[1]) / jacobian;
        const double second = xgi_cross(jet.derivatives[0], gap) / jacobian, size = fabs(first) + fabs(second);
        coordinates[0] = xgi_clamp(coordinates[0] + first, -0.5, 1.5);
        coordinates[1] = xgi_clamp(coordinates[1] + second, -0.5, 1.5);
        if (size < 1e-7 || (step > 0 && excess(coordinates) > size))
            break;
    }
    return excess(coordinates);
}

/* Among other tiles, a step towards the middle of the domain's tile tells the faces of a slit apart. */
static size_t find_plane_root(const xgi_partition *partition, size_t tile, xgi_point point, double *coordinates) {
    if (partition->middles)
        point += 1e-12 * (partition->middles[tile] - point);
    size_t best = partition->candidates[partition->first_candidate[tile]];
    double least = INFINITY;
    for (size_t k = partition->first_candidate[tile]; k < partition->first_candidate[tile + 1] && least > 0; k++) {
        double found[2];
        const double outside = xgi_root_coordinates(partition, partition->candidates[k], point, found);
        if (outside < least) {
            least = outside;
            best = partition->candidates[k];
            coordinates[0] = found[0];
            coordinates[1] = found[1];
        }
    }
    return best;
}

size_t xgi_partition_find(const xgi_partition *partition, size_t tile, const double *anchor, const double *offset) {
    double coordinates[XGI_MAX_DIMENSION] = {0};
    size_t node = 0;
    for (size_t axis = 0; axis < partition->dimension; axis++)
        coordinates[axis] = (anchor[axis] - partition->origin[axis]) + offset[axis];
    if (partition->dimension == 2)
        node = find_plane_root(partition, tile, xgi_xy(coordinates[0], coordinates[1]), coordinates);
    for (size_t axis = 0; partition->dimension != 2 && axis < partition->dimension; axis++)
        coordinates[axis] /= partition->extent[axis];
    for (const xgi_tree_node *at; (at = &partition->nodes[node])->children > 0;)
        node = at->children + (coordinates[at->axis] > at->cut);
    return partition->nodes[node].patch;
}
