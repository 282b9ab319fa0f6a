/* The Laurent series A(t)^-1 = sum_n K_n t^n of an analytic matrix, on an annulus around a cluster of its zeros. */
#ifndef XGNN_PDE_SINGULAR_LAURENT_H
#define XGNN_PDE_SINGULAR_LAURENT_H

#include "pde/singular/dense.h"

/* det A has `zeros` zeros with |t| <= inner, and no others with |t| < outer. */
typedef struct {
    size_t zeros;
    double inner, outer;
} xgi_annulus;

typedef struct {
    size_t size;
    void (*evaluate)(const void *context, double complex t, double complex *matrix);
    const void *context;
    bool mirrored; /* whether A(conj t) is conj A(t) with the two halves of its columns exchanged */
} xgi_analytic;

/* K_n for -polar <= n < regular. */
typedef struct {
    size_t size, polar, regular;
    double complex *terms;
    double radius, column_sizes[XGI_MAX_SYSTEM]; /* of the inverse, on the circle of that radius */
} xgi_laurent;

/* The polar part ends where it reaches rounding, or after `most_polar` terms; the regular part at its last term that
 * is not zero, or after `regular`. */
bool xgi_laurent_new(xgi_arena *arena, const xgi_analytic *function, xgi_annulus annulus, size_t most_polar,
                     size_t regular, xgi_laurent *series);

/* K_(j - k), or NULL if that is zero or not held. */
const double complex *xgi_laurent_term(const xgi_laurent *series, size_t j, size_t k);

/* What an entry of g may be. */
typedef enum { XGI_LOAD_ANY, XGI_LOAD_VANISHING, XGI_LOAD_CONSTANT, XGI_LOAD_NONE } xgi_load;

/* An orthonormal basis, of at most `rank` vectors, of the polar parts sum_l c_l t^(-l-1) of A^-1 g for analytic g,
 * each stored as c_0, c_1, ... Without `loads`, g is arbitrary. The entries are NULL on failure. */
xgi_vectors xgi_laurent_chains(xgi_arena *arena, const xgi_laurent *series, size_t rank, const xgi_load *loads);

#endif
