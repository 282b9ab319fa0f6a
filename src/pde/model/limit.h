/* The limit of a sequence that differs from it by a few geometric ones. */
#ifndef XGNN_PDE_MODEL_LIMIT_H
#define XGNN_PDE_MODEL_LIMIT_H

#include <stddef.h>

typedef struct {
    double value, error; /* the error is infinite if the terms are too few */
} xgi_limit;

/* `errors` are those of the terms, apart from the geometric sequences. */
xgi_limit xgi_limit_of(size_t count, const double *terms, const double *errors);

#endif
