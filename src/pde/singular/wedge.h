/* What a pencil consists of. With f = z^lambda in every branch, the principal parts of the sides' conditions give a
 * square analytic matrix M(lambda), whose zeros are the exponents. Here lambda is the degree of the fields of lag 0,
 * and the axis x' halves the corner. */
#ifndef XGNN_PDE_SINGULAR_WEDGE_H
#define XGNN_PDE_SINGULAR_WEDGE_H

#include "pde/singular/cluster.h"
#include "pde/singular/columns.h"
#include "pde/singular/pencil.h"

/* The most degrees that one function runs through. */
enum { XGI_MAX_LEVELS = 25 };

typedef struct {
    xgi_graded conditions;
    double curvature, normal[2];               /* the normal points counterclockwise */
    double complex logarithms[XGI_MAX_SYSTEM]; /* log z of each branch, at distance 1 */
} xgi_side;

/* Fields that the principal parts couple to one another, and to no others. */
typedef struct {
    int lag;       /* the least of theirs: the lambda at which they are bounded */
    double energy; /* the lambda at which their energy is scale-invariant */
} xgi_part;

struct xgi_pencil {
    xgi_arena *arena; /* its own */
    const xgi_general *general;
    xgi_side sides[2];
    double opening;
    xgi_part field_parts[XGI_MAX_SYSTEM], row_parts[XGI_MAX_SYSTEM];
    bool data_jump, has_shadows;
    size_t powers;           /* of conj(z) in the entries of M */
    double complex *entries; /* the coefficients of those */
    int degenerate_degrees;  /* the degrees below this have a shortfall */
    double searched;         /* all zeros with real parts from -1 to here are known */
    size_t zero_count;
    xgi_zero *zeros; /* ascending, with Im >= 0, and beyond those that xgi_general_shortfall counts */
    size_t listed_zeros, exponent_count; /* the exponents that the first zeros give the first field */
    double complex *exponents;
};

/* Sets the parts of the fields, and of the rows of M. */
void xgi_pencil_find_parts(xgi_pencil *pencil);

/* The rows of M are the conditions of side 0, then of side 1. Given `derivative`, it gets dM/dlambda, and the columns
 * of both are scaled against overflow. */
void xgi_pencil_matrix(const xgi_pencil *pencil, double complex lambda, double complex *matrix,
                       double complex *derivative);

/* Finds the zeros with real parts up to `high` at least. */
bool xgi_pencil_search(xgi_pencil *pencil, double high);

/* The zeros of M within `reach` of `centre`, and any that lie too close to those for a circle to pass between. */
bool xgi_pencil_cluster(xgi_pencil *pencil, double complex centre, double reach, xgi_annulus *annulus);

/* The reach within which zeros are better expanded together than apart. */
double xgi_pencil_reach(const xgi_pencil *pencil, double complex centre);

/* The Laurent series of M^-1 about `centre`. */
bool xgi_pencil_inverse(xgi_arena *arena, const xgi_pencil *pencil, double complex centre, xgi_annulus annulus,
                        size_t regular, xgi_laurent *inverse);

void xgi_pencil_chart(const xgi_pencil *pencil, const xgi_corner_frame *frame, bool on_hole, xgi_chart *chart);

/* Adds to the columns the function that starts with `leading`, with its further powers up to degree `depth`. */
bool xgi_pencil_add_column(xgi_pencil *pencil, const xgi_piece *leading, double depth, double matched,
                           xgi_columns *columns);

/* Adds the functions of xgi_pencil_ladder. */
bool xgi_pencil_add_ladder(xgi_pencil *pencil, double low, double high, double depth, xgi_columns *columns);

/* Adds, to columns that are empty, the solutions of the homogeneous problem at the corner with degrees up to `high`,
 * polynomial ones and those of degree 0 included, with their further powers up to degree `depth`. A mode is r^exponent
 * F(angle), scaled so that among the fields of the highest order the largest |F| on [0, opening] is 1, and F is
 * real and positive at the first place where that is reached. Up to the energy's degree only the polynomial ones are
 * given. The functions with log r of a Jordan chain follow its modes, without an index. `modes` belongs to the arena.
 */
bool xgi_pencil_add_modes(xgi_arena *arena, xgi_pencil *pencil, double high, double depth, xgi_columns *columns,
                          xgi_mode **modes);

/* A function like that of xgi_pencil_add_column, away from any side, with this many powers in all. */
bool xgi_general_add_column(const xgi_piece *leading, size_t levels, xgi_columns *columns);

#endif
