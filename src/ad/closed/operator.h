/* Linear differential operators at points, as the closed forms of this folder take them. A closed form is a family of
 * functions whose derivatives of every order follow from one recurrence, so that it needs no tape. */
#ifndef XGNN_AD_CLOSED_OPERATOR_H
#define XGNN_AD_CLOSED_OPERATOR_H

#include "ad/symbolic.h"

/* Counts of points, and so of rows, are multiples of the widest vector. */
enum { XGI_LANES = 8, XGI_MAX_JET_ORDER = 12 };

static inline size_t xgi_padded(size_t count) {
    return (count + XGI_LANES - 1) / XGI_LANES * XGI_LANES;
}

/* Stored by columns. */
typedef struct {
    size_t rows, columns, stride;
    double *data;
} xgi_matrix;

static inline double *xgi_column(xgi_matrix matrix, size_t column) {
    return matrix.data + column * matrix.stride;
}

static inline xgi_matrix xgi_columns_of(xgi_matrix matrix, size_t first, size_t count) {
    return (xgi_matrix){matrix.rows, count, matrix.stride, xgi_column(matrix, first)};
}

static inline xgi_matrix xgi_rows_of(xgi_matrix matrix, size_t first, size_t count) {
    return (xgi_matrix){count, matrix.columns, matrix.stride, matrix.data + first};
}

/* Point p is anchor + offsets[.][p]. */
typedef struct {
    size_t count;
    double anchor[XGI_MAX_DIMENSION];
    double *offsets[XGI_MAX_DIMENSION];
} xgi_points;

typedef struct {
    size_t row;
    xgi_jet jet;
    const double *coefficient; /* at each point */
} xgi_operator_entry;

/* Row r is the sum of its entries' coefficients times their jets. Applying it adds row r of function c at point p to
 * entry (r * count + p, c) of a matrix. The entries of one row stand together. */
typedef struct {
    size_t count;
    const xgi_operator_entry *entries;
} xgi_operator;

static inline unsigned xgi_jet_order(const xgi_jet *jet) {
    return jet->orders[0] + jet->orders[1] + jet->orders[2];
}

static inline bool xgi_same_jet(const xgi_jet *a, const xgi_jet *b) {
    return a->field == b->field && a->orders[0] == b->orders[0] && a->orders[1] == b->orders[1] &&
           a->orders[2] == b->orders[2];
}

/* The derivative of some order along a direction v is the sum, over the jets of that order, of this times the jet. */
double xgi_directional_weight(const xgi_jet *jet, const double *direction);

#endif
