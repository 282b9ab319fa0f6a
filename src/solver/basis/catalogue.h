/* All the sources of a solve, and the patches that each goes on. */
#ifndef XGNN_SOLVER_BASIS_CATALOGUE_H
#define XGNN_SOLVER_BASIS_CATALOGUE_H

#include "pde/model/places.h"
#include "solver/basis/basis.h"
#include "solver/space/space.h"

typedef struct {
    double tolerance;
    bool derived; /* whether to derive singular functions from the equations */
    size_t neurons;
    uint64_t seed;
    const xgi_evaluator *guess; /* its fields, scaled to the size 1, if the initial guess is to be a source */
} xgi_catalogue_options;

/* Sources below first_source[0] go on every patch, but for those of the edges and vertices of a box, which go on near
 * those; and those from first_source[k] on near focus k. */
typedef struct {
    size_t source_count, focus_count, *first_source;
    xgi_source *sources;
    xgi_focus *foci;
    size_t inner_count;         /* of foci; the others are the centres of arcs, outside the domain */
    size_t *focus_of_edge;      /* such a centre, or XGI_NONE */
    double reach;               /* beyond which the lower-order terms make a series useless */
    double nearness;            /* within so many of its diameters from a focus, a patch gets the functions of that */
    const xgi_evaluator *guess; /* of the options; its source is then the first after the polynomials */
    size_t jet_count;
    const xgi_jet *jets; /* that the sources are ready for */
} xgi_catalogue;

/* Belongs to the arena and the team. NULL on failure, or if the team halts. */
const xgi_catalogue *xgi_catalogue_new(xgi_arena *arena, const xgi_form *form, xgi_team *team,
                                       const xgi_catalogue_options *options);

/* Gives a source the functions of its vertex of a box. */
bool xgi_make_vertex_source(xgi_arena *arena, const xgi_system *system, xgi_source *source);

/* The basis of each patch. The list belongs to the arena; NULL on failure. */
xgi_local_basis *xgi_choose_bases(xgi_arena *arena, const xgi_catalogue *catalogue, const xgi_space *space,
                                  size_t face_count, const xgi_face *faces);

/* miss.c */

/* About the largest distance of some fields from the polynomials of a patch's degree. */
double xgi_polynomial_miss(const xgi_space *space, const xgi_patch *patch, const xgi_evaluator *fields);

#endif
