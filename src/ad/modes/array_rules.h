/* The derivative rules of the primitives that are nonlinear in whole arrays. XGI_ZERO is a zero of any shape. */
#ifndef XGNN_AD_MODES_ARRAY_RULES_H
#define XGNN_AD_MODES_ARRAY_RULES_H

#include "ad/graph/tape.h"

typedef struct {
    /* Taylor coefficient k >= 1 of a node, from coefficients 0 to k of each operand and its own below k. For k = 1 that
     * is forward mode. */
    xgi_id (*coefficient)(xg_tape *tape, xgi_id id, size_t k, const xgi_id *const *operands, const xgi_id *own);
    /* Reverse mode: replaces each of `adjoints` that is not XGI_ZERO by what the node hands on to that operand. */
    void (*hand_on)(xg_tape *tape, xgi_id id, xgi_id adjoint, xgi_id *adjoints);
} xgi_array_rule;

extern const xgi_array_rule xgi_solve_rule, xgi_log_det_rule, xgi_cholesky_rule; /* (matrix_rules.c) */
extern const xgi_array_rule xgi_loop_rule;                                       /* (loop_rule.c) */

/* NULL for any other primitive. */
static inline const xgi_array_rule *xgi_array_rule_of(xgi_op op) {
    switch (op) {
    case XGI_SOLVE:
        return &xgi_solve_rule;
    case XGI_LOG_DET:
        return &xgi_log_det_rule;
    case XGI_CHOLESKY:
        return &xgi_cholesky_rule;
    case XGI_LOOP:
        return &xgi_loop_rule;
    default:
        return NULL;
    }
}

#endif
