/* Quadrature on patches and faces. */
#ifndef XGNN_SOLVER_SPACE_RULES_H
#define XGNN_SOLVER_SPACE_RULES_H

#include "pde/form/local.h"
#include "solver/space/space.h"

enum { XGI_MAX_RULE_ORDER = 48 };

/* Gauss's rule on [0, 1]. Entry m + order q of `moments` takes the value at node q to the coefficient of the
 * orthonormal Legendre polynomial m, and entry q of `ends` takes it to the interpolant's value at 0.
 * Entry q + order m of `legendre` is that polynomial's value at the node. */
typedef struct {
    size_t order;
    const double *nodes, *weights, *moments, *ends;
    double *legendre; /* read only, as the data of a matrix */
} xgi_gauss_rule;

xgi_gauss_rule xgi_gauss(size_t order);

/* A box of a patch: all of it, or a face on one of its sides. */
typedef struct {
    const xgi_space *space;
    const xgi_patch *patch;
    xgi_box box;
    size_t side; /* XGI_NONE inside */
} xgi_patch_part;

static inline xgi_patch_part xgi_inside_of(const xgi_space *space, const xgi_patch *patch) {
    return (xgi_patch_part){space, patch, patch->box, XGI_NONE};
}

static inline xgi_patch_part xgi_side_of(const xgi_space *space, const xgi_patch *patch, size_t side) {
    return (xgi_patch_part){space, patch, xgi_side_of_box(patch->box, side), side};
}

static inline xgi_patch_part xgi_part_of_face(const xgi_space *space, const xgi_face *face) {
    return (xgi_patch_part){space, &space->patches[face->patches[0]], face->box, face->side};
}

/* Whether the part reaches the patch's focus. */
bool xgi_part_has_focus(const xgi_patch_part *part);

/* These take their memory from the worker, and are false if that fails. */

/* The tensor rule, with the first axis running fastest. */
bool xgi_tensor_rule(xgi_worker *worker, const xgi_patch_part *part, size_t order, xgi_point_set *set);

/* On a part with a focus, a rule whose distances from that are a power of Gauss's nodes, in ascending order. Inside it
 * is Duffy's, on two triangles. */
bool xgi_graded_rule(xgi_worker *worker, const xgi_patch_part *part, size_t order, unsigned power, xgi_point_set *set);

/* Places with one anchor and tile, and equal weights. */
bool xgi_rule_of_places(xgi_worker *worker, size_t dimension, size_t count, const xgi_place *places,
                        xgi_point_set *set);

/* Replaces values at the points of a tensor rule by Legendre coefficients, in the same order. */
bool xgi_legendre_transform(xgi_worker *worker, size_t dimension, size_t order, double *values);

#endif
