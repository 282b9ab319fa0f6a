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

void xgi_axis_sum_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    set_all(xgi_entries(shape), out, 0);
    for (size_t e = 0; e < xgi_entries(a->shape); e++)
        out[shape.rows == 1 ? e % a->shape.columns : e / a->shape.columns] += a->entries[e];
}

void xgi_gather_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const double *indices = a[0].entries, *source = a[1].entries;
    const size_t choices = a[1].shape.rows;
    for (size_t r = 0; shape.columns == 1 && r < shape.rows; r++)
        out[r] = xgi_is_index(indices[r], choices) ? source[(uint32_t)indices[r]] : NAN;
    for (size_t r = 0; shape.columns > 1 && r < shape.rows; r++, out += shape.columns)
        if (xgi_is_index(indices[r], choices))
            memcpy(out, source + (size_t)indices[r] * shape.columns, shape.columns * sizeof *out);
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

/* The least of sign times the entries; NaN if there is one, and perhaps if there are infinities. It has no branch to
 * mispredict, and no comparison waits for the last. */
XGI_INLINE double least_of(double sign, size_t count, const double *entries) {
    double least[4], sums[4] = {0};
    for (size_t j = 0; j < 4; j++)
        least[j] = sign * entries[0];
    for (size_t e = 0; e < count; e += 4) {
        const double *four = entries + (e + 4 < count ? e : count - 4);
        for (size_t j = 0; j < 4; j++) {
            least[j] = least[j] < sign * four[j] ? least[j] : sign * four[j];
            sums[j] += four[j];
        }
    }
    for (size_t j = 1; j < 4; j++)
        least[0] = least[0] < least[j] ? least[0] : least[j];
    return isnan((sums[0] + sums[1]) + (sums[2] + sums[3])) ? NAN : least[0];
}

/* first_extreme for adjacent entries. It finds the stretch that holds the extreme, and searches only that. */
XGI_INLINE size_t first_extreme_in_row(double sign, size_t count, const double *entries) {
    enum { STRETCH = 256 };
    size_t place = 0;
    double least = INFINITY;
    for (size_t first = 0, size = 0; first < count; first += size) {
        size = count - first < 2 * (size_t)STRETCH ? count - first : STRETCH;
        const double own = size < 4 ? NAN : least_of(sign, size, entries + first);
        if (isnan(own))
            return first_extreme(sign, count, entries, 1);
        if (own < least) {
            least = own;
            place = first;
        }
    }
    while (sign * entries[place] != least)
        place++;
    return place;
}

XGI_INLINE void find_extremes(double sign, const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t size = xgi_entries(a->shape), lines = xgi_entries(shape), length = size / lines;
    for (size_t k = 0; k < lines; k++)
        out[k] = (double)(shape.columns == 1 ? k * length + first_extreme_in_row(sign, length, a->entries + k * length)
                                             : k + lines * first_extreme(sign, length, a->entries + k, lines));
}

void xgi_argmin_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    find_extremes(1, a, shape, out);
}

void xgi_argmax_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    find_extremes(-1, a, shape, out);
}
