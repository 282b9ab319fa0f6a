/* How much of a patch's residual is its own, and how fast that falls with the degree. */
#ifndef XGNN_SOLVER_ADAPT_OUTLOOK_H
#define XGNN_SOLVER_ADAPT_OUTLOOK_H

#include "solver/adapt/measure.h"

typedef struct {
    double blame;     /* the share of the residual that no neighbour accounts for */
    double rate;      /* in digits for each degree */
    bool is_polluted; /* whether a neighbour's error hides the last coefficients */
} xgi_outlook;

/* Judges by the last coefficients alone. */
double xgi_plain_blame(const xgi_indicator *own, double size);

/* Whether the last coefficients are too small to be the cause of the residual. */
bool xgi_hides_its_error(const xgi_indicator *own);

double xgi_largest_tail(const xgi_indicator *own);

/* One for each patch, in the arena; NULL on failure. */
const xgi_outlook *xgi_find_outlooks(xgi_arena *arena, const xgi_model *model, const xgi_measurement *found);

#endif
