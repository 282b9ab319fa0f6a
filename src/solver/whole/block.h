/* The space in which a solution is sought: blocks of basis functions, each function with one linear coefficient.
 * A layer of neurons, a corner's modes and the user's enrichment are all blocks of expressions. */
#ifndef XGNN_SOLVER_WHOLE_BLOCK_H
#define XGNN_SOLVER_WHOLE_BLOCK_H

#include "pde/form/form.h"

/* What is fixed for a whole solve. */
typedef struct {
    xgi_arena *arena;
    xg_problem *problem;
    const xgi_form *form;
    size_t threads;
    struct xgi_last_fit *last_fit; /* where xgi_fit leaves its factor, or NULL */
    struct xgi_path *path;         /* where training records the parameters, or NULL */
} xgi_context;

typedef struct {
    size_t columns;
    size_t family_count;
    xgi_family *families; /* with a field for each of the form's */
    /* The hidden values, which training may move. A scalar leaf may enter every function; entry k of a vector leaf
     * may enter only function k of each family, or else the block is not for xgi_train. */
    size_t leaf_count, value_count;
    xg_expr *leaves; /* followed by one for each family's coefficients */
    xg_expr *sums;   /* each field of the sum of the functions times their coefficients */
    size_t neurons;
    bool solves_inside; /* whether the rows inside the domain vanish, and can be skipped */
    bool local;         /* whether the cells near its features were split for it, so it needs no denser rule */
    struct xgi_kernel **kernels;
} xgi_block;

/* A block with its numbers. */
typedef struct {
    xgi_block *block;
    double *values, *coefficients;
} xgi_member;

typedef struct {
    size_t count;
    xgi_member *members;
} xgi_approximation;

/* A family of `count` functions that are zero in every field. */
bool xgi_family_new(const xgi_context *context, size_t count, xgi_family *family);

/* The families are copied; each has `field_count` fields, which may be fewer than the form's. NULL on failure. */
xgi_block *xgi_block_new(const xgi_context *context, size_t family_count, const xgi_family *families,
                         size_t field_count, size_t leaf_count, const xg_expr *leaves);

/* A block with the same functions, a vector or a scalar, in each unknown field separately. */
xgi_block *xgi_block_for_each_field(const xgi_context *context, xg_expr functions, size_t leaf_count,
                                    const xg_expr *leaves);

/* Whether all its coefficients are zero. */
bool xgi_member_is_idle(const xgi_member *member);

/* Adds a block, which may be NULL after a failure, with these hidden values and zero coefficients. */
xgi_member *xgi_approximation_add(const xgi_context *context, xgi_approximation *approximation, xgi_block *block,
                                  const double *values);

/* A copy with its own numbers and the same blocks. */
bool xgi_approximation_copy(xgi_arena *arena, const xgi_approximation *from, xgi_approximation *to);

/* Copies the numbers between approximations with the same blocks. */
void xgi_approximation_assign(const xgi_approximation *from, xgi_approximation *to);

size_t xgi_approximation_columns(const xgi_approximation *approximation);

/* Each unknown field, as an expression of the place alone. */
void xgi_approximation_fields(const xgi_context *context, const xgi_approximation *approximation, xg_expr *fields);

#endif
