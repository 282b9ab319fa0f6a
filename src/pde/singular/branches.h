/* What a general solution consists of. In axes x', y' each branch has a variable z = x' + p y', and solutions
 *
 *   field_i = sum_k c_ki conj(z)^k / k! f^(k + lag_i)(z),   f holomorphic,
 *
 * where lag_i is the highest order of a field less that of field i. */
#ifndef XGNN_PDE_SINGULAR_BRANCHES_H
#define XGNN_PDE_SINGULAR_BRANCHES_H

#include "pde/singular/general.h"
#include "pde/singular/laurent.h"

/* The most powers of conj(z), and of log z, in one term of an expansion. */
enum { XGI_MAX_POWERS = 40, XGI_MAX_LOGS = 20 };

typedef struct {
    double complex root, skew;    /* p, and s in z = (zeta + s conj(zeta)) / (1 + s), zeta = x' + i y' */
    double complex gradient[2];   /* dz/dx and dz/dy, in the symbol's axes */
    double complex coordinate[2]; /* x = 2 Re(coordinate[0] z), and y likewise */
    xgi_laurent inverse;          /* of the principal part, in the ratio of d/dconj(z) to d/dz */
    xgi_vectors solutions;        /* the c_ki, with inverse.polar values of k */
    size_t first;                 /* the place of its first solution among those of all branches */
} xgi_branch;

/* A copy of a symbol, sorted by deficit, equation, field, derivative and power of y. Equation e takes a field of lag 0
 * to the derivative of order orders[e]. */
typedef struct {
    size_t equation_count, entry_count;
    const xgi_symbol_entry *entries;
    const unsigned *deficits; /* by how much each entry's grade is below the highest of its equation */
    int orders[XGI_MAX_SYSTEM];
} xgi_graded;

struct xgi_general {
    xgi_graded interior;
    size_t field_count, order, branch_count;
    int lags[XGI_MAX_SYSTEM];
    double field_sizes[XGI_MAX_SYSTEM]; /* the largest |c_ki| of each field */
    double axis[2];                     /* the direction of x' */
    xgi_branch *branches;               /* those with Im p > 0, then their conjugates */
};

/* xgi_general_new, with x' along the given unit vector. */
const xgi_general *xgi_general_along(xgi_arena *arena, const xgi_symbol *interior, const double *axis);

/* False without an error if an equation is empty, or an entry is out of range or not finite. */
bool xgi_grade(xgi_arena *arena, const xgi_general *general, const xgi_symbol *symbol, xgi_graded *graded);

/* By how many the polynomial solutions of a degree fall short of the order. That many combinations of the solutions
 * with f = z^degree vanish. Here and below, a degree is that of the fields of lag 0. */
size_t xgi_general_shortfall(const xgi_general *general, int degree);

/* log z on the unit circle, continued from the axis x' through `angle`. */
double complex xgi_branch_log(const xgi_branch *branch, double angle);

#endif
