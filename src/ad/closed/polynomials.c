/* By the chain rule, a row becomes sum_b c_b (d/ds)^b. Legendre's polynomials and their derivatives follow from
 *
 *   (k + 1) P_(k+1) = (2k + 1) s P_k - k P_(k-1),   P_(k+1)^(m) = P_(k-1)^(m) + (2k + 1) P_k^(m-1),
 *
 * and the sum is taken one axis at a time. This file is compiled for each instruction set. */
#include "ad/closed/polynomials.h"

#include "ad/replay/vector.h"

enum { ORDERS = XGI_MAX_JET_ORDER + 1, TERMS_OF_ENTRY = ORDERS * (ORDERS + 1) / 2, MOST_TERMS = 2 * TERMS_OF_ENTRY };

/* Rows in the frame's coordinates: c_b is the sum of weight * coefficient over a row's terms of the derivative b. */
typedef struct {
    size_t term_count, derivative_count;
    unsigned highest[XGI_MAX_DIMENSION];
    struct {
        size_t row, derivative;
        double weight;
        const double *coefficient;
    } terms[MOST_TERMS];
    xgi_jet derivatives[MOST_TERMS];
    size_t sorted[MOST_TERMS], first[ORDERS + 1]; /* those, by their order in s_0 */
} frame_row;

static void add_term(frame_row *row, xgi_jet derivative, double weight, const xgi_operator_entry *entry) {
    size_t k = 0;
    while (k < row->derivative_count && !xgi_same_jet(&row->derivatives[k], &derivative))
        k++;
    row->derivatives[k] = derivative;
    row->derivative_count += k == row->derivative_count;
    row->terms[row->term_count].derivative = k;
    row->terms[row->term_count].weight = weight;
    row->terms[row->term_count].row = entry->row;
    row->terms[row->term_count++].coefficient = entry->coefficient;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        row->highest[axis] =
            derivative.orders[axis] > row->highest[axis] ? derivative.orders[axis] : row->highest[axis];
}

/* Multiplies out the product of the sums d/dx_i = sum_a gradients[a][i] d/ds_a. */
static void add_entry(const xgi_affine_frame *frame, const xgi_operator_entry *entry, frame_row *row) {
    double weights[ORDERS][ORDERS]; /* by the orders in s_1 and s_2 */
    const unsigned total = xgi_jet_order(&entry->jet);
    memset(weights, 0, (total + 1) * sizeof *weights);
    weights[0][0] = 1;
    for (unsigned axis = 0, order = 0; axis < XGI_MAX_DIMENSION; axis++)
        for (unsigned k = 0; k < entry->jet.orders[axis]; k++)
            for (unsigned b = ++order + 1; b-- > 0;)
                for (unsigned c = order - b + 1; c-- > 0;)
                    weights[b][c] = frame->gradients[0][axis] * weights[b][c] +
                                    (b > 0 ? frame->gradients[1][axis] * weights[b - 1][c] : 0) +
                                    (c > 0 ? frame->gradients[2][axis] * weights[b][c - 1] : 0);
    for (unsigned b = 0; b <= total; b++)
        for (unsigned c = 0; b + c <= total; c++)
            if (weights[b][c] != 0)
                add_term(row, (xgi_jet){0, {total - b - c, b, c}}, weights[b][c], entry);
}

typedef vector legendre_table[ORDERS][XGI_MAX_DEGREE + 1];

#define SHARES(k) (k) / ((k) + 1.0), ((k) + 1) / ((k) + 2.0), ((k) + 2) / ((k) + 3.0), ((k) + 3) / ((k) + 4.0)
static const double shares[XGI_MAX_DEGREE] = {SHARES(0), SHARES(4), SHARES(8), SHARES(12), SHARES(16), SHARES(20)};
#define ODDS(k) 2 * (k) + 1, 2 * (k) + 3, 2 * (k) + 5, 2 * (k) + 7
static const double odds[XGI_MAX_DEGREE] = {ODDS(0), ODDS(4), ODDS(8), ODDS(12), ODDS(16), ODDS(20)};

