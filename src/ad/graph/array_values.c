/* Moving entries, adding them up along an axis, and finding the extreme ones. */
#include "ad/graph/array_values.h"

#include <math.h>
#include <string.h>

static void set_all(size_t count, double *out, double value) {
    for (size_t e = 0; e < count; e++)
        out[e] = value;
}

/* A call of memcpy would take longer than a short row. */
static void copy_row(size_t count, double *out, const double *row) {
    if (count == 1)
        *out = *row;
    else
        memcpy(out, row, count * sizeof *out);
}

static void add_row(size_t count, double *restrict out, const double *restrict row) {
    for (size_t e = 0; e < count; e++)
        out[e] += row[e];
}

void xgi_broadcast_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    for (size_t r = 0; r < shape.rows; r++)
        if (a->shape.rows == 1)
            copy_row(shape.columns, out + r * shape.columns, a->entries);
        else
            set_all(shape.columns, out + r * shape.columns, a->entries[r]);
}

/* Four sums side by side, as each addition to one would wait for the last. */
static double row_sum(size_t count, const double *row) {
    double sums[4] = {0};
    size_t e = 0;
    for (; e + 4 <= count; e += 4)
        for (size_t j = 0; j < 4; j++)
            sums[j] += row[e + j];
    for (; e < count; e++)
        sums[0] += row[e];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

void xgi_axis_sum_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t columns = a->shape.columns;
    if (shape.rows == 1)
        set_all(columns, out, 0);
    for (size_t r = 0; r < a->shape.rows; r++)
        if (shape.rows == 1)
            add_row(columns, out, a->entries + r * columns);
        else
            out[r] = row_sum(columns, a->entries + r * columns);
}

void xgi_gather_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    for (size_t r = 0; r < shape.rows; r++, out += shape.columns)
        if (xgi_is_index(a[0].entries[r], a[1].shape.rows))
            copy_row(shape.columns, out, a[1].entries + (size_t)a[0].entries[r] * shape.columns);
        else
            set_all(shape.columns, out, NAN);
}

void xgi_scatter_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    set_all(xgi_entries(shape), out, 0);
    for (size_t r = 0; r < a[1].shape.rows; r++) {
        if (!xgi_is_index(a[0].entries[r], shape.rows)) {
            set_all(xgi_entries(shape), out, NAN);
            return;
        }
        add_row(shape.columns, out + (size_t)a[0].entries[r] * shape.columns, a[1].entries + r * shape.columns);
    }
}

void xgi_columns_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t width = a[1].shape.columns;
    if (!xgi_is_index(*a[0].entries, width - shape.columns + 1)) {
        set_all(xgi_entries(shape), out, NAN);
        return;
    }
    for (size_t r = 0, first = (size_t)*a[0].entries; r < shape.rows; r++)
        copy_row(shape.columns, out + r * shape.columns, a[1].entries + r * width + first);
}

void xgi_pad_columns_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t width = a[1].shape.columns;
    const bool valid = xgi_is_index(*a[0].entries, shape.columns - width + 1);
    set_all(xgi_entries(shape), out, valid ? 0 : NAN);
    for (size_t r = 0; valid && r < shape.rows; r++)
        copy_row(width, out + r * shape.columns + (size_t)*a[0].entries, a[1].entries + r * width);
}

/* The place of the first NaN, or else of the first entry at which sign times the entry is least. */
XGI_INLINE size_t first_extreme(double sign, size_t count, const double *entries, size_t stride) {
    size_t place = 0;
    double least = INFINITY;
    for (size_t k = 0; k < count; k++) {
        const double entry = sign * entries[k * stride];
        if (entry >= least)
            continue;
        if (isnan(entry))
            return k;
        least = entry;
        place = k;
    }
    return place;
}

XGI_INLINE void find_extremes(double sign, const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t size = xgi_entries(a->shape), lines = xgi_entries(shape), length = size / lines;
    for (size_t k = 0; k < lines; k++)
        out[k] = (double)(shape.columns == 1 ? k * length + first_extreme(sign, length, a->entries + k * length, 1)
                                             : k + lines * first_extreme(sign, length, a->entries + k, lines));
}

void xgi_argmin_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    find_extremes(1, a, shape, out);
}

void xgi_argmax_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    find_extremes(-1, a, shape, out);
}
