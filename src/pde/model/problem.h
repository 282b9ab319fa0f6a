/* A problem as it was declared. */
#ifndef XGNN_PDE_MODEL_PROBLEM_H
#define XGNN_PDE_MODEL_PROBLEM_H

#include "ad/symbolic.h"
#include "pde/geometry/domain.h"
#include "xgnn/pde.h"

/* Scalar components of all unknowns together. */
#define XGI_MAX_FIELDS 16
#define XGI_NO_CORNER SIZE_MAX

/* xg_region.kind. Zero is the handle of a failure. */
enum { XGI_REGION_INSIDE = 1, XGI_REGION_BOUNDARY, XGI_REGION_EDGES, XGI_REGION_POINT };

typedef struct {
    const char *name;
    size_t first_field, field_count;
    bool has_guess, has_saved;
    xg_expr guess; /* a formula, at which the equations are analysed */
    xg_expr saved; /* a solution on patches, which takes the place of that as the first iterate */
} xgi_unknown;

typedef struct {
    const char *name;
    xg_expr leaf;
    double start, low, high;
    bool sharp; /* on a clone: whether `start` has become an exponent of its corner, and the enrichments hold that */
    bool by_corner; /* whether the corner's objective did that */
    double error;   /* on a clone: of the learned value, or NaN */
} xgi_parameter;

typedef enum { XGI_TERM_POINTWISE, XGI_TERM_MEAN, XGI_TERM_PERIODIC } xgi_term_kind;

typedef struct {
    xgi_term_kind kind;
    xg_region region;
    size_t opposite;  /* the other edge of a periodic condition */
    xg_expr residual; /* left - right */
    xg_expr weight;
    bool has_weight;
    double order; /* negative for the default */
    double penalty;
    size_t line;  /* of a problem file, or 0 */
    bool is_load; /* whether it is no equation, but a mean that xg_form_load adds to F */
} xgi_term;

typedef struct {
    size_t corner;   /* or XGI_NO_CORNER */
    size_t count;    /* of functions; 0 for xg_enrich_power, with its exponent in fields[0] until xgi_expand_powers */
    xg_expr *fields; /* XGI_MAX_FIELDS vectors of that length, or zero where the functions have no part */
} xgi_enrichment;

/* A table of measurements of one formula. */
typedef struct {
    xg_expr formula;
    size_t count;
    const double *points, *values, *deviations; /* the last may be NULL */
} xgi_measured;

/* The leaves that stand for an xgi_place. */
typedef struct {
    xg_expr coordinates[XGI_MAX_DIMENSION], anchor[XGI_MAX_DIMENSION], offset[XGI_MAX_DIMENSION];
    xg_expr normal[XGI_MAX_DIMENSION], curvature, tile;
    xg_expr piece; /* of a piecewise function, which only xgi_evaluator_run_on gives */
} xgi_place_leaves;

/* What an iterate adds to the guess at a vertex, for the analysis of that corner. */
typedef struct {
    bool is_set;
    double jets[XGI_MAX_FIELDS][3]; /* the value and the gradient */
    const double *changes;          /* of the parameters */
} xgi_corner_state;

/* An object that counts its holders. */
typedef struct {
    void *object;
    void (*retain)(void *object), (*release)(void *object);
} xgi_shared;

struct xg_problem {
    xg_tape *tape;
    xgi_error *error; /* the tape's */
    xgi_arena arena;
    const xg_problem *original; /* of a clone; compared with handles, never followed */
    size_t dimension;
    xgi_place_leaves place;

    const xgi_domain *domain;         /* after a hole is cut, a draft until xgi_problem_tile; never one on a clone */
    struct xgi_shared_domain *shared; /* owns a plane domain and its loops */
    size_t loop_count;
    xgi_loop *loops;
    bool angles_used; /* expressions then depend on the domain's tiles */

    size_t field_count;
    xg_expr fields[XGI_MAX_FIELDS];
    size_t unknown_count, parameter_count, term_count, enrichment_count, point_count, manual_corner_count;
    xgi_unknown *unknowns;
    xgi_parameter *parameters;
    xgi_term *terms;
    xgi_enrichment *enrichments;
    double (*points)[XGI_MAX_DIMENSION];
    size_t *manual_corners;
    size_t measured_count;
    xgi_measured *measured;

    struct xgi_kept_analysis *kept;        /* for questions about single corners; NULL until the first */
    const xgi_corner_state *corner_states; /* by vertex, on the clone of a solution; or NULL */

    size_t held_count;
    xgi_shared *held;     /* what primitives on the tape refer to */
    bool piecewise_guess; /* whether the iteration starts from a solution on patches, which has small jumps */

