/* With E(q, k) = f^(q)(z) conj(z)^k / k! and f = z^lambda, where a negative q is an antiderivative,
 *
 *   d/dz E = E(q + 1, k),   d/dconj(z) E = E(q, k - 1),   z E = (lambda - q + 1) E(q - 1, k),
 *   conj(z) E = (k + 1) E(q, k + 1). */
#include "pde/singular/terms.h"

#include <string.h>

static const double ROUNDING = 2e-15;

void xgi_series_multiply(size_t logs, double complex *series, double complex value) {
    for (size_t l = 0; l < logs; l++)
        series[l] = xgi_times(value, series[l]) + (l + 1 < logs ? series[l + 1] : 0);
}

void xgi_series_divide(size_t logs, double complex *series, double complex value) {
    if (value == 0) {
        for (size_t l = logs; l-- > 0;)
            series[l] = l > 0 ? series[l - 1] : 0;
        return;
    }
    const double complex reciprocal = xgi_reciprocal(value);
    for (size_t l = logs; l-- > 0;)
        series[l] = xgi_times(reciprocal, series[l] - (l + 1 < logs ? series[l + 1] : 0));
}

bool xgi_piece_new(xgi_arena *arena, const xgi_general *general, double complex exponent, size_t powers, size_t logs,
                   xgi_piece *piece) {
    const size_t count = 2 * general->branch_count * general->field_count * powers * logs;
    *piece = (xgi_piece){exponent, powers, logs, XGI_NEW(arena, double complex, count)};
    return piece->series;
}

/* Copies the terms that both have room for. In place, `to` must be the smaller. */
static void repack(const xgi_general *general, const xgi_piece *from, const xgi_piece *to) {
    for (size_t b = 0; b < 2 * general->branch_count; b++)
        for (size_t i = 0; i < general->field_count; i++)
            for (size_t k = 0; k < xgi_smaller(from->powers, to->powers); k++)
                memmove(xgi_piece_series(general, to, b, i, k), xgi_piece_series(general, from, b, i, k),
                        xgi_smaller(from->logs, to->logs) * sizeof *to->series);
}

/* Zeroes the terms of a field in a branch that are negligible, and extends `used` over the others. */
static void clean(const xgi_general *general, const xgi_piece *piece, size_t branch, size_t field, xgi_piece *used) {
    double complex *series = xgi_piece_series(general, piece, branch, field, 0);
    double weights[XGI_MAX_POWERS], largest = 0;
    for (size_t k = 0; k < piece->powers; k++) {
        const double derivative = xgi_magnitude(piece->exponent + 1 - (double)k - general->lags[field]);
        weights[k] = k == 0 ? 1 : weights[k - 1] * (1 + derivative) / (double)k;
        for (size_t l = 0; l < piece->logs; l++)
            largest = fmax(largest, weights[k] * xgi_magnitude(series[k * piece->logs + l]));
    }
    for (size_t k = 0; k < piece->powers; k++)
        for (size_t l = 0; l < piece->logs; l++) {
            if (weights[k] * xgi_magnitude(series[k * piece->logs + l]) <= ROUNDING * largest) {
                series[k * piece->logs + l] = 0;
                continue;
            }
            used->powers = xgi_larger(used->powers, k + 1);
            used->logs = xgi_larger(used->logs, l + 1);
        }
}

static void add_branch(const xgi_general *general, size_t b, size_t logs, const double complex *chain,
                       const xgi_piece *sum) {
    const xgi_branch *branch = &general->branches[b];
    const size_t fields = general->field_count;
    for (size_t v = 0; v < branch->solutions.count; v++)
        for (size_t k = 0; k < branch->inverse.polar; k++)
            for (size_t i = 0; i < fields; i++) {
                const double complex weight = xgi_vector_at(branch->solutions, v)[k * fields + i];
                for (size_t l = 0; l < logs; l++)
                    xgi_piece_series(general, sum, b, i, k)[l] +=
                        weight * chain[l * general->order + branch->first + v];
            }
}

