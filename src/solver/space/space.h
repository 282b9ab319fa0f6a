/* The patches of a solve, and the faces between them. */
#ifndef XGNN_SOLVER_SPACE_SPACE_H
#define XGNN_SOLVER_SPACE_SPACE_H

#include "ad/closed/polynomials.h"
#include "pde/model/problem.h"
#include "solver/space/partition.h"

/* A point of the plane at which the solution may be singular. It is a corner of every patch that it touches, and no
 * patch touches two. */
typedef struct {
    double at[2];
    size_t vertex; /* or XGI_NO_CORNER */
} xgi_focus;

/* The seam that a side of a patch lies on: an edge, a side of tiles, or a cut. In the plane, the root's coordinate t
 * along the side is start + slope t along the seam. */
typedef struct {
    size_t index; /* the edges come first */
    bool facing;  /* differs between the two banks */
    double start, slope;
} xgi_seam;

typedef struct {
    size_t root, node;
    xgi_box box;
    xgi_seam seams[2 * XGI_MAX_DIMENSION];
    size_t focus, focus_corner;                           /* XGI_NONE without one */
    size_t map_corner;                                    /* of the root, from which its points are measured */
    xgi_affine_frame frame;                               /* in which it fills the cube from -1 to 1 */
    double heights[XGI_MAX_DIMENSION], diameter, measure; /* a height is the distance between opposite sides */

    size_t degree;
    size_t ancestor; /* the patch of the last fit that it lies in */
    bool is_new;     /* whether it is a part of that, and not the whole */
} xgi_patch;

typedef struct {
    xgi_arena *arena;
    const xg_problem *problem;
    xgi_partition partition;
    size_t count, focus_count, seam_count;
    xgi_patch *patches;
    const xgi_focus *foci;
    bool has_rough_data; /* whether those inside may have jumps or narrow peaks */
} xgi_space;

/* Two patches or more, of degree 0. The space belongs to the arena and refers to the foci; NULL on failure. */
xgi_space *xgi_space_new(xgi_arena *arena, const xg_problem *problem, size_t focus_count, const xgi_focus *foci);

/* The distance of a point from the quadrilateral of a plane patch's corners. Unless `fractions` is NULL, it gets those
 * of the nearest point. */
double xgi_patch_distance(const xgi_space *space, const xgi_patch *patch, const double *at, double *fractions);

/* Whether doubles can tell the parts of a patch apart along an axis. */
bool xgi_patch_can_split(const xgi_patch *patch, size_t axis);

/* The fraction of an axis by which a sample of the rim keeps inside it, as data may jump or be undefined on it. */
double xgi_patch_inset(const xgi_patch *patch, size_t axis);

/* Cuts a patch at a fraction of an axis. The low part keeps the index, and the high one becomes the last patch. */
bool xgi_space_split(xgi_space *space, size_t index, size_t axis, double fraction);

/* Cuts it along each axis whose fraction is not 0. */
bool xgi_space_divide(xgi_space *space, size_t index, const double *fractions);

static inline xgi_root_map xgi_map_of_patch(const xgi_space *space, const xgi_patch *patch) {
    return xgi_map_of_root(&space->partition, patch->root, patch->map_corner);
}

/* The point at these fractions of a patch. */
xgi_place xgi_patch_place(const xgi_space *space, const xgi_patch *patch, const double *fractions);

/* The edge that a side lies on, or XGI_INSIDE. */
static inline size_t xgi_patch_edge(const xgi_space *space, const xgi_patch *patch, size_t side) {
    return patch->seams[side].index < space->problem->domain->edge_count ? patch->seams[side].index : XGI_INSIDE;
}

/* A part of a side of its first patch, which lies on an edge or meets the second patch, perhaps across a period. */
typedef struct {
    size_t patches[2]; /* the second is XGI_NONE on an edge */
    size_t side;
    xgi_box box;
    size_t term; /* the periodic one that joins them, or XGI_NONE */
} xgi_face;

/* The list belongs to the arena; NULL on failure. */
const xgi_face *xgi_find_faces(xgi_arena *arena, const xgi_space *space, size_t *count);

/* Sets the seams of the first patches, which are the whole roots. A step of xgi_space_new. */
bool xgi_find_seams(xgi_space *space);

#endif
