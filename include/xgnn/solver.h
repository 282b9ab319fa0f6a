/* The solver and its solutions. */
#ifndef XGNN_SOLVER_H
#define XGNN_SOLVER_H

#include "pde.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct xg_solution xg_solution;

/* What one stage achieved. Only the library makes these, and later releases may add members. */
typedef struct {
    size_t index;    /* from 1 */
    size_t width;    /* neurons so far */
    size_t columns;  /* linear coefficients; on patches, those that elimination leaves */
    size_t rows;     /* of the least-squares problem */
    double eta;      /* <r, v> / |||v||| for this stage's correction v: a lower bound of the error before the stage */
    double estimate; /* as xg_solution_estimate, after the stage */
    double seconds;  /* since the solve began */
    size_t parameter_count;
    const double *parameters;    /* in the order of their declaration */
    const xg_solution *solution; /* after this stage, during the progress callback; otherwise NULL */
} xg_stage;

/* Returns nonzero to stop. */
typedef int xg_progress(const xg_stage *stage, void *context);

/* When hidden weights and biases are trained. Parameters are always. */
typedef enum {
    XG_TRAIN_WHERE_IT_PAYS, /* when widening the network has stopped paying */
    XG_TRAIN_NEVER,
    XG_TRAIN_ALWAYS
} xg_training;

typedef enum {
    XG_ADAPTIVE, /* derives the enrichment, and adapts patches or a network to the residual */
    /* The method of Ainsworth and Dong, arXiv:2405.00815, for linear problems. Each stage trains one basis function,
     * from a new network and the enrichment declared by hand, and the solve stops when eta is within the tolerance. */
    XG_PUBLISHED_ADAM,
    XG_PUBLISHED_ASCENT /* the same by plain gradient ascent */
} xg_method;

/* The activation of a stage's network, entry by entry. Stages count from 1. */
typedef xg_expr xg_activation(xg_expr t, size_t stage, void *context);

/* Zero means the default. Later releases may add members. */
typedef struct {
    double tolerance;      /* the estimate to reach; 1e-8 */
    uint64_t seed;         /* with the same number of threads, the same seed gives the same bits */
    size_t max_stages;     /* 60, or 30 for the published method */
    size_t max_columns;    /* 6000, of a dense solve; a sparse one may take as much memory: 24 bytes times its square */
    double time_limit;     /* in seconds; none */
    size_t threads;        /* as many as OpenMP offers */
    size_t first_width;    /* asks for a network over the whole domain, with so many neurons at first; 20 */
    xg_training training;  /* XG_TRAIN_WHERE_IT_PAYS */
    int manual_enrichment; /* nonzero: no functions derived from the equations, only the network and xg_enrich's */
    int plain_norms;       /* nonzero: no default weights, no common units, and so no check of uniqueness */
    xg_progress *progress; /* called after each stage */
    void *context;         /* passed to `progress` */
    int joint_learning;    /* nonzero: parameters are learned by XG_JOINT_OBJECTIVE alone */
    xg_method method;      /* XG_ADAPTIVE */

    /* For the published method alone */
    size_t epochs;             /* gradient steps for each basis function; 200 */
    double learning_rate;      /* of the first stage; 1e-3 */
    double rate_decay;         /* by which each further stage divides it; 1.1 */
    double width_growth;       /* by which each further stage multiplies first_width; 2 */
    size_t depth;              /* hidden layers, all of one width; 1 */
    xg_activation *activation; /* tanh((1 + stage / 4) t); it is passed `context` */
    size_t fourier_features;   /* frequencies along each axis whose sines and cosines join the inputs; none */
    const xg_expr *mask;       /* a factor on the network, such as 1 - xg_cutoff; none */
    size_t box_points;         /* Gauss points along each axis of a box; those outside the domain are dropped; 128 */
    size_t edge_points;        /* Gauss points on each edge, or equally spaced ones on a full circle; 128 */
    size_t box_count;          /* 0: polar coordinates on a disc or a sector, and elsewhere the bounding box */
    const double *boxes;       /* that cover the domain without overlap, each as its low corner and then its high one */

    /* Both are passed `context`, on the calling thread. */
    int (*interrupt)(void *context);                /* asked often within a stage; nonzero stops the solve there */
    void (*trace)(const char *line, void *context); /* told what each stage has found and decided */
    size_t patch_neurons;                           /* that join the polynomials of each patch; none */
    /* The published method goes on with this solution's training, given the same problem and options, but for the
     * limits and `epochs`. Any other solution, or method, takes it as xg_start_from does. */
    const xg_solution *resume;
} xg_options;

typedef enum {
    XG_CONVERGED,    /* the estimate is within the tolerance */
    XG_STALLED,      /* further stages brought no gain: rounding, an unresolved feature, or no solution exists */
    XG_STAGE_LIMIT,  /* max_stages */
    XG_COLUMN_LIMIT, /* max_columns */
    XG_TIME_LIMIT,   /* time_limit */
    XG_CANCELLED,    /* by the progress or the interrupt callback */
    XG_NOT_UNIQUE    /* the residual is small, but the problem does not determine its solution */
} xg_stop;

/* xg_solve, for a caller that knows the size of its xg_options. */
XG_API xg_solution *xg_solve_sized(xg_problem *problem, const xg_options *options, size_t options_size);

