/* The error estimate, and when to stop. */
#ifndef XGNN_SOLVER_ADAPT_STOPPING_H
#define XGNN_SOLVER_ADAPT_STOPPING_H

#include "solver/adapt/newton.h"

/* A bound of the largest error, relative to the largest value. */
double xgi_error_bound(const xgi_model *model, const xgi_approximant *approximant);

/* A bound of the error of a parameter that the equations determine. */
double xgi_parameter_error(const xgi_model *model, const xgi_approximant *approximant, size_t index);

/* Writes the factor by which each patch's residual must fall for that to meet the tolerance. */
void xgi_find_excesses(const xgi_model *model, const xgi_approximant *approximant, double tolerance, double *excesses);

/* The amplification that is usual for the domain's shape: a slender one is soft. */
double xgi_usual_amplification(const xgi_system *system);

typedef enum {
    XGI_STABLE,
    XGI_IN_DOUBT, /* soft, and a larger space may hold a far softer function */
    XGI_SINGULAR
} xgi_stability;

/* `before` is the last stage if it has passed a trial or this stage is one, and else NULL. */
xgi_stability xgi_judge_stability(const xgi_system *system, const xgi_approximant *now, const xgi_approximant *before);

/* Whether Newton's method has left a large error, and more than the space has. */
bool xgi_is_lost(const xgi_approximant *approximant);

/* The last stage that made progress. Starts as `{.estimate = INFINITY}`. */
typedef struct {
    double estimate, residual;
    size_t columns, stages_since;
    double diameter;  /* the least of a worst patch since then */
    double latest;    /* the estimate of the last stage */
    bool is_hopeless; /* whether Newton's method was lost on that, though not for want of functions */
} xgi_milestone;

/* Notes a stage, and returns whether the ones since the last progress have been too many. */
bool xgi_has_stalled(xgi_milestone *last, const xgi_model *model, double estimate, const xgi_approximant *now);

#endif
