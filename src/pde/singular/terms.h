/* Homogeneous functions with logarithms, on which differential operators act exactly.
 *
 * A series c_0, c_1, ... at the exponent a stands for sum_l c_l (d/dlambda)^l / l! at lambda = a, the residue of a
 * product with sum_l c_l (lambda - a)^(-l-1). Applied to z^lambda it gives z^a sum_l c_l log^l z / l!. */
#ifndef XGNN_PDE_SINGULAR_TERMS_H
#define XGNN_PDE_SINGULAR_TERMS_H

#include "pde/singular/branches.h"

/* Times (lambda - a + value), and divided by it. For the value 0 that takes a free place at the end. */
void xgi_series_multiply(size_t logs, double complex *series, double complex value);
void xgi_series_divide(size_t logs, double complex *series, double complex value);

/* A scalar sum_k series_k conj(z)^k / k! f^(k + lag)(z) in one branch, with f = z^lambda. */
typedef struct {
    const xgi_branch *branch;
    double complex exponent;
    int lag;
    size_t powers, logs;
    double complex series[XGI_MAX_POWERS * XGI_MAX_LOGS];
} xgi_form;

/* All the fields of a function of one degree: a form for each branch, conjugate ones included, and field. */
typedef struct {
    double complex exponent;
    size_t powers, logs; /* both 0 if the function is zero */
    double complex *series;
} xgi_piece;

static inline double complex *xgi_piece_series(const xgi_general *general, const xgi_piece *piece, size_t branch,
                                               size_t field, size_t power) {
    return piece->series + ((branch * general->field_count + field) * piece->powers + power) * piece->logs;
}

bool xgi_piece_new(xgi_arena *arena, const xgi_general *general, double complex exponent, size_t powers, size_t logs,
                   xgi_piece *piece);

/* `base` plus a solution of the principal part, without the terms that are only rounding. The `chain` has a weight for
 * each of `logs` places in a series and, within that, each solution of each branch. */
bool xgi_piece_add_solution(xgi_arena *arena, const xgi_general *general, xgi_piece base, size_t logs,
                            const double complex *chain, xgi_piece *sum);

void xgi_form_of(const xgi_general *general, const xgi_piece *piece, size_t branch, size_t field, xgi_form *form);
void xgi_form_differentiate(xgi_form *form, double along_x, double along_y);

/* Applies a sum of entries that differ only in how one degree is shared between x and y, the power of y ascending. The
 * form is used up. */
void xgi_form_apply(xgi_form *form, size_t count, const xgi_symbol_entry *entries, xgi_form *image);

/* Adds `factor` times the form to `series`, a sum of forms with strides of `logs`. */
void xgi_form_accumulate(const xgi_form *form, double factor, size_t logs, double complex *series);

/* The form along the ray on which log z = log r + `logarithm`, as a series for r^(lambda - lag). */
void xgi_form_trace(const xgi_form *form, double complex logarithm, double complex *series);

/* The same for a field of a piece, at an angle from the axis x'; with `turning`, for its derivative in the angle. */
void xgi_piece_trace(const xgi_general *general, const xgi_piece *piece, size_t field, double angle, bool turning,
                     double complex *series);

/* Each chain followed by its solution's values: for each power of log r, and each field in units of its size, at
 * xgi_sample_count angles, of which the first is 0. These tell the solutions apart. The entries are NULL on failure. */
xgi_vectors xgi_sample_chains(xgi_arena *arena, const xgi_general *general, double complex exponent,
                              xgi_vectors chains);

static inline size_t xgi_sample_count(const xgi_general *general) {
    return general->order + 3;
}

#endif
