/* The rows of a form at the points of one patch or face, as an operator that any source of functions can apply.
 *
 * Rows are weighed in the units of u. An entry with |alpha| derivatives of a field that is `lag` orders below the top
 * has the grade k = |alpha| + lag. It sees a function of size 1 that varies over a length d with the size |a| / d^k, so
 * a row divided by the sum of these tells how large an error on that length its residual stands for. */
#ifndef XGNN_PDE_FORM_LOCAL_H
#define XGNN_PDE_FORM_LOCAL_H

#include "ad/support/team.h"
#include "pde/form/form.h"

enum { XGI_GRADES = 2 * XGI_MAX_JET_ORDER + 1 };

/* The points past `count` repeat the first, with weight 0. */
typedef struct {
    xgi_points points;
    size_t count, tile;
    double measure, *weights;           /* the weights add up to 1 */
    double *normals[XGI_MAX_DIMENSION]; /* NULL inside a patch */
    double curvature;                   /* of an edge */
} xgi_point_set;

xgi_place xgi_place_of_point(const xgi_point_set *set, size_t point);

/* Points the leaves of xgi_list_place_leaves to their values, which are taken from the worker. */
bool xgi_tabulate_set(xgi_worker *worker, size_t dimension, const xgi_point_set *set, const double **leaves);

/* Row r is the operator's, less loads[r * points.count + p]. The arrays may be changed in place. */
typedef struct {
    size_t count, entry_count;
    xgi_operator_entry *entries; /* with room for XGI_MAX_FIELDS more */
    double *coefficients;        /* of each entry in turn */
    double *loads, *weights;     /* the user's weights; both NULL for jumps */
} xgi_local_rows;

static inline xgi_operator xgi_operator_of(const xgi_local_rows *rows) {
    return (xgi_operator){rows->entry_count, rows->entries};
}

/* A workspace for each group on each thread. */
typedef struct xgi_samplers xgi_samplers;
xgi_samplers *xgi_samplers_new(xgi_arena *arena, const xgi_form *form, size_t threads);

/* A group's rows, given its jets of the iterate one after the other. They are taken from the worker. Where they are not
 * finite the result is false; if `strict`, the worker's error then says where. */
bool xgi_sample_rows(const xgi_samplers *samplers, xgi_worker *worker, const xgi_group *group, const xgi_point_set *set,
                     const double *jets, bool strict, xgi_local_rows *rows);

/* What is continuous across a face: u, dn(u), laplacian(u), dn(laplacian(u)) and so on, below the order of each field.
 * These are the fluxes of Green's formula for a power of Laplace's operator. Plain normal derivatives differ from them
 * by derivatives along the face, which act as point forces at its ends. */
size_t xgi_jump_count(const xgi_system *system);
bool xgi_jump_rows(const xgi_system *system, xgi_worker *worker, const xgi_point_set *set, xgi_local_rows *rows);

/* Lists, once each, the jets of the unknowns that the rows of a form and the jumps hold; NULL on failure. */
const xgi_jet *xgi_list_form_jets(xgi_arena *arena, const xgi_form *form, size_t *count);

/* Multiplies a row at each point by a factor. */
void xgi_scale_row(xgi_local_rows *rows, size_t row, size_t count, const double *factors);

/* scales.c */

static inline size_t xgi_field_lag(const xgi_system *system, size_t field) {
    return (size_t)(system->top_order - system->orders[field]);
}

/* The size of a field where those of the top order have the size 1, and vary over this length. */
double xgi_field_unit(const xgi_system *system, size_t field, double length);

/* Writes the sums of a row's mean sizes |a| by grade, and returns the highest grade. */
size_t xgi_row_sizes(const xgi_system *system, const xgi_local_rows *rows, size_t row, const xgi_point_set *set,
                     double sizes[XGI_GRADES]);

/* Writes the row's size at each point, for functions that vary over a length. */
void xgi_row_profile(const xgi_system *system, const xgi_local_rows *rows, size_t row, size_t count, double length,
                     double *sizes);

/* The length below which the highest derivatives along a unit vector outweigh the others, in every equation inside: the
 * width of a layer, or a wavelength over 2 pi. `means` has a coefficient for each entry of the group inside. */
double xgi_decay_length(const xgi_form *form, const double *means, const double *direction);

/* The least length on which the terms of a condition balance: 1 / k for dn(u) + k u. Infinite if there is none. */
double xgi_condition_length(const xgi_system *system);

/* On an interval: the length l such that a jump of this grade at a fraction of it changes u by l^grade times as much.
 * The jump is spread over `width`, and its effect decays within `decay`. */
double xgi_reach_of_jump(const xgi_system *system, size_t grade, double fraction, double width, double decay);

/* False only if every principal part inside is a multiple of Laplace's operator, or of first order. */
bool xgi_has_oblique_flux(const xgi_system *system);

/* The same for typical coefficients, in the worst direction. */
double xgi_typical_decay_length(const xgi_system *system);

#endif
