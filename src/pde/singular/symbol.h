/* A linear differential operator in the plane as plain numbers, near a point taken as the origin. */
#ifndef XGNN_PDE_SINGULAR_SYMBOL_H
#define XGNN_PDE_SINGULAR_SYMBOL_H

#include <stddef.h>

/* coefficient * x^power[0] y^power[1] * (d/dx)^derivative[0] (d/dy)^derivative[1] of a field, in an equation. */
typedef struct {
    size_t equation, field;
    unsigned derivative[2], power[2];
    double coefficient;
} xgi_symbol_entry;

/* Fields have Douglis-Nirenberg orders t[j]: near a corner, field j goes as r^(degree + t[j] - t[0]). An entry's
 * grade is |derivative| - |power| - t[field], and those of the highest grade in their equation are its principal
 * part. No entry is zero. Coefficients are of order one, or smaller. */
typedef struct {
    size_t field_count, equation_count, entry_count;
    const int *field_orders;
    const xgi_symbol_entry *entries;
} xgi_symbol;

#endif
