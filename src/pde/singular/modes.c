/* The homogeneous solutions at a corner. The chains of M^-1 at a zero are sorted by their values: some have log r,
 * some are modes r^lambda F(angle), with or without the first field, and at small integers some vanish. */
#include "pde/singular/wedge.h"

#include <stdint.h>

static const double SLACK = 1e-9, VANISHING = 1e-8, LOGARITHMIC = 1e-5;

/* The vectors are in this order: with log r until `first`, modes with the first field until `others`, other modes. */
typedef struct {
    double complex exponent;
    size_t logs, first, others;
    xgi_vectors chains;
} eigenspace;

static bool vanishes(const xgi_general *general, const eigenspace *space, size_t place, size_t field) {
    const size_t angles = xgi_sample_count(general);
    const double complex *values = xgi_vector_at(space->chains, place) + space->logs * general->order + field * angles;
    for (size_t a = 0; a < angles; a++)
        if (xgi_magnitude(values[a]) > VANISHING)
            return false;
    return true;
}

static bool has_finite_energy(const xgi_pencil *pencil, const eigenspace *space, size_t first, size_t end) {
    for (size_t i = 0; i < pencil->general->field_count; i++)
        for (size_t place = first; place < end; place++)
            if (creal(space->exponent) <= pencil->field_parts[i].energy + SLACK &&
                (place < space->first || !vanishes(pencil->general, space, place, i)))
                return false;
    return true;
}

/* Modes of one exponent each keep one field at the bisector, where the others vanish in it: this parts the even from
 * the odd at a crack along an axis. Up to the energy's degree it matters more to part the polynomials from the rest. */
static void separate(const xgi_pencil *pencil, const eigenspace *space, size_t first, size_t end) {
    const xgi_general *general = pencil->general;
    const xgi_vectors modes = xgi_vectors_between(space->chains, first, end);
    const size_t length = space->logs * general->order;
    if (!has_finite_energy(pencil, space, first, end)) {
        xgi_orthogonalise(modes, 0, modes.count, general->order, length, LOGARITHMIC);
        return;
    }
    for (size_t i = 0, done = 0; i < general->field_count; i++) {
        const size_t place = length + i * xgi_sample_count(general);
        done = xgi_orthogonalise(modes, done, modes.count, place, place + 1, 1e-3);
    }
}

/* Moves the vectors from `done` on that differ from zero in some entries to the front of those; returns their end. */
static size_t split(xgi_vectors vectors, size_t done, size_t first, size_t end, double tolerance) {
    const xgi_vectors rest = xgi_vectors_between(vectors, done, vectors.count);
    return done + xgi_orthogonalise(rest, 0, rest.count, first, end, tolerance);
}

static bool find_eigenspace(xgi_arena *arena, xgi_pencil *pencil, double complex exponent, eigenspace *space) {
    const xgi_general *general = pencil->general;
    xgi_annulus annulus;
    xgi_laurent inverse;
    if (!xgi_pencil_cluster(pencil, exponent, 0, &annulus) ||
        !xgi_pencil_inverse(arena, pencil, exponent, annulus, 0, &inverse))
        return false;
    const xgi_vectors chains =
        xgi_sample_chains(arena, general, exponent, xgi_laurent_chains(arena, &inverse, annulus.zeros, NULL));
    if (!chains.entries)
        return false;
    const size_t values = inverse.polar * general->order, angles = xgi_sample_count(general);
    const size_t logarithms = values + general->field_count * angles;
    *space = (eigenspace){exponent, inverse.polar, 0, 0, chains};
    space->first = split(chains, 0, logarithms, chains.length, LOGARITHMIC);
    space->others = split(chains, space->first, values, values + angles, VANISHING);
    space->chains.count = split(chains, space->others, values + angles, logarithms, VANISHING);
    separate(pencil, space, space->first, space->others);
    separate(pencil, space, space->others, space->chains.count);
    return true;
}

/* The number of places that the modes of a space take among the exponents. */
static size_t listed(const xgi_pencil *pencil, const eigenspace *space) {
    return creal(space->exponent) > pencil->general->lags[0] + SLACK ? space->others - space->first : 0;
}

