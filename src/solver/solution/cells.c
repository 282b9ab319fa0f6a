#include "solver/solution/cells.h"

/* A cell at a vertex keeps this fraction of each axis there. */
static const double grading = 0.25;

bool xgi_lay_out_patches(xgi_arena *arena, const xgi_domain *domain, const xgi_pieces *pieces,
                         xgi_patch_layout *layout) {
    const xgi_partition *partition = &pieces->partition;
    *layout = (xgi_patch_layout){domain, pieces, XGI_NEW(arena, size_t, pieces->count),
                                 XGI_NEW(arena, xgi_box, pieces->count)};
    xgi_arena scratch = {.error = arena->error};
    size_t *roots = XGI_NEW(&scratch, size_t, partition->node_count);
    xgi_box *boxes = XGI_NEW(&scratch, xgi_box, partition->node_count);
    const bool ready = layout->roots && layout->boxes && roots && boxes;
    for (size_t n = 0; ready && n < partition->node_count; n++) {
        const xgi_tree_node *node = &partition->nodes[n];
        if (n < partition->root_count) {
            roots[n] = n;
            boxes[n] = (xgi_box){{0, 0, 0}, {1, 1, 1}};
        }
        if (node->children == 0) {
            layout->roots[node->patch] = roots[n];
            layout->boxes[node->patch] = boxes[n];
            continue;
        }
        roots[node->children] = roots[node->children + 1] = roots[n];
        boxes[node->children] = boxes[node->children + 1] = boxes[n];
        boxes[node->children].high[node->axis] = boxes[node->children + 1].low[node->axis] = node->cut;
    }
    xgi_arena_clear(&scratch);
    return ready;
}

static const xgi_root *root_of(const xgi_patch_layout *layout, size_t patch) {
    return &layout->pieces->partition.roots[layout->roots[patch]];
}

/* The side of its tile that a side of a plane root lies on, or XGI_NONE. */
static size_t tile_side(const xgi_root *root, size_t side) {
    static const size_t of_quadrilateral[] = {3, 1, 0, 2};
    if (root->kite == XGI_NONE)
        return of_quadrilateral[side];
    return side == 0 ? (root->kite + 2) % 3 : side == 2 ? root->kite : XGI_NONE;
}

/* The edge that a side of a patch lies on, or XGI_NONE. */
static size_t edge_under(const xgi_patch_layout *layout, size_t patch, size_t side) {
    const xgi_box *box = &layout->boxes[patch];
    if (side % 2 ? box->high[side / 2] < 1 : box->low[side / 2] > 0)
        return XGI_NONE;
    if (layout->domain->dimension != 2)
        return side;
    const xgi_root *root = root_of(layout, patch);
    const xgi_tile *tile = &layout->pieces->partition.tiles[root->tile];
    const size_t k = tile_side(root, side);
    return k != XGI_NONE && tile->on_boundary[k] ? tile->corners[k].edge : XGI_NONE;
}

static void reflect(xgi_cell *cell, size_t axis) {
    const double low = cell->low[axis];
    cell->low[axis] = 1 - cell->high[axis];
    cell->high[axis] = 1 - low;
    cell->patch ^= (size_t)1 << axis;
}

/* Measures a cell from the nearest corner of its root; a kite has a vertex at its corner 0 alone. */
static xgi_cell from_nearest_corner(const xgi_patch_layout *layout, xgi_cell cell) {
    const size_t dimension = layout->domain->dimension;
    const bool kite = dimension == 2 && root_of(layout, xgi_patch_of_cell(&cell))->kite != XGI_NONE;
    for (size_t axis = 0; !kite && axis < dimension; axis++)
        if (cell.low[axis] + cell.high[axis] > 1)
            reflect(&cell, axis);
    return cell;
}

/* A patch that spans its root may be singular at either end. Its frame is anchored at the right one. */
static xgi_cell cell_of(const xgi_patch_layout *layout, size_t patch, xgi_box box, size_t part) {
    const xgi_cell nearest = from_nearest_corner(
        layout,
        (xgi_cell){part, 8 * patch, {box.low[0], box.low[1], box.low[2]}, {box.high[0], box.high[1], box.high[2]}});
    const double *anchor = layout->pieces->functions[patch].basis.frame.anchor;
    const bool ambiguous = layout->domain->dimension == 2 && root_of(layout, patch)->kite == XGI_NONE;
    for (size_t turn = 1; ambiguous && turn < 4; turn++) {
        xgi_cell cell = nearest;
        for (size_t axis = 0; axis < 2; axis++)
            if (turn >> axis & 1)
                reflect(&cell, axis);
        if (cell.low[0] > 0 || cell.low[1] > 0)
            continue;
        const xgi_root_map map = xgi_map_of_root(&layout->pieces->partition, layout->roots[patch], cell.patch % 8);
        if (map.start == 0 && map.anchor[0] == anchor[0] && map.anchor[1] == anchor[1])
            return cell;
    }
    return nearest;
}

