/* The method of Ainsworth and Dong (arXiv:2405.00815) as they state it, on the solver's blocks, kernels and QR. */
#ifndef XGNN_SOLVER_PUBLISHED_PUBLISHED_H
#define XGNN_SOLVER_PUBLISHED_PUBLISHED_H

#include "solver/solution/export.h"
#include "solver/whole/solver.h"

/* The fields of the network's part and of the enrichment's. */
typedef struct xgi_basis_function {
    xg_expr parts[2][XGI_MAX_FIELDS];
} xgi_basis_function;

typedef struct {
    xgi_solver *solver;
    /* The solver's context, but with the loads counted among the groups. The training rule covers these. */
    xgi_form form;
    xgi_context with_loads;
    /* The enrichment, with a member for each stage's parameters; during a stage, then its network. */
    xgi_approximation trial;
    size_t first_trained;      /* the members from here on are new in this stage */
    bool has_ridges;           /* whether each neuron is a function of w . x + b, with the leaves w and b */
    bool cut_short, cancelled; /* whether the epochs were, and whether by the interrupt callback */
    double last_report;
} xgi_published;

/* Checks the method's own options, and fills in their defaults. */
bool xgi_complete_published_options(xgi_error *error, xg_options *options);

/* Runs all stages, and leaves the result as the solver's best approximation. */
bool xgi_run_published(xgi_solver *solver);

/* The tensor Gauss rules of the options for training, and a graded rule, about as dense, for checking. */
bool xgi_published_rules(xgi_published *self);

/* Adds a network with random weights to the trial functions. Stages count from 1. */
bool xgi_add_network(xgi_published *self, size_t stage, size_t width);

/* Sets the coefficients to the solution of a(v, w) = F(w) over the approximation's functions, with F as the training
 * rule holds it. `energy` gets |||v|||, which is also F(v) / |||v|||; NaN if the functions are not finite. */
bool xgi_project(const xgi_published *self, xgi_approximation *approximation, double *energy);

/* Maximises that over the hidden values of the new trial functions, and gives the maximum. */
bool xgi_ascend(xgi_published *self, double rate, double *eta);

/* Keeps the trial functions' sum over eta as the stage's basis function, and adds its parts to the Galerkin space. */
bool xgi_add_basis_function(xgi_published *self, double eta);

/* progress.c */

/* Takes over the path of the parameters from the solution to resume, if there is one. */
bool xgi_resume_training(xgi_published *self);

/* Adds this stage's record to the solution: that of the solution to resume, or zeros. Only the last record that it has
 * may train further. NULL on failure. */
xgi_training *xgi_stage_training(xgi_published *self, bool *is_last);

/* Where the epochs of this stage began. */
typedef struct {
    size_t first_epoch;
    double start, product_seconds;
} xgi_pace;

/* Reports to the trace now and then, and returns whether the epochs may go on. */
bool xgi_keep_pace(xgi_published *self, const xgi_training *state, double eta, double product_seconds, xgi_pace pace);

#endif
