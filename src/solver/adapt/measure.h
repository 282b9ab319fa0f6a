/* The residual of an iterate, on finer rules than the fit has seen, and how smooth the iterate is on each patch. */
#ifndef XGNN_SOLVER_ADAPT_MEASURE_H
#define XGNN_SOLVER_ADAPT_MEASURE_H

#include "solver/lsq/model.h"

/* Sizes are in the units of u. Decay is that of the Legendre coefficients of the fields of the top order. */
typedef struct {
    size_t degree;
    double error;                       /* the norm of the patch's rows and conditions */
    double inside;                      /* that of its rows alone */
    double force;                       /* the effect of their integrals on the rest of the domain, signed */
    double sizes[2];                    /* the largest values of the fields of the top order, and of the others */
    double shells[XGI_MAX_DEGREE + 1];  /* the norm of the coefficients of each total degree */
    double rate;                        /* of decay, in digits for each degree */
    double tails[XGI_MAX_DIMENSION];    /* the norm of the last coefficients along each axis */
    double grain[XGI_MAX_DIMENSION];    /* with rough data, the square of the residual's variation along each axis */
    double leanings[XGI_MAX_DIMENSION]; /* near 1 if those stem from the high end of the axis, and -1 from the low */
} xgi_indicator;

typedef struct {
    xgi_indicator *patches;
    double size, lagging_size, largest; /* of all sizes and errors */
    double norm;                        /* of all rows */
    double merit;                       /* the same with the fit's scales, which do not follow the iterate */
    size_t worst_patch;
    size_t worst_term; /* the equation with the largest residual, jumps aside */
} xgi_measurement;

/* The weight that makes an error in a field below the top order relative to its own size, where that is larger. */
static inline double xgi_lagging_weight(const xgi_measurement *found) {
    return found->lagging_size > found->size ? found->size / found->lagging_size : 1;
}

/* The patches belong to the arena. False on failure, if the team halts, or if a nonlinear row is not finite. */
bool xgi_measure_iterate(xgi_arena *arena, const xgi_model *model, const xgi_iterate *iterate, xgi_measurement *found);

/* The largest difference between two iterates at some points, in the units of u; NaN on failure. */
double xgi_iterate_distance(const xgi_model *model, const xgi_iterate *first, const xgi_iterate *second);

#endif
