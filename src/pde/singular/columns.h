/* From pieces to expressions: real functions, gathered as the columns of a family. */
#ifndef XGNN_PDE_SINGULAR_COLUMNS_H
#define XGNN_PDE_SINGULAR_COLUMNS_H

#include "ad/closed/series.h"
#include "pde/singular/atoms.h"
#include "pde/singular/terms.h"

/* Starts as `{.arena = scratch, .chart = chart}`. The members after those are private. */
typedef struct {
    xgi_arena *arena;
    const xgi_chart *chart;
    xgi_series *series;
    size_t count, finished, atom_count, term_count, block_count;
    xgi_atom *atoms;
    struct xgi_column_term *terms;
    struct xgi_column_block *blocks;
} xgi_columns;

/* Adds the real part of a sum of pieces as a column, and after it, if their exponents are not real, the imaginary
 * part. At a hole, powers of w stand in for z^lambda, and match it up to degree `depth`. */
bool xgi_columns_add(xgi_columns *columns, size_t count, const xgi_piece *pieces, double depth);

/* Adds a monomial of a series to the one column of a sum. */
bool xgi_columns_add_to_sum(xgi_columns *columns, const xgi_monomial *monomial, double weight);

/* The family's array of fields belongs to `arena`. */
bool xgi_columns_finish(xgi_arena *arena, xgi_columns *columns, xgi_family *family);

/* Columns that go to a series as monomials instead. The chart needs only its general solution. */
xgi_columns xgi_series_columns(xgi_arena *scratch, const xgi_chart *chart, xgi_series *series);

/* Gives the series its monomials for good. They belong to the arena. */
bool xgi_series_finish(xgi_arena *arena, const xgi_columns *columns);

#endif
