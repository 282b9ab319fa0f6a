/* The residual norm as a sum of squares of rows: each is scale(x) * (sum a_alpha(x) d^alpha u - f(x)), for an
 * equation or one of the derivatives in its Sobolev norm. Rows that share their points form a group. */
#ifndef XGNN_PDE_FORM_FORM_H
#define XGNN_PDE_FORM_FORM_H

#include "ad/program.h"
#include "pde/singular/analysis.h"

/* In a fractional norm the highest derivative is coupled between points; the next one stands for a point with itself.
 */
typedef enum { XGI_ROW_LOCAL, XGI_ROW_COUPLED, XGI_ROW_DIAGONAL } xgi_row_kind;

typedef struct {
    xgi_row_kind kind;
    size_t term;
    unsigned derivatives; /* taken of the equation */
    const xgi_equation *equation;
    xgi_linearised linearised;
    xg_expr scale;
    /* What stands for the scale and the coefficients in a row's program: constants, or leaves that a sample fills. */
    xg_expr scale_leaf, *coefficients;
} xgi_row;

/* A sample's table has a column for each of `leaves` (the place, the rows' scales, the coefficients that vary), then
 * one for each row's load, then one for each of `jets`. The sampler computes scales, coefficients and loads. */
typedef struct {
    xgi_term_kind kind;
    xg_region region;  /* of a point, a mean or a periodic term; of the inside; otherwise see `edges` */
    size_t opposite;   /* of a periodic term */
    size_t edge_count; /* of pointwise terms on the boundary: the edges that have exactly these */
    size_t *edges;
    bool fractional; /* whether it is one term with a fractional norm; its edges are in other groups too */
    size_t gauge;    /* the field whose mean this is, if no other row sees a constant added to it; else SIZE_MAX */
    size_t row_count;
    xgi_row *rows;
    size_t place_count, leaf_count;
    xg_expr *leaves;
    size_t jet_count; /* of the current iterate, which nonlinear rows need */
    xgi_entry *jets;
    const xgi_program *sampler;
    size_t model; /* the first group whose rows are the same but for their data, and whose programs serve this one */
} xgi_group;

/* Plain norms have no default weights and scales. Local ones leave those, and all derivatives, to each patch. */
typedef enum { XGI_WEIGHTED_NORMS, XGI_PLAIN_NORMS, XGI_LOCAL_NORMS } xgi_norms;

typedef struct {
    xg_problem *problem;
    const xgi_system *system;
    const xgi_analysis *analysis;
    bool plain, local;
    size_t field_count; /* the problem's, and one for each parameter */
    size_t group_count;
    xgi_group *groups; /* the inside comes first */
    size_t load_count; /* further groups, which are integrals that xg_form_load added to F */
} xgi_form;

/* Belongs to the arena; NULL on failure. */
const xgi_form *xgi_form_new(xgi_arena *arena, const xgi_analysis *analysis, xgi_norms norms);

/* The row, without its load, of functions side by side: fields[j] is a vector or scalar, and zero where absent. */
xg_expr xgi_row_apply(const xgi_form *form, const xgi_row *row, const xg_expr *fields);

/* Whether an equation has the parameter. */
bool xgi_form_has_parameter(const xgi_form *form, size_t parameter);

/* Adds to a group the rows of one equation's norm. */
bool xgi_add_norm_rows(xgi_arena *arena, const xgi_form *form, const xgi_equation *equation, xgi_group *group);

#endif
