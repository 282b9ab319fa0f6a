/* Each field of a family is a constant matrix times the real and imaginary parts of the atoms. The matrix is block
 * diagonal, as columns of different exponents share few atoms. A term of a conjugate branch has the same real part as
 * its conjugate, so only the branches with Im p > 0 have atoms.
 *
 * At a hole, z^lambda = w^lambda (1 + w / centre)^-lambda is cut off as a series in w, and is then differentiated
 * exactly by dw/dz = (1 + w / centre)^2. Any such f still gives a solution of the principal part. */
#include "pde/singular/columns.h"

#include "ad/symbolic.h"

#include <string.h>

enum { BLOCK_ATOMS = 64, MOST_MATCHED = 32, MOST_SHIFTS = MOST_MATCHED + 2 * (XGI_MAX_POWERS + XGI_MAX_SYSTEM) };

/* Re(coefficient * atom) in a field of a column. */
struct xgi_column_term {
    size_t column, field, atom;
    double complex coefficient;
};

struct xgi_column_block {
    xg_expr fields[XGI_MAX_SYSTEM];
};

/* sum_j series[j] w^(lambda + j) */
typedef struct {
    double complex exponent, inverse_centre;
    size_t count, logs;
    double complex series[MOST_SHIFTS][XGI_MAX_LOGS];
} w_powers;

static bool is_same_atom(const xgi_atom *a, const xgi_atom *b) {
    return a->power == b->power && a->log == b->log && a->branch == b->branch &&
           xgi_magnitude(a->exponent - b->exponent) <= 2e-15 * (1 + xgi_magnitude(a->exponent));
}

static bool add_term(xgi_columns *columns, const xgi_atom *atom, struct xgi_column_term term) {
    if (columns->series)
        return xgi_series_add(columns->arena, columns->series,
                              (xgi_monomial){term.column, term.field, atom->branch, atom->log, term.coefficient,
                                             atom->exponent, (double)atom->power});
    term.atom = columns->atom_count;
    for (size_t k = columns->atom_count; k-- > 0 && term.atom == columns->atom_count;)
        if (is_same_atom(&columns->atoms[k], atom))
            term.atom = k;
    if (term.atom == columns->atom_count) {
        if (!(columns->atoms = xgi_extend(columns->arena, columns->atoms, columns->atom_count, sizeof *atom)))
            return false;
        columns->atoms[columns->atom_count++] = *atom;
    }
    if (!(columns->terms = xgi_extend(columns->arena, columns->terms, columns->term_count, sizeof term)))
        return false;
    columns->terms[columns->term_count++] = term;
    return true;
}

/* Extends the first series by the binomial series, to `count` powers. */
static void match(w_powers *f, size_t count) {
    for (f->count = 1; f->count < count; f->count++) {
        const size_t j = f->count;
        for (size_t l = 0; l < f->logs; l++)
            f->series[j][l] = -f->series[j - 1][l] * f->inverse_centre / (double)j;
        xgi_series_multiply(f->logs, f->series[j], f->exponent + (double)(j - 1));
    }
}

static void differentiate(w_powers *f) {
    for (size_t j = 0; j < f->count; j++)
        xgi_series_multiply(f->logs, f->series[j], f->exponent + (double)j);
    f->exponent -= 1;
    for (size_t factor = 0; factor < 2 && f->inverse_centre != 0 && f->count < MOST_SHIFTS; factor++) {
        memset(f->series[f->count], 0, sizeof f->series[0]);
        for (size_t j = f->count++; j > 0; j--)
            for (size_t l = 0; l < f->logs; l++)
                f->series[j][l] += f->inverse_centre * f->series[j - 1][l];
    }
}

/* The real part of `factor` times one series of a piece. */
static bool add_series(xgi_columns *columns, const xgi_piece *piece, size_t branch, size_t field, size_t power,
                       double complex factor, double depth) {
    const xgi_general *general = columns->chart->general;
    const double complex *series = xgi_piece_series(general, piece, branch, field, power);
    const bool mirrored = branch >= general->branch_count;
    xgi_atom atom = {.branch = branch % general->branch_count, .power = power};
    w_powers f;
    f.exponent = mirrored ? conj(piece->exponent) : piece->exponent;
    f.inverse_centre = columns->chart->branches[atom.branch].inverse_centre;
    f.logs = piece->logs;
    factor /= tgamma((double)power + 1);
    for (size_t l = 0; l < f.logs; l++)
        f.series[0][l] = mirrored ? conj(factor * series[l]) : factor * series[l];
    match(&f, columns->chart->on_hole ? (size_t)fmin(fmax(depth - creal(f.exponent), 0) + 1, MOST_MATCHED) : 1);
    for (size_t q = 0; q < power + (size_t)general->lags[field]; q++)
        differentiate(&f);
    for (size_t j = 0; j < f.count; j++)
        for (atom.log = 0; atom.log < f.logs; atom.log++) {
            const struct xgi_column_term term = {columns->count, field, 0, f.series[j][atom.log]};
            atom.exponent = f.exponent + (double)j;
            if (term.coefficient != 0 && !add_term(columns, &atom, term))
                return false;
        }
    return true;
}

static bool add_piece(xgi_columns *columns, const xgi_piece *piece, double complex factor, double depth) {
    const xgi_general *general = columns->chart->general;
    for (size_t b = 0; b < 2 * general->branch_count; b++)
        for (size_t i = 0; i < general->field_count; i++)
            for (size_t k = 0; k < piece->powers; k++)
                if (!add_series(columns, piece, b, i, k, factor, depth))
                    return false;
    return true;
}

