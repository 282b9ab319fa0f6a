/* Columns of a sparse matrix that share no row get one colour, and one product with the sum of their unit vectors gives
 * them all. The same goes for rows that share no column. */
#ifndef XGNN_AD_DRIVERS_COLOURING_H
#define XGNN_AD_DRIVERS_COLOURING_H

#include "ad/support/arena.h"
#include "xgnn/ad.h"

typedef struct {
    bool of_rows;
    size_t count;
    const double *colours; /* of each column, or row */
} xgi_colouring;

/* The colours belong to the arena; false on failure. */
bool xgi_colour(xgi_arena *arena, const xg_pattern *pattern, xgi_colouring *colouring);

#endif
