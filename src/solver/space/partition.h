/* A domain cut into smooth images of the unit cube, its roots, and each of those by a tree of cuts into boxes. A
 * quadrilateral tile is one root, a triangular one three kites, and an interval or a box in 3D is its own. */
#ifndef XGNN_SOLVER_SPACE_PARTITION_H
#define XGNN_SOLVER_SPACE_PARTITION_H

#include "ad/symbolic.h"
#include "pde/geometry/tiling.h"

typedef struct {
    double low[XGI_MAX_DIMENSION], high[XGI_MAX_DIMENSION];
} xgi_box;

/* Corner c of a cube is high along axis a if bit a of c is set. Side 2a is its low side along that axis, and 2a + 1
 * its high one. */
typedef struct {
    size_t tile;
    size_t kite; /* the corner of a triangle at which the root's corner 0 lies; XGI_NONE for a whole tile */
    bool curved;
    xgi_point corners[4];
} xgi_root;

static inline xgi_box xgi_side_of_box(xgi_box box, size_t side) {
    box.low[side / 2] = box.high[side / 2] = side % 2 ? box.high[side / 2] : box.low[side / 2];
    return box;
}

typedef struct {
    size_t children; /* the node below the cut, which that above it follows; 0 for a leaf */
    size_t axis;
    double cut;
    size_t patch; /* of a leaf */
} xgi_tree_node;

/* Node r is the top of root r's tree. Points of the plane are relative to the origin. */
typedef struct {
    size_t dimension, tile_count, root_count, node_count;
    double origin[XGI_MAX_DIMENSION], extent[XGI_MAX_DIMENSION];
    const xgi_tile *tiles;
    xgi_root *roots;
    xgi_tree_node *nodes;
    /* The roots that may meet tile t of the domain are candidates[first_candidate[t]] ... */
    size_t *first_candidate, *candidates;
    xgi_point *middles; /* of the domain's tiles, unless those are the partition's own */
} xgi_partition;

/* Sets the roots from the dimension and the tiles. */
bool xgi_partition_find_roots(xgi_arena *arena, xgi_partition *partition);

/* Sets the candidates. The domain may be tiled otherwise than the partition. */
bool xgi_partition_attach(xgi_arena *arena, xgi_partition *partition, const xgi_domain *domain);

/* The map of a root, measured from one of its corners, near which it keeps its relative accuracy. */
typedef struct {
    const xgi_partition *partition;
    const xgi_root *root;
    size_t corner, tile_corner;
    double anchor[XGI_MAX_DIMENSION];
    xgi_point start, steps[2], twist;
} xgi_root_map;

xgi_root_map xgi_map_of_root(const xgi_partition *partition, size_t root, size_t corner);

/* In the plane: the offset from the anchor at these fractions of a box, and its derivatives in the root's axes. */
xgi_tile_jet xgi_map_plane(const xgi_root_map *map, const xgi_box *box, double first, double second);

/* On an interval or in a box: one coordinate of the offset. */
double xgi_map_axis(const xgi_root_map *map, const xgi_box *box, size_t axis, double fraction);

/* Writes a point's coordinates in a plane root, and returns how far they are outside the unit square. */
double xgi_root_coordinates(const xgi_partition *partition, size_t root, xgi_point point, double *coordinates);

/* The patch that holds the point anchor + offset of a tile of the domain, or else a close one. */
size_t xgi_partition_find(const xgi_partition *partition, size_t tile, const double *anchor, const double *offset);

#endif
