/* The functions of a patch. They come from sources, each of which can apply an operator to its functions at points. */
#ifndef XGNN_SOLVER_BASIS_BASIS_H
#define XGNN_SOLVER_BASIS_BASIS_H

#include "ad/closed/polynomials.h"
#include "ad/closed/ridges.h"
#include "ad/closed/series.h"
#include "pde/form/local.h"

enum { XGI_MAX_USES = 12 };

typedef enum { XGI_POLYNOMIAL_SOURCE, XGI_SERIES_SOURCE, XGI_NEURON_SOURCE, XGI_EXPRESSION_SOURCE } xgi_source_kind;

typedef struct {
    xgi_source_kind kind;
    size_t index;                /* in the list of all sources, which starts with the polynomials */
    size_t field_count, columns; /* polynomials have as many columns as a patch's degree gives them */
    union {
        size_t lags[XGI_MAX_FIELDS]; /* by which the degree of each field's polynomials is below the patch's */
        struct {
            xgi_series series;
            const xgi_series_plan *plan; /* of the jets that are asked for */
            size_t along, multiples;     /* in 3D: the axis of its edge, and the polynomials along that; else 0 */
        };
        xgi_ridges neurons; /* in the patch's frame, and the same for each field */
        struct {
            const xg_expr *fields; /* vectors with an entry for each column, or zero */
            const struct xgi_expression_jets *jets;
            const double *vertex; /* of a box, if they belong to one */
            bool is_guess;
        };
    };
} xgi_source;

typedef struct {
    const xgi_source *source;
    size_t columns; /* its first ones */
    double angle;   /* of the patch, seen from the origin of a series */
} xgi_source_use;

/* The polynomials come first, field by field. */
typedef struct {
    xgi_affine_frame frame;
    size_t degree, columns, use_count;
    xgi_source_use uses[XGI_MAX_USES];
} xgi_local_basis;

typedef struct {
    xgi_local_basis basis;
    double *coefficients;
} xgi_local_function;

/* The number of a field's polynomials. */
size_t xgi_field_columns(const xgi_local_basis *basis, size_t field);

static inline bool xgi_is_guess(const xgi_source *source) {
    return source->kind == XGI_EXPRESSION_SOURCE && source->is_guess;
}

/* A basis of polynomials alone. */
xgi_local_basis xgi_polynomial_basis(const xgi_source *polynomials, const xgi_affine_frame *frame, size_t degree);

/* Adds a source, unless the basis has no room for another. */
void xgi_basis_add(xgi_local_basis *basis, xgi_source_use use);

/* Whether it has functions that may be singular. A guess does not count, as it is seldom right. */
bool xgi_is_enriched(const xgi_local_basis *basis);

bool xgi_same_basis(const xgi_local_basis *a, const xgi_local_basis *b);

/* Adds the operator's rows of each function to a matrix. */
bool xgi_apply_to_basis(xgi_worker *worker, const xgi_local_basis *basis, const xgi_point_set *set,
                        xgi_operator operation, xgi_matrix matrix);

/* Writes the operator's first `rows` rows of a function, one after the other. */
bool xgi_apply_to_function(xgi_worker *worker, const xgi_local_function *function, const xgi_point_set *set,
                           xgi_operator operation, size_t rows, double *values);

/* The operator whose row k is jet k, from the worker's memory; it has no entries on failure. */
xgi_operator xgi_operator_of_jets(xgi_worker *worker, size_t points, size_t count, const xgi_jet *jets);

/* What a source is asked: to add the operator's rows of each of its functions to a matrix; or, given weights, those of
 * their sum to its one column. */
typedef struct {
    xgi_worker *worker;
    const xgi_point_set *set;
    xgi_operator operation;
    const xgi_local_basis *basis;
    const xgi_source_use *use;
    const double *weights;
} xgi_source_call;

static inline const double *xgi_weights_from(const xgi_source_call *call, size_t first) {
    return call->weights ? call->weights + first : NULL;
}

/* Where the rows of some of the functions go. */
static inline xgi_matrix xgi_target_of(const xgi_source_call *call, xgi_matrix matrix, size_t first, size_t count) {
    return call->weights ? matrix : xgi_columns_of(matrix, first, count);
}

/* prisms.c */

/* The jet of a series itself that this jet of its functions needs. */
xgi_jet xgi_jet_across(const xgi_source *source, xgi_jet jet);

bool xgi_apply_to_prisms(const xgi_source_call *call, xgi_matrix matrix);

/* expressions.c */

/* Compiles the jets of an expression source for a team of threads. */
bool xgi_compile_source(xgi_arena *arena, const xg_problem *problem, size_t jet_count, const xgi_jet *jets,
                        size_t threads, xgi_source *source);

bool xgi_apply_to_expressions(const xgi_source_call *call, xgi_matrix matrix);

#endif