/* The number of places that a zero takes among the exponents; SIZE_MAX on failure. A simple zero of a scalar problem
 * has one mode, unless it is so near a small integer that this may vanish. */
static size_t count_listed(xgi_pencil *pencil, xgi_zero zero) {
    const double complex value = zero.value;
    if (creal(value) - pencil->general->lags[0] <= SLACK)
        return 0;
    if (pencil->general->order == 2 && pencil->general->field_count == 1 && zero.multiplicity == 1 &&
        creal(value) > pencil->degenerate_degrees - 0.9)
        return 1;
    xgi_arena scratch = {.error = pencil->arena->error};
    eigenspace space;
    const size_t count = find_eigenspace(&scratch, pencil, value, &space) ? listed(pencil, &space) : SIZE_MAX;
    xgi_arena_clear(&scratch);
    return count;
}

/* Adds the exponents of the next zero to the pencil's list: all of them, or on failure none. */
static bool list_next(xgi_pencil *pencil) {
    if (pencil->listed_zeros == pencil->zero_count)
        return xgi_pencil_search(pencil, fmax(pencil->searched, 0) + SLACK);
    const xgi_zero zero = pencil->zeros[pencil->listed_zeros];
    const size_t count = count_listed(pencil, zero);
    if (count == SIZE_MAX)
        return false;
    for (size_t k = pencil->exponent_count; k < pencil->exponent_count + count; k++) {
        double complex *longer = xgi_extend(pencil->arena, pencil->exponents, k, sizeof *longer);
        if (!longer)
            return false;
        pencil->exponents = longer;
        longer[k] = zero.value - pencil->general->lags[0];
    }
    pencil->exponent_count += count;
    pencil->listed_zeros++;
    return true;
}

bool xgi_pencil_exponents(xgi_pencil *pencil, size_t count, double *real, double *imag) {
    while (pencil->exponent_count < count)
        if (!list_next(pencil))
            return false;
    for (size_t k = 0; k < count; k++) {
        real[k] = creal(pencil->exponents[k]);
        imag[k] = cimag(pencil->exponents[k]);
    }
    return true;
}

typedef struct {
    double angle, rise; /* the derivative of |F|^2 / 2 */
    double complex value;
} point;

static point point_at(const xgi_general *general, const xgi_piece *piece, size_t field, double angle) {
    double complex value[XGI_MAX_LOGS], slope[XGI_MAX_LOGS];
    xgi_piece_trace(general, piece, field, angle, false, value);
    xgi_piece_trace(general, piece, field, angle, true, slope);
    return (point){angle, creal(conj(value[0]) * slope[0]), value[0]};
}

/* The maximum between a rising and a falling point, by false position in its Illinois form. */
static point summit(const xgi_general *general, const xgi_piece *piece, size_t field, point a, point b) {
    const double resolution = 1e-13 * (b.angle - a.angle);
    for (size_t k = 0; k < 40; k++) {
        const double step = b.rise * (b.angle - a.angle) / (b.rise - a.rise);
        if (!(fabs(step) > resolution))
            break;
        const point next = point_at(general, piece, field, b.angle - step);
        if ((next.rise > 0) != (b.rise > 0))
            a = b;
        else
            a.rise /= 2;
        b = next;
    }
    return b;
}

static void keep_higher(point *peak, point other) {
    const double excess = cabs(other.value) - cabs(peak->value), tie = SLACK * cabs(peak->value);
    if (excess > tie || (excess > -tie && other.angle < peak->angle - SLACK))
        *peak = other;
}

static void find_peak(const xgi_pencil *pencil, const xgi_piece *piece, size_t field, point *peak) {
    const xgi_general *general = pencil->general;
    double crowding = 1; /* how much faster than the angle arg z can turn */
    for (size_t b = 0; b < general->branch_count; b++)
        crowding = fmax(crowding, fmin(2 / (1 - cabs(general->branches[b].skew)) - 1, 30));
    const size_t steps = 4 + (size_t)(1.5 * crowding * pencil->opening * (cabs(piece->exponent) + 2));
    point last = point_at(general, piece, field, -pencil->opening / 2);
    keep_higher(peak, last);
    for (size_t k = 1; k <= steps; k++) {
        const point next = point_at(general, piece, field, pencil->opening * ((double)k / (double)steps - 0.5));
        if (last.rise > 0 && next.rise <= 0 && fmax(cabs(last.value), cabs(next.value)) > 0.8 * cabs(peak->value))
            keep_higher(peak, summit(general, piece, field, last, next));
        last = next;
    }
    keep_higher(peak, last);
}

