/* A planned series at points. This file is compiled for each instruction set. */
#include "ad/closed/series.h"

#include "ad/replay/vector.h"

#include <string.h>

/* Points closer to the origin are moved out to here, so that values there are limits. */
static const double least_radius = 1e-100;

typedef struct {
    vector re, im;
} pair;

#ifdef SLEEF
XGI_INLINE pair logarithm_of(pair z) {
    return (pair){0.5 * SLEEF(log, u35)(z.re * z.re + z.im * z.im), SLEEF(atan2, u35)(z.im, z.re)};
}

XGI_INLINE pair exponential_of(pair z) {
    const __typeof__(SLEEF(sincos, u35)(z.im)) turn = SLEEF(sincos, u35)(z.im);
    const vector size = SLEEF(exp, u10)(z.re);
    return (pair){size * turn.y, size * turn.x};
}
#else
XGI_INLINE pair logarithm_of(pair z) {
    const vector square = z.re * z.re + z.im * z.im;
    return (pair){{0.5 * log(square[0]), 0.5 * log(square[1])}, {atan2(z.im[0], z.re[0]), atan2(z.im[1], z.re[1])}};
}

XGI_INLINE pair exponential_of(pair z) {
    const vector size = {exp(z.re[0]), exp(z.re[1])};
    return (pair){size * (vector){cos(z.im[0]), cos(z.im[1])}, size * (vector){sin(z.im[0]), sin(z.im[1])}};
}
#endif

XGI_INLINE pair times(pair a, pair b) {
    return (pair){mul_add(a.re, b.re, -a.im * b.im), mul_add(a.re, b.im, a.im * b.re)};
}

/* The logarithm whose argument is within pi of `near`, and the whole powers from `lowest` to `highest`. */
static pair expand_branch(const xgi_series_plan *plan, pair z, double near, pair *powers) {
    const vector size = magnitude(z.re) + magnitude(z.im);
    z.re = CHOOSE(size < least_radius, splat(least_radius), z.re);
    pair logarithm = logarithm_of(z);
    const vector shifter = splat(0x1.8p52), turns = ((near - logarithm.im) * (0.5 / M_PI) + shifter) - shifter;
    logarithm.im += 2 * M_PI * turns;
    const vector inverse_square = 1 / (z.re * z.re + z.im * z.im);
    const pair inverse = {z.re * inverse_square, -z.im * inverse_square};
    powers -= plan->lowest;
    powers[0] = (pair){splat(1), splat(0)};
    for (int k = 0; k < plan->highest; k++)
        powers[k + 1] = times(powers[k], z);
    for (int k = 0; k > plan->lowest; k--)
        powers[k - 1] = times(powers[k], inverse);
    return logarithm;
}

static void expand_stem(const struct xgi_stem *stem, pair logarithm, pair *slots) {
    const double a = creal(stem->exponent), c = cimag(stem->exponent), b = stem->conjugate_exponent;
    slots[0] = a == 0 && b == 0 && c == 0 ? (pair){splat(1), splat(0)}
                                          : exponential_of((pair){(a + b) * logarithm.re - c * logarithm.im,
                                                                  (a - b) * logarithm.im + c * logarithm.re});
    for (size_t l = 1; l < stem->logs; l++)
        slots[l] = times(slots[l - 1], (pair){logarithm.re * (1 / (double)l), logarithm.im * (1 / (double)l)});
}

/* Four sums run side by side, as each step waits for the one before. */
XGI_INLINE vector sum_terms(const struct xgi_series_term *term, const struct xgi_series_term *end, const pair *atoms) {
    pair even = {splat(0), splat(0)}, odd = even;
    for (; term + 1 < end; term += 2) {
        even.re = mul_add(splat(term[0].real), atoms[term[0].atom].re, even.re);
        even.im = mul_add(splat(term[0].imag), atoms[term[0].atom].im, even.im);
        odd.re = mul_add(splat(term[1].real), atoms[term[1].atom].re, odd.re);
        odd.im = mul_add(splat(term[1].imag), atoms[term[1].atom].im, odd.im);
    }
    if (term < end) {
        even.re = mul_add(splat(term->real), atoms[term->atom].re, even.re);
        even.im = mul_add(splat(term->imag), atoms[term->atom].im, even.im);
    }
    return (even.re + odd.re) - (even.im + odd.im);
}

/* The terms of the weighted sum of the columns, with each atom once. Those that are absent may be infinite. */
static size_t collapse(const struct xgi_jet_table *table, const xgi_series_functions *functions,
                       struct xgi_series_term *terms) {
    memset(terms, 0, table->atoms_needed * sizeof *terms);
    for (size_t c = 0; c < functions->count; c++)
        for (size_t t = table->first_term[c]; t < table->first_term[c + 1]; t++) {
            terms[table->terms[t].atom].real += functions->weights[c] * table->terms[t].real;
            terms[table->terms[t].atom].imag += functions->weights[c] * table->terms[t].imag;
        }
    size_t count = 0;
    for (size_t k = 0; k < table->atoms_needed; k++) {
        terms[count] = (struct xgi_series_term){k, terms[k].real, terms[k].imag};
        count += terms[k].real != 0 || terms[k].imag != 0;
    }
    return count;
}

