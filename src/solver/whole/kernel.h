/* The engine's programs for one block on one group of rows, compiled when first needed. */
#ifndef XGNN_SOLVER_WHOLE_KERNEL_H
#define XGNN_SOLVER_WHOLE_KERNEL_H

#include "pde/form/sample.h"
#include "solver/whole/block.h"

typedef enum {
    XGI_COLUMNS,     /* the rows of each function */
    XGI_SENSITIVITY, /* the derivative of the rows of their sum in each hidden value */
    XGI_SUM,         /* the rows of their sum, as one column */
    XGI_GRADIENT,    /* the same, for xgi_kernel_pull_back */
    XGI_JETS,        /* the group's jets of their sum, as the rows of one column */
    XGI_TASK_COUNT
} xgi_task;

typedef struct xgi_kernel xgi_kernel;

/* The kernel, holding the member's numbers until it is next asked for. NULL on failure. Not for a parallel region. */
const xgi_kernel *xgi_member_kernel(const xgi_context *context, const xgi_member *member, xgi_task task,
                                    const xgi_group *group);

/* Writes row r of column c at point first + p to matrix[c * stride + r * count + p], unless it is zero everywhere. */
void xgi_kernel_run(const xgi_kernel *kernel, size_t thread, const xgi_sample *sample, size_t first, size_t count,
                    double *matrix, size_t stride);

/* Adds to gradient[k] the derivative in hidden value k of the rows at these points, times the seeds: seeds[r * stride +
 * p] for row r at point first + p. */
void xgi_kernel_pull_back(const xgi_kernel *kernel, size_t thread, const xgi_sample *sample, size_t first, size_t count,
                          const double *seeds, size_t stride, double *gradient);

/* Whether the block's rows vanish on the group. */
static inline bool xgi_block_skips(const xgi_context *context, const xgi_block *block, const xgi_group *group) {
    return block->solves_inside && group == context->form->groups;
}

#endif
