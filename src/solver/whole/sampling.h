/* The quadrature of the residual norm: a mesh for each group of rows, and rules on it. */
#ifndef XGNN_SOLVER_WHOLE_SAMPLING_H
#define XGNN_SOLVER_WHOLE_SAMPLING_H

#include "pde/form/sample.h"
#include "solver/whole/block.h"

/* A rule for every group. */
typedef struct {
    xgi_arena arena;
    xgi_sample *samples;
    size_t *first_value; /* of each group in a vector of rows at points; the last entry is the vector's length */
} xgi_sampling;

/* See xgi_rule_new. */
typedef struct {
    size_t order;
    double density;
} xgi_resolution;

/* Replaces the sampling by one on the meshes. A linear form's data are sampled at once, a nonlinear one's by
 * xgi_residual. A mean that only fixes a constant needs no accuracy, and gets the same small rule every time. */
bool xgi_sampling_build(const xgi_context *context, const xgi_mesh *meshes, xgi_resolution inside,
                        xgi_resolution boundary, xgi_sampling *sampling);

/* Its steps: begin, then add each group in turn, with a rule that is in the sampling's arena or with Gauss rules. */
bool xgi_sampling_begin(const xgi_context *context, xgi_sampling *sampling);
bool xgi_sampling_add(const xgi_context *context, size_t g, const xgi_mesh *mesh, const xgi_rule *rule,
                      xgi_sampling *sampling);
bool xgi_sampling_add_gauss(const xgi_context *context, size_t g, const xgi_mesh *mesh, xgi_resolution resolution,
                            xgi_sampling *sampling);

/* The number of rows of the least-squares problem. */
size_t xgi_sampling_rows(const xgi_context *context, const xgi_sampling *sampling);

/* Splits the cells with a nonzero mark. */
bool xgi_mesh_refine(const xgi_context *context, xgi_mesh *mesh, const bool *marks);

#endif