/* A jet that the operator holds, as a table with one column if the functions have weights. */
typedef struct {
    const xgi_jet *jet;
    const struct xgi_series_term *terms;
    const size_t *first_term;
    size_t of_sum[2];
} used_jet;

static bool has_jet(xgi_operator operation, const xgi_jet *jet) {
    for (size_t k = 0; k < operation.count; k++)
        if (xgi_same_jet(&operation.entries[k].jet, jet))
            return true;
    return false;
}

static void add_jet(const used_jet *table, const pair *atoms, size_t first, size_t count, xgi_operator operation,
                    vector *sums, xgi_matrix matrix) {
    for (size_t c = 0; c < matrix.columns; c++)
        sums[c] = sum_terms(table->terms + table->first_term[c], table->terms + table->first_term[c + 1], atoms);
    for (const xgi_operator_entry *entry = operation.entries; entry < operation.entries + operation.count; entry++) {
        if (!xgi_same_jet(&entry->jet, table->jet))
            continue;
        const vector coefficient = load(entry->coefficient + first, WIDTH);
        double *out = matrix.data + entry->row * count + first;
        for (size_t c = 0; c < matrix.columns; c++, out += matrix.stride)
            store(out, WIDTH, mul_add(coefficient, sums[c], load(out, WIDTH)));
    }
}

void XGI_THIS_VERSION(xgi_apply_to_series)(const xgi_series_functions *functions, const xgi_points *points,
                                           xgi_operator operation, double *scratch, xgi_matrix matrix) {
    const xgi_series_plan *plan = functions->plan;
    const double angle = functions->angle;
    const xgi_series *series = plan->series;
    const size_t span = (size_t)(plan->highest - plan->lowest) + 1;
    pair *powers = (pair *)scratch, *slots = powers + series->branch_count * span, *atoms = slots + plan->slot_count;
    vector *sums = (vector *)(atoms + plan->atom_count);
    used_jet *used = (used_jet *)(sums + series->column_count + 1);
    struct xgi_series_term *collapsed = (struct xgi_series_term *)(used + plan->jet_count);
    size_t jets = 0, atom_count = 0;
    for (const struct xgi_jet_table *table = plan->jets; table < plan->jets + plan->jet_count; table++) {
        if (!has_jet(operation, &table->jet))
            continue;
        used_jet *own = &used[jets++];
        *own = functions->weights
                   ? (used_jet){&table->jet, collapsed, own->of_sum, {0, collapse(table, functions, collapsed)}}
                   : (used_jet){&table->jet, table->terms, table->first_term, {0}};
        collapsed += own->of_sum[1];
        atom_count = table->atoms_needed;
    }
    /* The argument of each z is within a quarter turn of the angle from the axis. */
    double nears[XGI_MAX_BRANCHES];
    for (size_t b = 0; b < series->branch_count; b++) {
        const double complex *slope = series->gradients[b];
        const bool conformal = slope[1] == I * slope[0];
        const double turn = conformal ? angle - series->axis : carg(slope[0] * cos(angle) + slope[1] * sin(angle));
        nears[b] = turn + 2 * M_PI * round((angle - series->axis - turn) / (2 * M_PI));
    }
    for (size_t p = 0; jets > 0 && p < points->count; p += WIDTH) {
        const vector x = load(points->offsets[0] + p, WIDTH) + (points->anchor[0] - series->origin[0]);
        const vector y = load(points->offsets[1] + p, WIDTH) + (points->anchor[1] - series->origin[1]);
        pair logarithms[XGI_MAX_BRANCHES];
        for (size_t b = 0; b < series->branch_count; b++) {
            const double complex *slope = series->gradients[b];
            const pair z = {creal(slope[0]) * x + creal(slope[1]) * y, cimag(slope[0]) * x + cimag(slope[1]) * y};
            logarithms[b] = expand_branch(plan, z, nears[b], powers + b * span);
        }
        for (const struct xgi_stem *stem = plan->stems; stem < plan->stems + plan->stem_count; stem++)
            expand_stem(stem, logarithms[stem->branch], slots + stem->first_slot);
        for (size_t k = 0; k < atom_count; k++) {
            const struct xgi_atom_recipe recipe = plan->atoms[k];
            const pair conjugate = {powers[recipe.conjugate_power].re, -powers[recipe.conjugate_power].im};
            atoms[k] = times(times(slots[recipe.slot], powers[recipe.power]), conjugate);
        }
        for (size_t j = 0; j < jets; j++)
            add_jet(&used[j], atoms, p, points->count, operation, sums, matrix);
    }
}