/* The best solution found, converged or not; or NULL, with the cause in xg_problem_error. `options` may be NULL. */
static inline xg_solution *xg_solve(xg_problem *problem, const xg_options *options) {
    return xg_solve_sized(problem, options, sizeof(xg_options));
}

/* NULL is allowed. A solution and its problem may be freed in either order, but evaluations need the problem's
 * expressions, and so the problem. */
XG_API void xg_solution_free(xg_solution *solution);

/* How the solve went */

/* Why the solver stopped. */
XG_API xg_stop xg_solution_stop(const xg_solution *solution);
/* The reason in words. */
XG_API const char *xg_stop_text(xg_stop stop);
/* Whether the reason is XG_CONVERGED. */
XG_API bool xg_solution_converged(const xg_solution *solution);
/* A working bound of the largest error, relative to the largest value. With one patch, the residual norm relative to
 * the data's. Both are measured on finer rules than the solution was fitted on. */
XG_API double xg_solution_estimate(const xg_solution *solution);
/* The number of stages run. */
XG_API size_t xg_solution_stage_count(const xg_solution *solution);
/* The record of stage k + 1, or NULL past the last. */
XG_API const xg_stage *xg_solution_stage(const xg_solution *solution, size_t k);
/* Warning k, from 0, or NULL past the last. */
XG_API const char *xg_solution_warning(const xg_solution *solution, size_t k);

/* Learned parameters. xg_solution_value gives their values; after the published method, those of its first stage. */

typedef enum {
    /* The residual of the whole problem, minimised together with all linear coefficients; or the misfit. */
    XG_JOINT_OBJECTIVE,
    /* xg_corner_loss, at its zero nearest to the start. The default, unless the data are as singular. */
    XG_CORNER_OBJECTIVE
} xg_objective;

/* What decided a parameter's value. */
XG_API xg_objective xg_solution_objective(const xg_solution *solution, xg_expr parameter);
/* A working bound of the error of a parameter's value, from the residual and its sensitivity; after a fit to
 * measurements, the standard error. Infinite if the value is not determined, and NaN if a file or a form gives none. */
XG_API double xg_solution_uncertainty(const xg_solution *solution, xg_expr parameter);
/* The root mean square by which the measurements are missed, in their deviations if they have any; NaN without. */
XG_API double xg_solution_misfit(const xg_solution *solution);
/* The values of all parameters, in the order of their declaration: at the start, then after each step of learning.
 * `steps` gets the number of such rows. The array belongs to the solution, and is NULL without parameters. */
XG_API const double *xg_solution_path(const xg_solution *solution, size_t *steps);
/* How far the corner's enrichments with parameters are from holding a mode: the least residual of the homogeneous
 * equations close to the corner, over their combinations of unit size there. `parameters` has `count` rows like those
 * of xg_solution_path, and each gets a loss. Returns `count`, or 0 with the cause in xg_problem_error. */
XG_API size_t xg_corner_loss(xg_corner corner, size_t count, const double *parameters, double *losses);

/* Values. These take any expression of the problem, also one built after the solve, and may be called from several
 * threads. A failure gives NaN, and leaves the solution usable. */

/* A scalar at a point of the domain or its boundary. `point` may be NULL for an expression of parameters alone. */
XG_API double xg_solution_value(const xg_solution *solution, xg_expr f, const double *point);
/* An expression of any shape at many points, x, y, x, y, ...; the entries for one point lie together in `values`.
 * Returns the number of points that got a value: those outside the domain get NaN. */
XG_API size_t xg_solution_values(const xg_solution *solution, xg_expr f, size_t count, const double *points,
                                 double *values);
/* The integral of a scalar over a region, by adaptive quadrature, to the solution's accuracy or seven digits. An
 * integrand that jumps inside, or is mere rounding, gets fewer; one that diverges is a failure. */
XG_API double xg_solution_integral(const xg_solution *solution, xg_region region, xg_expr f);
/* The same, and the estimated absolute error of the quadrature, to which that of the solution adds. */
XG_API double xg_solution_integral_with_error(const xg_solution *solution, xg_region region, xg_expr f, double *error);
/* xg_corner_exponents, but of the equations linearised at the solution, not at the guess. A corner that has none gives
 * 0 and no error. */
XG_API size_t xg_solution_exponents(const xg_solution *solution, xg_corner corner, size_t count, double *real,
                                    double *imag);
/* Writes the intensity factors of the first `count` exponents of xg_solution_exponents, and returns how many it wrote.
 * Near the corner u = sum Re(factor * r^exponent * F(theta)) + ..., where F has the largest size 1 over the opening and
 * is real and positive where it first reaches that: sin(2 theta / 3), say. A whole exponent has no factor, and gets
 * NaN, unless the data vanish near the corner. */
XG_API size_t xg_solution_intensities(const xg_solution *solution, xg_corner corner, size_t count, double *real,
                                      double *imag);

typedef enum { XG_WHOLE, XG_SMOOTH_PART, XG_SINGULAR_PART } xg_basis_part;

/* After the published method: f with a part of stage k + 1's basis function, whose whole has unit energy, in place of
 * the unknowns. The result is for this solution's evaluations alone, and dies with it. */
XG_API xg_expr xg_solution_basis(const xg_solution *solution, size_t k, xg_basis_part part, xg_expr f);

/* The cause of the first evaluation that failed, or NULL. */
XG_API const char *xg_solution_error(const xg_solution *solution);

#ifdef __cplusplus
}
#endif

#endif
