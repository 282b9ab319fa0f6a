/* Families evaluated through the engine, at points given by their complex coordinates and continued angles. */
#ifndef XGNN_TESTS_PDE_CORNER_PROBE_H
#define XGNN_TESTS_PDE_CORNER_PROBE_H

#include "ad/program.h"
#include "ad/support/random.h"
#include "ad/symbolic.h"
#include "operators.h"
#include "pde/singular/wedge.h"

#include <lapacke.h>
#include <stdlib.h>

enum { MOST_POINTS = 400 };

typedef struct {
    xgi_arena arena;
    xgi_corner_frame frame;
    xg_expr inputs[3]; /* x, y, and a number close to the angle, which picks its sheet */
    xgi_random random;
    size_t count;
    double points[3][MOST_POINTS];
} probe;

/* The angle is that of w from the direction `start`. The centre is 0 unless the corner is on a hole. */
static inline void open_probe(probe *p, double start, double complex centre) {
    xg_tape *tape = xg_tape_new();
    *p = (probe){.arena = {.error = xgi_tape_error(tape)}, .random = {7}};
    for (size_t k = 0; k < 3; k++)
        p->inputs[k] = xg_input(tape);
    xg_complex w = {p->inputs[0], p->inputs[1]};
    if (centre != 0) {
        const xg_complex c = {xg_const(creal(centre)), xg_const(cimag(centre))};
        w = xg_cdiv(xg_cmul(w, c), xg_csub(c, w));
    }
    const xg_expr principal = xg_sub(xg_atan2(w.im, w.re), xg_const(start));
    const xg_expr turns = xg_round(xg_scale(0.5 / M_PI, xg_sub(p->inputs[2], principal)));
    p->frame = (xgi_corner_frame){{tape, p->inputs[0], p->inputs[1], p->inputs[0], 1},
                                  xg_add(principal, xg_scale(2 * M_PI, turns)),
                                  centre != 0,
                                  {creal(centre), cimag(centre)}};
}

static inline _Noreturn void give_up(const probe *p) {
    fail_msg("no result: %s", p->arena.error->message);
    abort();
}

static inline void close_probe(probe *p) {
    if (p->arena.error->failed)
        give_up(p);
    xgi_arena_clear(&p->arena);
    xg_tape_free(p->frame.frame.tape);
}

static inline void add_point(probe *p, double complex z, double angle) {
    assert_true(p->count < MOST_POINTS);
    p->points[0][p->count] = creal(z);
    p->points[1][p->count] = cimag(z);
    p->points[2][p->count++] = angle;
}

/* Replaces the points by random ones, with radii from `least` to 1 and angles from `start` + `low` on. */
static inline void scatter(probe *p, size_t count, double least, double start, double low, double high) {
    for (p->count = 0; p->count < count;) {
        const double angle = xgi_random_uniform(&p->random, low, high);
        add_point(p, pow(least, xgi_random_uniform(&p->random, 0, 1)) * cexp((start + angle) * I), angle);
    }
}

/* Entry k at point j is at [k * p->count + j]. A scalar is repeated `length` times. */
static inline double *evaluate(probe *p, xg_expr vector, size_t length) {
    double *values = XGI_NEW(&p->arena, double, length * p->count);
    if (length == 0)
        return values;
    const xg_expr full = xg_add(vector, xg_array(p->frame.frame.tape, length, 1, values));
    const xgi_signature signature = {3, 0, 1, p->inputs, NULL, &full, false};
    xgi_workspace *workspace = xgi_workspace_new(&p->arena, xgi_compile(&p->arena, p->frame.frame.tape, &signature));
    if (!workspace)
        give_up(p);
    xgi_bind(workspace, NULL);
    xgi_run(workspace, p->count, (const double *[]){p->points[0], p->points[1], p->points[2]}, 0, &values, p->count);
    return values;
}

/* One equation of the symbol on each function; with `sizes`, the sum of the absolute values of its terms. */
static inline xg_expr apply(const probe *p, const draft *d, size_t row, const xgi_family *family, bool sizes) {
    xg_expr sum = xg_const(0);
    for (const xgi_symbol_entry *entry = d->entries; entry < d->entries + d->entry_count; entry++) {
        if (entry->equation != row)
            continue;
        xg_expr term = family->fields[entry->field], factor = xg_const(entry->coefficient);
        for (size_t axis = 0; axis < 2; axis++) {
            for (unsigned k = 0; k < entry->derivative[axis]; k++)
                term = xg_diff(term, p->inputs[axis]);
            factor = xg_mul(factor, xg_pow(p->inputs[axis], xg_const(entry->power[axis])));
        }
        sum = xg_add(sum, sizes ? xg_abs(xg_mul(factor, term)) : xg_mul(factor, term));
    }
    return sum;
}

/* Unlike fmax, this keeps a NaN. */
static inline double worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

static inline double largest(size_t count, const double *values) {
    double size = 0;
    for (size_t k = 0; k < count; k++)
        size = worse(size, fabs(values[k]));
    return size;
}

/* The largest residual of any function in any equation, against the size of that function and of the terms. */
static inline double relative_residual(probe *p, const draft *d, const xgi_family *family) {
    double worst = 0, *sizes = XGI_NEW(&p->arena, double, family->count);
    for (size_t k = 0; k < d->field_count + d->equation_count; k++) {
        const xg_expr size = k < d->field_count ? family->fields[k] : apply(p, d, k - d->field_count, family, true);
        const double *values = evaluate(p, size, family->count);
        for (size_t j = 0; j < family->count; j++)
            sizes[j] = worse(sizes[j], largest(p->count, values + j * p->count));
    }
    for (size_t row = 0; row < d->equation_count; row++) {
        const double *values = evaluate(p, apply(p, d, row, family, false), family->count);
        for (size_t j = 0; j < family->count; j++)
            worst = worse(worst, largest(p->count, values + j * p->count) / sizes[j]);
    }
    return worst;
}

