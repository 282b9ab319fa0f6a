/* A group of rows at the points of a quadrature rule. */
#ifndef XGNN_PDE_FORM_SAMPLE_H
#define XGNN_PDE_FORM_SAMPLE_H

#include "pde/form/form.h"
#include "pde/geometry/mesh.h"

typedef struct {
    const xgi_group *group;
    xgi_rule rule;    /* in a periodic group each point is followed by its translate */
    double *table;    /* see xgi_group; scales and loads carry the quadrature weights */
    double *coupling; /* of a fractional norm: the upper triangular matrix that its coupled rows are multiplied by */
    xgi_workspace *sampler;
    const double **inputs;
    double **outputs;
} xgi_sample;

/* The cells that a group starts with; none for a point. */
bool xgi_group_cover(xgi_arena *arena, const xgi_form *form, const xgi_group *group, double size,
                     const unsigned *layers, xgi_mesh *mesh);

/* The rule has its points cell by cell on the mesh. The table holds the places only, until xgi_sample_fill. */
bool xgi_sample_new(xgi_arena *arena, const xgi_form *form, const xgi_group *group, const xgi_mesh *mesh,
                    const xgi_rule *given, xgi_sample *sample);

/* A step of xgi_sample_new, for a fractional group. */
bool xgi_find_coupling(xgi_arena *arena, const xgi_form *form, const xgi_mesh *mesh, xgi_sample *sample);

/* Computes scales, coefficients and loads, at the jets in the table. Returns whether all are finite; if not, and
 * `error` is not NULL, it says where. */
bool xgi_sample_fill(const xgi_form *form, xgi_sample *sample, xgi_error *error);

static inline double *xgi_sample_column(const xgi_sample *sample, size_t column) {
    return sample->table + column * sample->rule.count;
}

static inline double *xgi_sample_load(const xgi_sample *sample, size_t row) {
    return xgi_sample_column(sample, sample->group->leaf_count + row);
}

static inline double *xgi_sample_jet(const xgi_sample *sample, size_t jet) {
    return xgi_sample_load(sample, sample->group->row_count + jet);
}

/* Whether the group's rows combine all its points, which must then be handled at once. */
bool xgi_sample_is_whole(const xgi_sample *sample);

/* Turns values at `count` points, row r at point p in values[r * count + p], into terms of the sum of squares: it
 * takes differences across a period, or the mean, or couples them. Works in place, and returns the number of terms. */
size_t xgi_sample_combine(const xgi_sample *sample, size_t count, double *values);

/* The transpose of that, on all the sample's points, for terms that stand at the first point that they came from. */
void xgi_sample_spread(const xgi_sample *sample, double *values);

#endif