    size_t warning_count;
    const char **warnings; /* of a solve, on its clone */
};

static inline bool xgi_usable(const xg_problem *problem) {
    return problem && !problem->error->failed;
}

/* The expression that stands for a failure of a problem, which may be NULL. */
xg_expr xgi_problem_failure(const xg_problem *problem);

/* Keeps a warning, unless it is there already. */
void xgi_warn(xg_problem *problem, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The problem of an expression, or NULL. */
xg_problem *xgi_problem_of(xg_expr expr);

/* A copy that lives on its own, and accepts the handles of the original. NULL with the cause in `error`. */
xg_problem *xgi_problem_clone(const xg_problem *problem, xgi_error *error);

/* Keeps an object alive as long as the problem, or any clone of it. */
bool xgi_problem_hold(xg_problem *problem, xgi_shared shared);

/* Replaces the domain by the one inside these loops, which are copied. */
bool xgi_problem_set_loops(xg_problem *problem, size_t count, const xgi_loop *loops, const char *operation);

/* Cuts a hole, whose loop is copied, in a plane domain. */
bool xgi_problem_add_hole(xg_problem *problem, const xgi_loop *hole, const char *operation);

/* Completes the domain, if there is one, with its tiles, hole centres and reaches. */
bool xgi_problem_tile(xg_problem *problem);

/* Makes a clone one more owner of its original's plane domain, completed; and ends any problem's share. */
bool xgi_problem_share_domain(xg_problem *clone);
void xgi_problem_release_domain(xg_problem *problem);

/* Whether the region is one of this problem, or of its original; an error if not. */
bool xgi_check_region(xg_problem *problem, xg_region region, const char *operation);

/* Whether the region holds the part: XGI_INSIDE, or an edge. */
bool xgi_region_has(xg_region region, size_t part);

/* The edges that a region holds are first ... end - 1. */
typedef struct {
    size_t first, end;
} xgi_edge_range;
xgi_edge_range xgi_region_edges(const xgi_domain *domain, xg_region region);

/* The parameter that a leaf is, or SIZE_MAX. */
size_t xgi_parameter_index(const xg_problem *problem, xg_expr leaf);

/* A parameter is determined if it is known to this share of its scale. */
#define XGI_KNOWN_PARAMETER 0.1

/* The size beside which a change of a parameter is small, when it has this value. One that starts at 0 shows none. */
double xgi_parameter_scale(const xgi_parameter *parameter, double value);

/* The nearest value within the parameter's range. */
double xgi_cut_to_range(const xgi_parameter *parameter, double value);

/* The expression with each parameter replaced by values[k], or by its start if `values` is NULL. */
xg_expr xgi_fix_parameters(const xg_problem *problem, xg_expr expr, const double *values);

/* Replaces the tables of measurements on a new clone by copies. (measurements.c) */
void xgi_clone_measurements(xg_problem *clone);

/* Appends an enrichment that is zero in every field; NULL on failure. */
xgi_enrichment *xgi_add_enrichment(xg_problem *problem, size_t corner, size_t count);

/* Whether an enrichment holds the parameter, or any parameter for SIZE_MAX. */
bool xgi_enrichment_has(const xg_problem *problem, size_t enrichment, size_t parameter);

/* coordinate - origin, accurate near a vertex and far from zero. */
xg_expr xgi_relative(const xg_problem *problem, size_t axis, xg_expr origin);

/* The derivative in the coordinates with this multi-index. */
xg_expr xgi_spatial_derivative(const xg_problem *problem, xg_expr f, const unsigned orders[XGI_MAX_DIMENSION]);

/* The angle that xgi_vertex_branches continues: about a hole's vertex, the mapped one. */
xg_expr xgi_continued_angle(xg_problem *problem, size_t vertex);

/* The angle about a vertex that is within pi of its bisector. It needs no table over the tiles. */
xg_expr xgi_local_angle(const xg_problem *problem, size_t vertex);

/* The hole that a vertex belongs to, or SIZE_MAX. */
size_t xgi_vertex_hole(const xgi_domain *domain, size_t vertex);

/* Entry k, counted row by row. */
static inline xg_expr xgi_flat_entry(xg_expr expr, size_t k) {
    const size_t columns = xg_columns(expr);
    return columns > 1 ? xg_entry(expr, k / columns, k % columns) : xg_rows(expr) > 1 ? xg_component(expr, k) : expr;
}

static inline size_t xgi_entry_count(xg_expr expr) {
    return xg_rows(expr) * xg_columns(expr);
}

#endif