static inline xgi_family joined(probe *p, size_t fields, xgi_family a, xgi_family b) {
    if (a.count == 0 || b.count == 0)
        return a.count > 0 ? a : b;
    const xgi_family both = {a.count + b.count, XGI_NEW(&p->arena, xg_expr, fields)};
    const double *zeros = XGI_NEW(&p->arena, double, both.count);
    for (size_t i = 0; i < fields; i++)
        both.fields[i] =
            xg_vector(2, (xg_expr[]){xg_add(a.fields[i], xg_array(p->frame.frame.tape, a.count, 1, zeros)),
                                     xg_add(b.fields[i], xg_array(p->frame.frame.tape, b.count, 1, zeros))});
    return both;
}

/* A matrix, column by column, that grows by blocks of rows. */
typedef struct {
    size_t rows, columns;
    double *entries;
} table;

enum { MOST_ROWS = 3 * MOST_POINTS };

static inline void append_rows(probe *p, table *t, xg_expr vector) {
    const double *values = evaluate(p, vector, t->columns);
    t->entries = t->entries ? t->entries : XGI_NEW(&p->arena, double, (t->columns * MOST_ROWS));
    assert_true(t->rows + p->count <= MOST_ROWS);
    for (size_t j = 0; j < t->columns; j++)
        memcpy(t->entries + j * MOST_ROWS + t->rows, values + j * p->count, p->count * sizeof *values);
    t->rows += p->count;
}

static inline table values_of(probe *p, size_t fields, const xgi_family *family) {
    table t = {.columns = family->count};
    for (size_t i = 0; i < fields; i++)
        append_rows(p, &t, family->fields[i]);
    return t;
}

typedef struct {
    double residual, weight, least_singular_value;
} fit;

/* Least squares with unit columns, which overwrites its arguments: the residual and the coefficients' length, both
 * against the target's. Directions below 1e-13 are left out. */
static inline fit least_squares(probe *p, table t, double *target) {
    if (!target || !t.entries)
        give_up(p);
    double size = 0, *singular = XGI_NEW(&p->arena, double, t.columns);
    for (size_t j = 0; j < t.columns; j++) {
        double *column = t.entries + j * MOST_ROWS;
        const double length = LAPACKE_dlange(LAPACK_COL_MAJOR, 'F', (lapack_int)t.rows, 1, column, MOST_ROWS);
        for (size_t k = 0; length > 0 && k < t.rows; k++)
            column[k] /= length;
    }
    const double *matrix = xgi_duplicate(&p->arena, t.entries, t.columns * MOST_ROWS, sizeof *matrix);
    const double *given = xgi_duplicate(&p->arena, target, t.rows, sizeof *given);
    lapack_int rank;
    assert_int_equal(LAPACKE_dgelss(LAPACK_COL_MAJOR, (lapack_int)t.rows, (lapack_int)t.columns, 1, t.entries,
                                    MOST_ROWS, target, (lapack_int)t.rows, singular, 1e-13, &rank),
                     0);
    fit result = {0, 0, singular[t.columns - 1]};
    for (size_t k = 0; k < t.rows; k++) {
        double difference = given[k];
        for (size_t j = 0; j < t.columns; j++)
            difference -= matrix[j * MOST_ROWS + k] * target[j];
        result.residual = hypot(result.residual, difference);
        result.weight = hypot(result.weight, k < t.columns ? target[k] : 0);
        size = hypot(size, given[k]);
    }
    return (fit){result.residual / size, result.weight / size, result.least_singular_value};
}

static inline double independence(probe *p, size_t fields, const xgi_family *family) {
    return least_squares(p, values_of(p, fields, family), (double[MOST_ROWS]){1}).least_singular_value;
}

static inline xgi_family ladder_of(probe *p, const corner *c, double high, double depth) {
    xgi_pencil *pencil = pencil_of(&p->arena, c);
    xgi_family family = {0};
    if (!pencil || !xgi_pencil_ladder(&p->arena, pencil, &p->frame, -1, high, depth, &family))
        give_up(p);
    return family;
}

static inline xgi_family modes_of(probe *p, const corner *c, double high, double depth, xgi_mode **modes) {
    xgi_pencil *pencil = pencil_of(&p->arena, c);
    xgi_family family = {0};
    xgi_chart chart;
    xgi_columns columns = {.arena = &p->arena, .chart = &chart};
    if (pencil)
        xgi_pencil_chart(pencil, &p->frame, false, &chart);
    if (!pencil || !xgi_pencil_add_modes(&p->arena, pencil, high, depth, &columns, modes) ||
        !xgi_columns_finish(&p->arena, &columns, &family))
        give_up(p);
    return family;
}

static inline const xgi_general *general_of(probe *p, const draft *interior) {
    const xgi_symbol symbol = symbol_of(interior);
    const xgi_general *general = xgi_general_new(&p->arena, &symbol);
    assert_non_null(general);
    return general;
}

static inline xgi_family with_polynomials(probe *p, const draft *interior, unsigned degree, xgi_family family) {
    xgi_family polynomials;
    assert_true(xgi_general_polynomials(&p->arena, general_of(p, interior), &p->frame.frame, 0, degree, &polynomials));
    return joined(p, interior->field_count, polynomials, family);
}

#endif