/* Scales by the fields of the least lag among those that do not vanish. */
static void normalise(const xgi_pencil *pencil, const eigenspace *space, size_t place, const xgi_piece *piece) {
    const xgi_general *general = pencil->general;
    point peak = {.angle = -INFINITY};
    for (int lag = 0; lag < XGI_MAX_SYSTEM && peak.value == 0; lag++)
        for (size_t i = 0; i < general->field_count; i++)
            if (general->lags[i] == lag && !vanishes(general, space, place, i))
                find_peak(pencil, piece, i, &peak);
    const double complex scale = cimag(piece->exponent) == 0 ? creal(peak.value) : peak.value;
    const size_t count = 2 * general->branch_count * general->field_count * piece->powers * piece->logs;
    for (size_t e = 0; scale != 0 && e < count; e++)
        piece->series[e] /= scale;
}

typedef struct {
    xgi_arena *arena;
    xgi_pencil *pencil;
    xgi_columns *columns;
    xgi_mode *modes;
    double depth;
} collection;

static bool is_polynomial(const xgi_general *general, const eigenspace *space, const double complex *chain) {
    for (size_t e = general->order; e < space->logs * general->order; e++)
        if (xgi_magnitude(chain[e]) > LOGARITHMIC)
            return false;
    return space->exponent == round(creal(space->exponent));
}

static bool add_mode(collection *c, const eigenspace *space, size_t place, size_t index) {
    const xgi_general *general = c->pencil->general;
    const double complex *chain = xgi_vector_at(space->chains, place);
    const bool admissible = has_finite_energy(c->pencil, space, place, place + 1);
    if (!admissible && !is_polynomial(general, space, chain))
        return true;
    xgi_piece piece = {.exponent = space->exponent};
    if (!xgi_piece_add_solution(c->columns->arena, general, piece, admissible ? space->logs : 1, chain, &piece))
        return false;
    normalise(c->pencil, space, place, &piece);
    const size_t first = c->columns->count;
    if (!xgi_pencil_add_column(c->pencil, &piece, c->depth, 0, c->columns))
        return false;
    for (size_t k = first; k < c->columns->count; k++) {
        if (!(c->modes = xgi_extend(c->arena, c->modes, k, sizeof *c->modes)))
            return false;
        c->modes[k] = (xgi_mode){creal(piece.exponent) - general->lags[0], cimag(piece.exponent), index, k > first};
    }
    return true;
}

static bool collect(collection *c, double high) {
    xgi_pencil *pencil = c->pencil;
    bool done = xgi_pencil_search(pencil, high);
    for (size_t k = 0, index = 0; done && k < pencil->zero_count && creal(pencil->zeros[k].value) <= high; k++) {
        eigenspace space;
        if (creal(pencil->zeros[k].value) < -SLACK)
            continue;
        if (!find_eigenspace(c->columns->arena, pencil, pencil->zeros[k].value, &space))
            return false;
        for (size_t j = 0; done && j < space.chains.count; j++) /* the modes first, then those with log r */
            done = add_mode(c, &space, (space.first + j) % space.chains.count,
                            j < listed(pencil, &space) ? index++ : SIZE_MAX);
    }
    return done;
}

bool xgi_pencil_add_modes(xgi_arena *arena, xgi_pencil *pencil, double high, double depth, xgi_columns *columns,
                          xgi_mode **modes) {
    const double shift = pencil->general->lags[0] + SLACK;
    collection c = {arena, pencil, columns, NULL, depth + shift};
    const bool done = collect(&c, high + shift);
    *modes = c.modes;
    return done;
}
