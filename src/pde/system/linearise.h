/* A scalar residual rho(x, u, du, ...) as sum_alpha a_alpha d^alpha u - f, with a_alpha = d rho / d(d^alpha u).
 * That is exact for a linear residual, and the Gauss-Newton model at the current iterate for any other.
 *
 * A parameter of an equation counts as one more field, constant in space: number field_count + its index. In a
 * residual its leaf stands for the change from its start. */
#ifndef XGNN_PDE_SYSTEM_LINEARISE_H
#define XGNN_PDE_SYSTEM_LINEARISE_H

#include "ad/closed/operator.h"
#include "pde/model/problem.h"

typedef struct {
    xgi_jet jet;
    xg_expr leaf;
    xg_expr coefficient;
} xgi_entry;

typedef struct {
    xg_expr residual;
    xg_expr load; /* f */
    size_t count;
    xgi_entry *entries; /* those whose coefficient is not identically zero */
    bool linear;
} xgi_linearised;

/* The jets and parameters in some expressions, as entries without coefficients; NULL on failure. */
xgi_entry *xgi_list_variables(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *exprs,
                              size_t *found);

bool xgi_linearise(xgi_arena *arena, const xg_problem *problem, xg_expr residual, xgi_linearised *result);

/* The expression with its parameters written as start + leaf. */
xg_expr xgi_parameters_as_changes(const xg_problem *problem, xg_expr expr);

/* The expression with field j, and its derivatives, taken from fields[j], and parameter k from parameters[k]. Where
 * `parameters` is NULL they are zero. */
xg_expr xgi_insert_fields(const xg_problem *problem, xg_expr expr, const xg_expr *fields, const double *parameters);

/* The same, but the parameters stay. */
xg_expr xgi_insert_functions(const xg_problem *problem, xg_expr expr, const xg_expr *fields);

/* Writes each field's initial guess, or zero. */
void xgi_guessed_fields(const xg_problem *problem, xg_expr *fields);

/* The same, but a solution on patches comes before a guess. */
void xgi_first_fields(const xg_problem *problem, xg_expr *fields);

/* Part of a residual, at the guess. */
xg_expr xgi_at_start(const xg_problem *problem, xg_expr expr);

#endif
