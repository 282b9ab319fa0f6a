/* Numbers with the digits of a double and a range without practical bounds. */
#ifndef XGNN_AD_REPLAY_WIDE_H
#define XGNN_AD_REPLAY_WIDE_H

#include "ad/graph/primitives.h"

/* mantissa 2^exponent. The mantissa has a size in [1/2, 1), or else is 0, infinite or NaN, with the exponent 0. */
typedef struct {
    double mantissa, exponent;
} xgi_wide;

xgi_wide xgi_widen(double value);
double xgi_narrow(xgi_wide a);

/* The value of an entrywise step with one result. */
xgi_wide xgi_wide_value(xgi_op op, xgi_wide a, xgi_wide b, xgi_wide c);

#endif
