/* Expressions of position, evaluated at places of the domain. */
#ifndef XGNN_PDE_MODEL_PLACES_H
#define XGNN_PDE_MODEL_PLACES_H

#include "ad/program.h"
#include "pde/geometry/mesh.h"
#include "pde/model/problem.h"

#include <math.h>

#define XGI_MAX_PLACE_LEAVES (4 * XGI_MAX_DIMENSION + 2)

/* Lists the leaves that stand for a place, the coordinates first, and returns how many there are. */
size_t xgi_list_place_leaves(const xg_problem *problem, xg_expr *leaves);

/* Writes the value of leaf k at place p to table[k * stride + p]. */
void xgi_tabulate_places(size_t dimension, size_t count, const xgi_place *places, double *table, size_t stride);

/* Compiled expressions that depend on the place alone. */
typedef struct {
    size_t dimension, entry_count, thread_count;
    size_t output_count;
    size_t *first_entry; /* of each output */
    struct xgi_evaluator_thread *threads;
} xgi_evaluator;

xgi_evaluator *xgi_evaluator_new(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *exprs,
                                 size_t thread_count);

/* Entry e of the expressions, counted through all of them, at place p goes to values[e * count + p]. */
void xgi_evaluator_run(const xgi_evaluator *evaluator, size_t count, const xgi_place *places, double *values);

/* Place k is places[indices[k]], and lies in the piece pieces[k]. Either list may be NULL: for k, and for no piece. */
typedef struct {
    size_t count;
    const xgi_place *places;
    const size_t *indices, *pieces;
} xgi_selection;

void xgi_evaluator_run_on(const xgi_evaluator *evaluator, const xgi_selection *selection, double *values);

/* xgi_evaluator_run, for expressions that are used once. */
bool xgi_evaluate_once(const xg_problem *problem, size_t expr_count, const xg_expr *exprs, size_t count,
                       const xgi_place *places, double *values);

/* Cells that cover a region other than a point, as xgi_mesh_cover gives them for each of its parts. */
bool xgi_region_cover(xgi_arena *arena, const xgi_domain *domain, xg_region region, double size, const unsigned *layers,
                      xgi_mesh *mesh);

/* The volume, area or length of a region other than a point. */
double xgi_region_measure(const xgi_domain *domain, xg_region region);

/* Adds the cells of `more` to a mesh that only this function has filled. */
bool xgi_mesh_join(xgi_arena *arena, xgi_mesh *mesh, const xgi_mesh *more);

/* xgi_domain_locate. Polar coordinates fail at a vertex itself, so that gets the limit along its leaving edge. */
bool xgi_locate(const xgi_domain *domain, const double *point, xgi_place *place);

/* A rule of low order on a region, or its one point with weight 1. */
bool xgi_region_rule(xgi_arena *arena, const xg_problem *problem, xg_region region, xgi_rule *rule);

/* Of the values at a rule's points that are finite. */
double xgi_root_mean_square(const xgi_rule *rule, const double *values);

static inline double xgi_place_distance(const xgi_place *a, const xgi_place *b) {
    double sum = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
        const double apart = (a->anchor[axis] - b->anchor[axis]) + (a->offset[axis] - b->offset[axis]);
        sum += apart * apart;
    }
    return sqrt(sum);
}

/* The unit normal at a place on the boundary of a plane domain. */
void xgi_outward_normal(const xgi_place *place, double normal[2]);

/* The largest multiple of an outward step, from `least` to `most`, that leads to a point about as far from all the
 * boundary as from this edge; 0 if there is none. NULL stands for the unit normal. */
double xgi_room_outside(const xgi_domain *domain, const xgi_place *place, const double *step, double least,
                        double most);

/* "(x, y)" for messages. */
typedef struct {
    char text[80];
} xgi_point_text;
xgi_point_text xgi_describe_point(size_t dimension, const double *point);
xgi_point_text xgi_describe_place(size_t dimension, const xgi_place *place);

#endif
