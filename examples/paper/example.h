/* What the examples from Ainsworth and Dong, arXiv:2405.00815, share. Each exits with 0 if its own checks pass. */
#ifndef XGNN_EXAMPLES_PAPER_EXAMPLE_H
#define XGNN_EXAMPLES_PAPER_EXAMPLE_H

#include "../pictures.h"

#include <math.h>

#define AT(...) ((const double[]){__VA_ARGS__})

/* The command line. A count of zero leaves the choice to the example. */
typedef struct {
    size_t paper, quick, seed, stages, epochs, points, starts;
    const char *name;  /* of the program */
    xg_figure *figure; /* NULL without --out */
} example;

/* Exits after --help, or after a message about a bad flag. */
example example_begin(int argc, char **argv, const char *about);

/* Frees the figure, and returns the exit status. */
int example_exit(const example *run, bool passed);

/* Says so if it is not. NaN is within no bound. */
bool is_within(const char *what, double value, double bound);

/* The larger error; a NaN stays. */
static inline double worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

/* With --paper the published settings, otherwise ours, as the flags change them. */
xg_options example_options(const example *run, xg_options published, xg_options ours);

/* Prints any warnings, and exits on an error. */
xg_solution *example_solve(xg_problem *problem, const xg_options *options);

/* Frees both. */
void example_end(xg_problem *problem, xg_solution *solution);

/* Solves while printing a line for each stage, with the error that `measure` gives. Draws the solution, the history
 * and the published method's basis functions. Frees the problem. Returns the last error. */
typedef double example_error(const xg_solution *solution, const void *context);
double example_table(const example *run, const char *title, xg_problem *problem, xg_options options,
                     example_error *measure, const void *context);

/* The problems (problems.c) */

typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_expr u, p, x, y; /* p only for Stokes flow */
} model;

/* The paper's form weights the highest derivatives in each norm, and takes the boundary in H^1 with a penalty of 1000.
 * A NULL weight leaves all norms to the library. */

/* (-1, 1)^2 without (-1, 0)^2, with the re-entrant corner as vertex 0, and its three squares. */
model lshape_new(void);
extern const double lshape_squares[12];
/* -laplacian(u) = f, with u = g on the boundary. */
void declare_poisson(const model *self, xg_expr f, xg_expr g, const xg_expr *weight);

/* Stokes flow with no force, and the velocity data[k] on edge k. */
model stokes_new(xg_problem *problem, xg_region domain);
void declare_stokes(const model *self, const xg_expr *data, const xg_expr *weight);
/* Enriches a corner with factor * (u_0, u_1, p). */
void enrich_flow(const model *self, xg_corner corner, xg_expr factor, xg_expr flow);

static inline xg_expr pair(xg_expr a, xg_expr b) {
    return xg_vector(2, (xg_expr[]){a, b});
}

/* Learning an exponent from many starts (starts.c) */

/* On the largest error of the exponent, or the median with --paper; and on the largest estimate. */
typedef struct {
    double error, estimate;
} bounds;

typedef struct {
    const char *name;
    size_t starts;
    double low[2], high[2]; /* the real and imaginary parts of a start are uniform between these */
    double exact[2];        /* only to measure the error */
    double shift;           /* which the paper's exponent exceeds ours by */
    xg_options published;
    /* Without and with --quick. The ten published epochs of that leave an exponent near its start. */
    bounds published_bounds[2], joint_bounds[2];
    /* Declares the problem, with one parameter or two from `start`. It may set the network's mask. */
    xg_problem *(*declare)(const example *run, const double *start, xg_expr *mask);
} study;

/* Prints where each start ends and the spread, and draws the paths and the loss. Returns whether the checks pass. */
bool run_study(const example *run, const study *plan);

#endif