/* The matrix times the parts, end to end. */
static xg_expr combine(const xgi_columns *columns, size_t rows, size_t width, const double *matrix, size_t part_count,
                       const xg_expr *parts) {
    double *piece = XGI_NEW(columns->arena, double, rows *width);
    xg_expr sum = piece ? xg_array(columns->chart->tape, rows, 1, piece) : xg_const(0);
    for (size_t p = 0, first = 0; piece && p < part_count; first += xg_rows(parts[p++])) {
        const size_t size = xg_rows(parts[p]);
        for (size_t r = 0; r < rows; r++)
            memcpy(piece + r * size, matrix + r * width + first, size * sizeof *piece);
        const xg_expr factor = xg_array(columns->chart->tape, rows, size, piece);
        sum = xg_add(sum, size > 1 ? xg_dot(factor, parts[p]) : xg_mul(factor, parts[p]));
    }
    return sum;
}

/* Records the columns since the last block. */
static bool close_block(xgi_columns *columns) {
    const size_t rows = columns->count - columns->finished, width = xgi_larger(2 * columns->atom_count, 1);
    const size_t fields = columns->chart->general->field_count;
    double *matrices = XGI_NEW(columns->arena, double, (fields * rows * width));
    columns->blocks = xgi_extend(columns->arena, columns->blocks, columns->block_count, sizeof *columns->blocks);
    size_t part_count;
    const xg_expr *parts =
        xgi_atoms_record(columns->arena, columns->chart, columns->atom_count, columns->atoms, &part_count);
    if (!matrices || !columns->blocks || !parts)
        return false;
    for (size_t t = 0; t < columns->term_count; t++) {
        const struct xgi_column_term *term = &columns->terms[t];
        double *row = matrices + (term->field * rows + term->column - columns->finished) * width;
        row[columns->atoms[term->atom].places[0]] += creal(term->coefficient);
        row[columns->atoms[term->atom].places[1]] -= cimag(term->coefficient);
    }
    for (size_t i = 0; i < fields; i++)
        columns->blocks[columns->block_count].fields[i] =
            combine(columns, rows, width, matrices + i * rows * width, part_count, parts);
    *columns = (xgi_columns){.arena = columns->arena,
                             .chart = columns->chart,
                             .count = columns->count,
                             .finished = columns->count,
                             .block_count = columns->block_count + 1,
                             .blocks = columns->blocks};
    return !columns->arena->error->failed;
}

static bool shares_exponent(const xgi_columns *columns, double complex exponent) {
    for (size_t k = 0; k < columns->atom_count; k++)
        if (xgi_magnitude(columns->atoms[k].exponent + (double)columns->atoms[k].power - exponent) < 1e-9)
            return true;
    return false;
}

bool xgi_columns_add(xgi_columns *columns, size_t count, const xgi_piece *pieces, double depth) {
    const bool full = columns->atom_count >= BLOCK_ATOMS && !columns->chart->polynomial;
    if (full && !shares_exponent(columns, pieces[0].exponent) && !close_block(columns))
        return false;
    for (size_t part = 0; part < (cimag(pieces[0].exponent) != 0 ? 2U : 1U); part++, columns->count++)
        for (size_t k = 0; k < count; k++)
            if (!add_piece(columns, &pieces[k], part == 0 ? 1 : -I, depth))
                return false;
    return true;
}

bool xgi_columns_add_to_sum(xgi_columns *columns, const xgi_monomial *monomial, double weight) {
    const xgi_atom atom = {
        monomial->exponent, monomial->branch, (size_t)monomial->conjugate_exponent, monomial->log, {0}};
    columns->count = 1;
    return add_term(columns, &atom, (struct xgi_column_term){0, monomial->field, 0, weight * monomial->coefficient});
}

bool xgi_columns_finish(xgi_arena *arena, xgi_columns *columns, xgi_family *family) {
    const size_t fields = columns->chart->general->field_count;
    if (columns->count > columns->finished && !close_block(columns))
        return false;
    *family = (xgi_family){columns->count, XGI_NEW(arena, xg_expr, fields)};
    xg_expr *blocks = XGI_NEW(columns->arena, xg_expr, columns->block_count);
    if (!family->fields || !blocks)
        return false;
    for (size_t i = 0; i < fields; i++) {
        for (size_t b = 0; b < columns->block_count; b++)
            blocks[b] = columns->blocks[b].fields[i];
        const xg_expr field = columns->count > 0 ? xg_vector(columns->block_count, blocks) : xg_const(0);
        family->fields[i] = xgi_is_zero(field) ? xg_const(0) : field;
    }
    const char *message = xg_tape_error(columns->chart->tape);
    return !message || XGI_FAIL(arena->error, "%s", message);
}

xgi_columns xgi_series_columns(xgi_arena *scratch, const xgi_chart *chart, xgi_series *series) {
    const xgi_general *general = chart->general;
    *series = (xgi_series){.branch_count = general->branch_count, .axis = atan2(general->axis[1], general->axis[0])};
    for (size_t b = 0; b < general->branch_count; b++)
        memcpy(series->gradients[b], general->branches[b].gradient, sizeof series->gradients[b]);
    return (xgi_columns){.arena = scratch, .chart = chart, .series = series};
}

bool xgi_series_finish(xgi_arena *arena, const xgi_columns *columns) {
    xgi_series *series = columns->series;
    series->column_count = columns->count;
    series->monomials = xgi_duplicate(arena, series->monomials, series->monomial_count, sizeof *series->monomials);
    return series->monomials != NULL;
}