bool xgi_cover_with_patches(xgi_arena *arena, const xgi_patch_layout *layout, xg_region region, xgi_mesh *mesh) {
    const bool inside = xgi_region_has(region, XGI_INSIDE);
    *mesh = (xgi_mesh){0};
    for (size_t patch = 0; patch < layout->pieces->count; patch++)
        for (size_t side = 0; side < (inside ? 1 : 2 * layout->domain->dimension); side++) {
            const size_t part = inside ? XGI_INSIDE : edge_under(layout, patch, side);
            if (!inside && (part == XGI_NONE || !xgi_region_has(region, part)))
                continue;
            const xgi_box box = layout->boxes[patch];
            xgi_cell cell = cell_of(layout, patch, inside ? box : xgi_side_of_box(box, side), part);
            if (!xgi_mesh_join(arena, mesh, &(xgi_mesh){1, &cell}))
                return false;
        }
    return true;
}

size_t xgi_split_patch_cell(const xgi_patch_layout *layout, const xgi_cell *cell, unsigned axes, xgi_cell children[8]) {
    const xgi_cell_map map = xgi_map_of_cell(layout, cell);
    size_t count = 1;
    children[0] = *cell;
    for (size_t axis = 0; axis < layout->domain->dimension; axis++) {
        const double width = cell->high[axis] - cell->low[axis];
        const double cut = cell->low[axis] + (map.is_at_vertex && width <= 0.5 ? grading : 0.5) * width;
        if (!(axes >> axis & 1) || width <= 0x1p-46 * cell->high[axis])
            continue;
        for (size_t k = 0; k < count; k++) {
            children[count + k] = children[k];
            children[k].high[axis] = children[count + k].low[axis] = cut;
        }
        count *= 2;
    }
    for (size_t k = 0; k < count; k++)
        children[k] = from_nearest_corner(layout, children[k]);
    return count > 1 ? count : 0;
}

/* Among other tiles than the partition's, that which holds the middle of a cell serves for all of it. */
static size_t tile_under(const xgi_patch_layout *layout, const xgi_cell_map *self) {
    const xgi_tiling *tiling = layout->domain->tiling;
    xgi_box box = self->box;
    if (self->flat_axis != XGI_NONE)
        box.high[self->flat_axis] = 1e-6;
    const xgi_point middle = xgi_xy(self->map.anchor[0], self->map.anchor[1]) - tiling->outline.origin +
                             xgi_map_plane(&self->map, &box, 0.5, 0.5).value;
    double margin;
    const size_t tile = xgi_tiling_find(tiling, middle, &margin);
    return tile == XGI_NONE ? 0 : tile;
}

xgi_cell_map xgi_map_of_cell(const xgi_patch_layout *layout, const xgi_cell *cell) {
    const xgi_partition *partition = &layout->pieces->partition;
    const size_t corner = cell->patch % 8;
    xgi_cell_map self = {.cell = cell,
                         .map = xgi_map_of_root(partition, layout->roots[xgi_patch_of_cell(cell)], corner),
                         .flat_axis = XGI_NONE};
    self.map.corner = 0; /* the box is measured from the corner already */
    self.is_at_vertex = partition->dimension < 3 && self.map.start == 0;
    for (size_t axis = 0; axis < partition->dimension; axis++) {
        self.box.low[axis] = cell->low[axis];
        self.box.high[axis] = cell->high[axis];
        self.is_at_vertex &= cell->low[axis] == 0;
        self.flat_axis = cell->part != XGI_INSIDE && cell->high[axis] == 0 ? axis : self.flat_axis;
    }
    if (partition->dimension != 2)
        return self;
    self.tile = partition->middles ? tile_under(layout, &self) : self.map.root->tile;
    if (self.flat_axis != XGI_NONE) {
        const size_t side = tile_side(self.map.root, 2 * self.flat_axis + (corner >> self.flat_axis & 1));
        self.curvature = partition->tiles[self.map.root->tile].sides[side].curvature;
    }
    return self;
}

/* The derivative along the flat axis points inwards. */
static double map_plane_cell(const xgi_cell_map *self, const double *fractions, xgi_place *place) {
    const xgi_tile_jet jet = xgi_map_plane(&self->map, &self->box, fractions[0], fractions[1]);
    const double widths[] = {self->box.high[0] - self->box.low[0], self->box.high[1] - self->box.low[1]};
    xgi_point_store(jet.value, place->offset);
    if (self->flat_axis == XGI_NONE)
        return fabs(xgi_cross(jet.derivatives[0], jet.derivatives[1])) * widths[0] * widths[1];
    const xgi_point along = jet.derivatives[1 - self->flat_axis];
    const double speed = xgi_length(along), sign = xgi_cross(along, jet.derivatives[self->flat_axis]) > 0 ? -1 : 1;
    xgi_point_store(sign / speed * xgi_left(along) - self->curvature * jet.value, place->normal);
    place->curvature = self->curvature;
    return speed * widths[1 - self->flat_axis];
}

double xgi_map_cell(const xgi_cell_map *map, const double *fractions, xgi_place *place) {
    const xgi_partition *partition = map->map.partition;
    *place = (xgi_place){.anchor = {map->map.anchor[0], map->map.anchor[1], map->map.anchor[2]}, .tile = map->tile};
    if (partition->dimension == 2)
        return map_plane_cell(map, fractions, place);
    double jacobian = 1;
    for (size_t axis = 0; axis < partition->dimension; axis++) {
        const double inwards = map->cell->patch >> axis & 1 ? -1 : 1;
        place->offset[axis] = inwards * xgi_map_axis(&map->map, &map->box, axis, fractions[axis]);
        if (axis == map->flat_axis)
            place->normal[axis] = -inwards;
        else
            jacobian *= (map->box.high[axis] - map->box.low[axis]) * partition->extent[axis];
    }
    return jacobian;
}
