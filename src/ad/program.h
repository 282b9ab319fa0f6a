/* Compiled expressions, replayed over many points. A program is constant and independent of its tape; each thread
 * that runs it brings a workspace. */
#ifndef XGNN_AD_PROGRAM_H
#define XGNN_AD_PROGRAM_H

#include "ad/support/arena.h"
#include "xgnn/ad.h"

typedef struct xgi_program xgi_program;
typedef struct xgi_workspace xgi_workspace;

/* The leaves may be more than the outputs need; one that is needed and not listed is an error. Uniform arrays are
 * taken for the weights of the solver's own networks, whose sums and products the compiler may rearrange. */
typedef struct {
    size_t varying_count, uniform_count, output_count;
    const xg_expr *varying; /* leaves with a value at each point */
    const xg_expr *uniform; /* leaves with one value for all points */
    const xg_expr *outputs; /* any expressions, constants and repeats included */
    bool reverse;           /* whether xgi_pull_back will be called */
} xgi_signature;

/* Both belong to the arena, which takes any error; NULL on failure. */
const xgi_program *xgi_compile(xgi_arena *arena, xg_tape *tape, const xgi_signature *signature);
xgi_workspace *xgi_workspace_new(xgi_arena *arena, const xgi_program *program);

/* Copies in the uniform leaves' entries, and computes all that depends on them alone. */
void xgi_bind(xgi_workspace *workspace, const double *const *uniform);

/* Entry e of leaf or output k at point p is array[k][e * stride + p]. The pointer of a leaf that is not needed is
 * not read. Any count of points is allowed. Runs on the calling thread, and allocates nothing. */
void xgi_run(xgi_workspace *workspace, size_t count, const double *const *varying, size_t varying_stride,
             double *const *outputs, size_t output_stride);

/* Reverse mode: adds to gradient[k], unless that is NULL, the derivative in uniform leaf k of the sum over points and
 * entries of seeds times outputs. The seeds are laid out like outputs. */
void xgi_pull_back(xgi_workspace *workspace, size_t count, const double *const *varying, size_t varying_stride,
                   const double *const *seeds, size_t seed_stride, double *const *gradient);

#endif