bool xgi_piece_add_solution(xgi_arena *arena, const xgi_general *general, xgi_piece base, size_t logs,
                            const double complex *chain, xgi_piece *sum) {
    size_t powers = base.powers;
    for (size_t b = 0; b < general->branch_count; b++)
        powers = xgi_larger(powers, general->branches[b].inverse.polar);
    xgi_piece wide;
    if (!xgi_piece_new(arena, general, base.exponent, powers, xgi_larger(base.logs, logs), &wide))
        return false;
    repack(general, &base, &wide);
    *sum = (xgi_piece){base.exponent, 0, 0, wide.series};
    for (size_t b = 0; b < 2 * general->branch_count; b++) {
        add_branch(general, b, logs, chain, &wide);
        for (size_t i = 0; i < general->field_count; i++)
            clean(general, &wide, b, i, sum);
    }
    repack(general, &wide, sum);
    return true;
}

void xgi_form_of(const xgi_general *general, const xgi_piece *piece, size_t branch, size_t field, xgi_form *form) {
    form->branch = &general->branches[branch];
    form->exponent = piece->exponent;
    form->lag = general->lags[field];
    form->powers = piece->powers;
    form->logs = piece->logs;
    if (piece->powers > 0)
        memcpy(form->series, xgi_piece_series(general, piece, branch, field, 0),
               piece->powers * piece->logs * sizeof *form->series);
}

void xgi_form_differentiate(xgi_form *form, double along_x, double along_y) {
    const double complex slope = along_x * form->branch->gradient[0] + along_y * form->branch->gradient[1];
    const size_t count = form->powers * form->logs;
    for (size_t e = 0; e < count; e++)
        form->series[e] = xgi_times(slope, form->series[e]) +
                          (e + form->logs < count ? xgi_times(conj(slope), form->series[e + form->logs]) : 0);
    form->lag++;
}

static void multiply_by_coordinate(xgi_form *form, size_t axis) {
    const double complex share = form->branch->coordinate[axis];
    const size_t logs = form->logs;
    if (form->powers < XGI_MAX_POWERS)
        memset(form->series + form->powers++ * logs, 0, logs * sizeof *form->series);
    for (size_t k = form->powers; k-- > 0;) {
        double complex *series = form->series + k * logs;
        const double complex *lower = k > 0 ? series - logs : series, raised = conj(share) * (double)k;
        const double complex own = xgi_times(share, form->exponent + 1 - (double)k - form->lag);
        for (size_t l = 0; l + 1 < logs; l++)
            series[l] = xgi_times(own, series[l]) + xgi_times(share, series[l + 1]) + xgi_times(raised, lower[l]);
        if (logs > 0)
            series[logs - 1] = xgi_times(own, series[logs - 1]) + xgi_times(raised, lower[logs - 1]);
    }
    form->lag--;
}

/* By Horner's rule in x, while the form gains the powers of y. */
void xgi_form_apply(xgi_form *form, size_t count, const xgi_symbol_entry *entries, xgi_form *image) {
    for (size_t axis = 0; axis < 2; axis++)
        for (unsigned d = 0; d < entries->derivative[axis]; d++)
            xgi_form_differentiate(form, axis == 0, axis == 1);
    for (unsigned d = 0; d < entries->power[1]; d++)
        multiply_by_coordinate(form, 1);
    memcpy(image, form, offsetof(xgi_form, series));
    for (size_t e = 0; e < form->powers * form->logs; e++)
        image->series[e] = entries->coefficient * form->series[e];
    for (size_t k = 1; k < count; k++) {
        for (unsigned d = entries[k - 1].power[1]; d < entries[k].power[1]; d++) {
            multiply_by_coordinate(form, 1);
            multiply_by_coordinate(image, 0);
        }
        xgi_form_accumulate(form, entries[k].coefficient, image->logs, image->series);
    }
    for (unsigned d = 0; d < entries[count - 1].power[0]; d++)
        multiply_by_coordinate(image, 0);
}

