/* What the examples from Ainsworth and Dong, arXiv:2405.00815, share. Each exits with 0 if its own checks pass. */
#ifndef XGNN_EXAMPLES_PAPER_EXAMPLE_H
#define XGNN_EXAMPLES_PAPER_EXAMPLE_H

#include "../pictures.h"

#include <math.h>

#define AT(...) ((const double[]){__VA_ARGS__})

/* The command line. A count of zero leaves the choice to the example. */
typedef struct {
    size_t paper, authors, quick, seed, stages, epochs, points, starts, only;
    const char *keep;  /* a folder, or NULL */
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

/* Whether the solve or the study with this number, from 1, is to run. */
static inline bool is_chosen(const example *run, size_t number) {
    return run->only == 0 || run->only == number;
}

/* Solves while printing a line for each stage, with the error that `measure` gives. Draws the solution, the history
 * and the published method's basis functions. Frees the problem. Returns the last error. With --keep it goes on from
 * the saved solution, saves each stage, and after Ctrl-C saves and exits. */
typedef double example_error(const xg_solution *solution, const void *context);
double example_table(const example *run, const char *title, xg_problem *problem, xg_options options,
                     example_error *measure, const void *context);
/* The same, but it frees nothing, and returns the solution. */
xg_solution *example_stages(const example *run, const char *title, xg_problem *problem, xg_options options,
                            example_error *measure, const void *context);

/* The problems (problems.c) */

typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_expr u, p, x, y; /* p only for Stokes flow */
} model;

/* The paper's form weights the highest derivatives in each norm, and takes the boundary in H^1. */
typedef struct {
    xg_expr weight;
    double on_values, on_slopes; /* the penalties on the boundary */
} norms;

/* With the paper's penalty of 1000 on both. Below, NULL leaves all norms to the library. */
static inline norms paper_norms(xg_expr weight) {
    return (norms){weight, 1e3, 1e3};
}

/* (-1, 1)^2 without (-1, 0)^2, with the re-entrant corner as vertex 0, and its three squares. */
model lshape_new(void);
extern const double lshape_squares[12];
/* -laplacian(u) = f, with u = g on the boundary. */
void declare_poisson(const model *self, xg_expr f, xg_expr g, const norms *form);

/* Stokes flow with no force, and the velocity data[k] on edge k. */
model stokes_new(xg_problem *problem, xg_region domain);
void declare_stokes(const model *self, const xg_expr *data, const norms *form);
/* Enriches a corner with factor * (u_0, u_1, p). */
void enrich_flow(const model *self, xg_corner corner, xg_expr factor, xg_expr flow);
/* The same with the four free terms at its first no-slip exponent, and their imaginary parts if it has one. */
void enrich_with_terms(const model *self, size_t vertex, xg_expr factor);
/* The product of the distances from two vertices, to the power beta. */
xg_expr two_corner_weight(const model *self, size_t first, size_t second, double beta);

/* Examples 3.3 and 3.5, the latter without its modes. Of the norms they take the penalties, and make their own weight.
 */
model lshape_with_modes(const norms *penalties, double beta, size_t modes);
enum { LEFT_LIP = 1, APEX = 2, RIGHT_LIP = 3 };
model cavity_new(const norms *penalties, double beta);
extern const double cavity_boxes[12];

static inline xg_expr pair(xg_expr a, xg_expr b) {
    return xg_vector(2, (xg_expr[]){a, b});
}

/* Learning an exponent from many starts (starts.c) */

/* On the largest error of the exponent, or the median with --paper; and on the largest estimate. */
typedef struct {
    double error, estimate;
} bounds;

typedef struct study {
    const char *name;
    size_t starts;
    double low[2], high[2]; /* the real and imaginary parts of a start are uniform between these */
    double exact[2];        /* only to measure the error */
    double shift;           /* which the paper's exponent exceeds ours by */
    xg_options published;
    double beta; /* of the published weight */
    /* Without and with --quick. The ten published epochs of that leave an exponent near its start. */
    bounds published_bounds[2];
    /* Declares the problem, with one parameter or two from `start`. It may set the network's mask. */
    xg_problem *(*declare)(const example *run, const struct study *plan, const double *start, xg_expr *mask);
} study;

/* Prints where each start ends and the spread, and draws the paths and the loss. Returns whether the checks pass. */
bool run_study(const example *run, const study *plan);

#endif