XGI_INLINE void tabulate(vector s, size_t degree, unsigned highest, legendre_table table) {
    vector before = splat(0), now = table[0][0] = splat(1);
    for (size_t k = 0; k < degree; k++) {
        const vector next = mul_add(mul_add(s, splat(shares[k]), s), now, -shares[k] * before);
        before = now;
        now = table[0][k + 1] = next;
    }
    for (unsigned m = 1; m <= highest; m++) {
        before = now = table[m][0] = splat(0);
        for (size_t k = 0; k < degree; k++) {
            const vector next = mul_add(splat(odds[k]), table[m - 1][k], before);
            before = now;
            now = table[m][k + 1] = next;
        }
    }
}

XGI_INLINE void tabulate_axes(const xgi_polynomials *functions, const xgi_points *points, size_t first,
                              const unsigned *highest, legendre_table *tables) {
    const xgi_affine_frame *frame = functions->frame;
    tables[1][0][0] = splat(1);
    for (size_t a = 0; a < frame->dimension; a++) {
        vector s = splat(0);
        for (size_t i = 0; i < frame->dimension; i++)
            s += frame->gradients[a][i] *
                 (load(points->offsets[i] + first, WIDTH) + (points->anchor[i] - frame->anchor[i] - frame->centre[i]));
        tabulate(s, functions->degree, highest[a], tables[a]);
    }
}

/* Adds the columns i < count, whose factors in the other axes are summed in `parts`. */
XGI_INLINE void add_columns(unsigned highest, const vector *parts, legendre_table table, size_t count, double *out,
                            size_t stride) {
    for (size_t i = 0; i < count; i++, out += stride) {
        vector sum = load(out, WIDTH);
        for (unsigned m = 0; m <= highest; m++)
            sum = mul_add(parts[m], table[m][i], sum);
        store(out, WIDTH, sum);
    }
}

XGI_INLINE void add_all_columns(const xgi_polynomials *functions, unsigned highest, const frame_row *row,
                                const vector *coefficients, legendre_table *tables, double *out, size_t stride) {
    const size_t dimension = functions->frame->dimension, degree = functions->degree;
    for (size_t k = 0; k <= (dimension > 2 ? degree : 0); k++)
        for (size_t j = 0; j <= (dimension > 1 ? degree - k : 0); j++) {
            vector parts[ORDERS];
            for (unsigned m = 0; m <= highest; m++) {
                parts[m] = splat(0);
                for (size_t d = row->first[m]; d < row->first[m + 1]; d++) {
                    const unsigned *b = row->derivatives[row->sorted[d]].orders;
                    const vector across = dimension > 2 ? tables[1][b[1]][j] * tables[2][b[2]][k] : tables[1][b[1]][j];
                    parts[m] = mul_add(coefficients[row->sorted[d]], across, parts[m]);
                }
            }
            const size_t count = degree - j - k + 1;
            add_columns(highest, parts, tables[0], count, out, stride);
            out += count * stride;
        }
}

static void sort_derivatives(frame_row *row) {
    row->first[0] = 0;
    for (size_t m = 0, place = 0; m <= row->highest[0]; row->first[++m] = place)
        for (size_t d = 0; d < row->derivative_count; d++)
            if (row->derivatives[d].orders[0] == m)
                row->sorted[place++] = d;
}

static void apply_row(const xgi_polynomials *functions, const xgi_points *points, const frame_row *row, double *out,
                      size_t stride) {
    legendre_table tables[XGI_MAX_DIMENSION];
    vector coefficients[MOST_TERMS];
    for (size_t p = 0; p < points->count; p += WIDTH) {
        tabulate_axes(functions, points, p, row->highest, tables);
        for (size_t d = 0; d < row->derivative_count; d++)
            coefficients[d] = splat(0);
        for (size_t t = 0; t < row->term_count; t++)
            coefficients[row->terms[t].derivative] += row->terms[t].weight * load(row->terms[t].coefficient + p, WIDTH);
        if (row->highest[0] == 0) /* the common orders get loops of their own */
            add_all_columns(functions, 0, row, coefficients, tables, out + p, stride);
        else if (row->highest[0] == 1)
            add_all_columns(functions, 1, row, coefficients, tables, out + p, stride);
        else if (row->highest[0] == 2)
            add_all_columns(functions, 2, row, coefficients, tables, out + p, stride);
        else
            add_all_columns(functions, row->highest[0], row, coefficients, tables, out + p, stride);
    }
}