void xgi_form_accumulate(const xgi_form *form, double factor, size_t logs, double complex *series) {
    for (size_t k = 0; k < form->powers; k++)
        for (size_t l = 0; l < form->logs; l++)
            series[k * logs + l] += factor * form->series[k * form->logs + l];
}

void xgi_form_trace(const xgi_form *form, double complex logarithm, double complex *series) {
    const size_t logs = form->logs;
    const double complex ratio = form->powers > 1 ? cexp(-2 * cimag(logarithm) * I) : 1; /* conj(z) / z */
    double complex sum[XGI_MAX_LOGS];
    for (size_t l = 0; l < logs; l++)
        sum[l] = 0;
    for (size_t k = form->powers; k-- > 0;) {
        xgi_series_multiply(logs, sum, form->exponent - (double)k - form->lag);
        const double complex step = ratio / (double)(k + 1);
        for (size_t l = 0; l < logs; l++)
            sum[l] = form->series[k * logs + l] + xgi_times(sum[l], step);
    }
    for (int q = 0; q < form->lag; q++)
        xgi_series_multiply(logs, sum, form->exponent - q);
    for (int q = form->lag; q < 0; q++)
        xgi_series_divide(logs, sum, form->exponent - q);
    const double complex power = cexp((form->exponent - form->lag) * logarithm);
    for (size_t l = 0; l < logs; l++) {
        double complex value = 0;
        for (size_t j = logs - l; j-- > 0;)
            value = sum[l + j] + value * logarithm / (double)(j + 1);
        series[l] = power * value;
    }
}

void xgi_piece_trace(const xgi_general *general, const xgi_piece *piece, size_t field, double angle, bool turning,
                     double complex *series) {
    const double complex normal = turning ? (general->axis[0] * I - general->axis[1]) * cexp(angle * I) : 0;
    for (size_t l = 0; l < xgi_larger(piece->logs, 1); l++)
        series[l] = 0;
    for (size_t b = 0; b < 2 * general->branch_count; b++) {
        xgi_form form;
        double complex trace[XGI_MAX_LOGS];
        xgi_form_of(general, piece, b, field, &form);
        if (turning)
            xgi_form_differentiate(&form, creal(normal), cimag(normal));
        xgi_form_trace(&form, xgi_branch_log(form.branch, angle), trace);
        for (size_t l = 0; l < form.logs; l++)
            series[l] += trace[l];
    }
}

/* The angles are irregular, and spread over about one wave. */
static void sample_piece(const xgi_general *general, const xgi_piece *piece, double complex *values) {
    const size_t angles = xgi_sample_count(general);
    const double spread = fmin(1.5, 4 / (1 + cabs(piece->exponent)));
    for (size_t i = 0; i < general->field_count; i++)
        for (size_t a = 0; a < angles; a++) {
            double complex series[XGI_MAX_LOGS];
            const double size = general->field_sizes[i] > 0 ? general->field_sizes[i] : 1;
            xgi_piece_trace(general, piece, i, spread * remainder(M_SQRT2 * (double)a, 2), false, series);
            for (size_t l = 0; l < piece->logs; l++)
                values[(l * general->field_count + i) * angles + a] = series[l] / size;
        }
}

xgi_vectors xgi_sample_chains(xgi_arena *arena, const xgi_general *general, double complex exponent,
                              xgi_vectors chains) {
    const size_t logs = chains.length / general->order;
    const size_t length = chains.length + logs * general->field_count * xgi_sample_count(general);
    xgi_vectors sampled = {chains.count, length, NULL};
    if (chains.entries)
        sampled.entries = XGI_NEW(arena, double complex, (chains.count * length));
    for (size_t v = 0; sampled.entries && v < chains.count; v++) {
        xgi_piece piece = {.exponent = exponent};
        if (!xgi_piece_add_solution(arena, general, piece, logs, xgi_vector_at(chains, v), &piece))
            return (xgi_vectors){0};
        memcpy(xgi_vector_at(sampled, v), xgi_vector_at(chains, v), chains.length * sizeof *chains.entries);
        sample_piece(general, &piece, xgi_vector_at(sampled, v) + chains.length);
    }
    return sampled;
}