/* The derivatives of the weighted sum. */
XGI_INLINE void sum_columns(const xgi_polynomials *functions, unsigned highest, const frame_row *rows,
                            legendre_table *tables, vector *derivatives) {
    const size_t dimension = functions->frame->dimension, degree = functions->degree;
    const double *weights = functions->weights;
    for (size_t d = 0; d < rows->derivative_count; d++)
        derivatives[d] = splat(0);
    for (size_t k = 0; k <= (dimension > 2 ? degree : 0); k++)
        for (size_t j = 0; j <= (dimension > 1 ? degree - k : 0); j++) {
            vector sums[ORDERS];
            for (unsigned m = 0; m <= highest; m++)
                sums[m] = splat(0);
            for (size_t i = 0; i + j + k <= degree; i++, weights++)
                for (unsigned m = 0; m <= highest; m++)
                    sums[m] = mul_add(splat(*weights), tables[0][m][i], sums[m]);
            for (unsigned m = 0; m <= highest; m++)
                for (size_t d = rows->first[m]; d < rows->first[m + 1]; d++) {
                    const unsigned *b = rows->derivatives[rows->sorted[d]].orders;
                    const vector across = dimension > 2 ? tables[1][b[1]][j] * tables[2][b[2]][k] : tables[1][b[1]][j];
                    derivatives[rows->sorted[d]] = mul_add(sums[m], across, derivatives[rows->sorted[d]]);
                }
        }
}

/* All the rows share the derivatives of the sum. */
static void apply_to_sum(const xgi_polynomials *functions, const xgi_points *points, const frame_row *rows,
                         double *column) {
    legendre_table tables[XGI_MAX_DIMENSION];
    vector derivatives[MOST_TERMS];
    for (size_t p = 0; p < points->count; p += WIDTH) {
        tabulate_axes(functions, points, p, rows->highest, tables);
        if (rows->highest[0] == 0)
            sum_columns(functions, 0, rows, tables, derivatives);
        else if (rows->highest[0] == 1)
            sum_columns(functions, 1, rows, tables, derivatives);
        else if (rows->highest[0] == 2)
            sum_columns(functions, 2, rows, tables, derivatives);
        else
            sum_columns(functions, rows->highest[0], rows, tables, derivatives);
        for (size_t t = 0; t < rows->term_count; t++) {
            double *out = column + rows->terms[t].row * points->count + p;
            store(out, WIDTH,
                  mul_add(rows->terms[t].weight * load(rows->terms[t].coefficient + p, WIDTH),
                          derivatives[rows->terms[t].derivative], load(out, WIDTH)));
        }
    }
}

void XGI_THIS_VERSION(xgi_apply_to_polynomials)(const xgi_polynomials *functions, const xgi_points *points,
                                                xgi_operator operation, xgi_matrix matrix) {
    frame_row row;
    for (const xgi_operator_entry *entry = operation.entries, *end = entry + operation.count; entry < end;) {
        const size_t index = entry->row;
        row.term_count = row.derivative_count = row.highest[0] = row.highest[1] = row.highest[2] = 0;
        for (; entry < end && (entry->row == index || functions->weights) &&
               row.term_count + TERMS_OF_ENTRY <= MOST_TERMS;
             entry++)
            if (entry->jet.field == functions->field && xgi_jet_order(&entry->jet) <= functions->degree)
                add_entry(functions->frame, entry, &row);
        sort_derivatives(&row);
        if (row.term_count > 0 && functions->weights)
            apply_to_sum(functions, points, &row, matrix.data);
        else if (row.term_count > 0)
            apply_row(functions, points, &row, matrix.data + index * points->count, matrix.stride);
    }
}
