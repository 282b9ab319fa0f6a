/* The further powers of a function at a corner. With the operators split by how far their terms fall below the
 * principal part, L = L_0 + L_1 + ... and B = B_0 + B_1 + ..., the piece of degree lambda + d solves
 *
 *   L_0 u_d = -sum_(e > 0) L_e u_(d-e),   B_0 u_d = -sum_(e > 0) B_e u_(d-e).
 *
 * The Laurent series of L_0^-1 gives a particular solution in each branch, and that of M^-1 about lambda + d corrects
 * it on the sides, with more logarithms if M has zeros there. A curved side is the circle with its curvature, at height
 * h(t) = k t^2 / 2 + k^3 t^4 / 8 + ... above its tangent, and adds the Taylor series sum_j h^j / j! (d/dn)^j to B. */
#include "pde/singular/wedge.h"

#include <string.h>

static const double CANCELLED = 2e-14;

/* What a condition leaves at one degree, and the size of the terms that went into that. */
typedef struct {
    double complex series[XGI_MAX_LOGS];
    double size;
} residual;

typedef struct {
    xgi_arena *arena;
    const xgi_general *general;
    xgi_pencil *pencil; /* NULL about a point without sides */
    size_t levels;
    xgi_piece pieces[XGI_MAX_LEVELS];
    residual *residuals; /* for each level and row of M */
} expansion;

/* The coefficient of t^(2j + 2i) in h^j / j!, by Lagrange's inversion of h = k (t^2 + h^2) / 2. */
static double height_coefficient(double curvature, size_t j, size_t i) {
    double coefficient = 1;
    for (size_t q = 1; q <= j; q++)
        coefficient *= 0.5 * curvature / (double)q;
    for (size_t q = 0; q < i; q++)
        coefficient *=
            0.25 * curvature * curvature * (double)((j + 2 * q) * (j + 2 * q + 1)) / (double)((q + 1) * (j + q + 1));
    return coefficient;
}

/* Adds the values of a form on a side to a row's residuals, from `level` until `end`. */
static void add_trace(const expansion *e, xgi_form *form, size_t branch, size_t row, size_t level, size_t end) {
    const size_t order = e->general->order;
    const xgi_side *side = &e->pencil->sides[2 * row >= order];
    for (size_t j = 0; level + j < end && (j == 0 || side->curvature != 0); j++) {
        double complex trace[XGI_MAX_LOGS];
        xgi_form_trace(form, side->logarithms[branch], trace);
        for (size_t i = 0; level + j + 2 * i < end && (i == 0 || j > 0); i++) {
            const double factor = height_coefficient(side->curvature, j, i);
            residual *sum = &e->residuals[(level + j + 2 * i) * order + row];
            for (size_t l = 0; l < form->logs; l++) {
                sum->series[l] += factor * trace[l];
                const double size = xgi_magnitude(factor * trace[l]);
                sum->size = size > sum->size ? size : sum->size;
            }
        }
        if (side->curvature != 0)
            xgi_form_differentiate(form, side->normal[0], side->normal[1]);
    }
}

/* The end of the entries from `first` on that have its deficit and equation. */
static size_t end_of_run(const xgi_graded *graded, size_t first) {
    size_t end = first + 1;
    while (end < graded->entry_count && graded->deficits[end] == graded->deficits[first] &&
           graded->entries[end].equation == graded->entries[first].equation)
        end++;
    return end;
}

static bool act_alike(const xgi_symbol_entry *a, const xgi_symbol_entry *b) {
    return a->field == b->field && a->derivative[0] == b->derivative[0] && a->derivative[1] == b->derivative[1];
}

/* Such a run of entries, applied to one branch of a piece that is not zero. */
static void apply_run(const xgi_general *general, const xgi_graded *graded, size_t first, size_t end,
                      const xgi_piece *piece, size_t branch, xgi_form *sum) {
    const xgi_symbol_entry *entries = graded->entries;
    for (size_t k = first, next; k == first || k < end; k = next) {
        for (next = k + 1; next < end && act_alike(&entries[k], &entries[next]);)
            next++;
        xgi_form form, image;
        xgi_form_of(general, piece, branch, entries[k].field, &form);
        xgi_form_apply(&form, next - k, entries + k, k == first ? sum : &image);
        if (k == first)
            continue;
        for (; sum->powers < image.powers; sum->powers++)
            memset(sum->series + sum->powers * sum->logs, 0, sum->logs * sizeof *sum->series);
        xgi_form_accumulate(&image, 1, sum->logs, sum->series);
    }
}

/* Adds what a piece leaves on the sides to the residuals, from its own level until `end`. */
static void add_residuals(const expansion *e, const xgi_piece *piece, size_t level, size_t end) {
    const xgi_general *general = e->general;
    for (size_t side = 0; side < 2 && piece->powers > 0; side++) {
        const xgi_graded *graded = &e->pencil->sides[side].conditions;
        for (size_t k = 0, next; k < graded->entry_count && level + graded->deficits[k] < end; k = next) {
            next = end_of_run(graded, k);
            for (size_t b = 0; b < 2 * general->branch_count; b++) {
                xgi_form form;
                apply_run(general, graded, k, next, piece, b, &form);
                add_trace(e, &form, b, side * general->order / 2 + graded->entries[k].equation,
                          level + graded->deficits[k], end);
            }
        }
    }
}

/* Subtracts L_0^-1 of a form in an equation from the piece `deficit` degrees above that of the form. */
static void subtract_response(const xgi_general *general, xgi_form *form, size_t branch, size_t equation,
                              size_t deficit, const xgi_piece *piece) {
    for (size_t j = 0; j < form->powers; j++) {
        double complex source[XGI_MAX_LOGS];
        for (size_t l = 0; l < piece->logs; l++)
            source[l] = l < form->logs ? form->series[j * form->logs + l] : 0;
        for (size_t q = 1; q <= deficit; q++) /* z^lambda is a derivative of z^(lambda + deficit) */
            xgi_series_divide(piece->logs, source, form->exponent + (double)q);
        const xgi_laurent *inverse = &form->branch->inverse;
        for (size_t k = j < inverse->regular ? 0 : j + 1 - inverse->regular;
             k <= j + inverse->polar && k < piece->powers; k++) {
            const double complex *term = xgi_laurent_term(inverse, j, k);
            for (size_t i = 0; term && i < general->field_count; i++)
                for (size_t l = 0; l < piece->logs; l++)
                    xgi_piece_series(general, piece, branch, i, k)[l] -=
                        xgi_times(term[i * general->field_count + equation], source[l]);
        }
    }
}

/* Room for the particular solution at a level. */
static xgi_piece particular_shape(const expansion *e, size_t level) {
    const xgi_graded *interior = &e->general->interior;
    size_t polar = 0;
    for (size_t b = 0; b < e->general->branch_count; b++)
        polar = xgi_larger(polar, e->general->branches[b].inverse.polar);
    xgi_piece shape = {.exponent = e->pieces[0].exponent + (double)level};
    for (size_t k = 0; k < interior->entry_count; k++) {
        if (interior->deficits[k] == 0 || interior->deficits[k] > level)
            continue;
        const xgi_piece *source = &e->pieces[level - interior->deficits[k]];
        const size_t raised = interior->entries[k].power[0] + interior->entries[k].power[1] + polar;
        shape.powers = xgi_larger(shape.powers, source->powers > 0 ? source->powers + raised : 0);
        shape.logs = xgi_larger(shape.logs, source->logs + !e->pencil); /* a multipole may pass through z^-1 */
    }
    return shape;
}

static void solve_interior(const expansion *e, size_t level, const xgi_piece *piece) {
    const xgi_general *general = e->general;
    const xgi_graded *interior = &general->interior;
    for (size_t k = 0, next; k < interior->entry_count && interior->deficits[k] <= level; k = next) {
        const size_t deficit = interior->deficits[k];
        next = end_of_run(interior, k);
        for (size_t b = 0; deficit > 0 && e->pieces[level - deficit].powers > 0 && b < 2 * general->branch_count; b++) {
            xgi_form form;
            apply_run(general, interior, k, next, &e->pieces[level - deficit], b, &form);
            subtract_response(general, &form, b, interior->entries[k].equation, deficit, piece);
        }
    }
}

/* Zeroes the residuals that cancel, lest rounding resonate; returns the length of the longest series left. */
static size_t clean_residuals(size_t order, residual *rows) {
    size_t logs = 0;
    for (size_t row = 0; row < order; row++)
        for (size_t l = 0; l < XGI_MAX_LOGS; l++) {
            if (xgi_magnitude(rows[row].series[l]) <= CANCELLED * rows[row].size)
                rows[row].series[l] = 0;
            else
                logs = xgi_larger(logs, l + 1);
        }
    return logs;
}

/* The piece of a level: the particular solution, less the solution of the principal part with the same residuals. */
static bool correct_on_sides(expansion *e, size_t level, xgi_piece particular) {
    const size_t order = e->general->order;
    residual *rows = e->residuals + level * order;
    const size_t given = clean_residuals(order, rows);
    const double complex exponent = particular.exponent;
    xgi_annulus annulus;
    xgi_laurent inverse = {0};
    if (given > 0 && !(xgi_pencil_cluster(e->pencil, exponent, xgi_pencil_reach(e->pencil, exponent), &annulus) &&
                       xgi_pencil_inverse(e->arena, e->pencil, exponent, annulus, given, &inverse)))
        return false;
    const size_t logs = xgi_smaller(given + inverse.polar, XGI_MAX_LOGS);
    double complex *chain = XGI_NEW(e->arena, double complex, (logs * order));
    for (size_t l = 0; chain && l < logs; l++)
        for (size_t j = 0; j < given; j++) {
            const double complex *term = xgi_laurent_term(&inverse, j, l);
            for (size_t k = 0; term && k < order * order; k++)
                chain[l * order + k / order] -= term[k] * rows[k % order].series[j];
        }
    return chain && xgi_piece_add_solution(e->arena, e->general, particular, logs, chain, &e->pieces[level]);
}

static bool expand(expansion *e) {
    const xgi_general *general = e->general;
    e->residuals = XGI_NEW(e->arena, residual, e->levels * general->order);
    if (!e->residuals)
        return false;
    for (size_t level = 1; level < e->levels; level++) {
        xgi_piece particular = particular_shape(e, level);
        if (particular.powers > XGI_MAX_POWERS) {
            e->levels = level;
            break;
        }
        if (!xgi_piece_new(e->arena, general, particular.exponent, particular.powers, particular.logs, &particular))
            return false;
        solve_interior(e, level, &particular);
        e->pieces[level] = particular;
        if (!e->pencil)
            continue;
        add_residuals(e, &e->pieces[level - 1], level - 1, e->levels);
        add_residuals(e, &particular, level, level + 1);
        if (!correct_on_sides(e, level, particular))
            return false;
    }
    return true;
}

bool xgi_pencil_add_column(xgi_pencil *pencil, const xgi_piece *leading, double depth, double matched,
                           xgi_columns *columns) {
    if (!pencil->has_shadows || !(depth - creal(leading->exponent) >= 1))
        return xgi_columns_add(columns, 1, leading, matched);
    xgi_arena scratch = {.error = columns->arena->error};
    const size_t levels = (size_t)fmin(depth - creal(leading->exponent) + 1, XGI_MAX_LEVELS);
    expansion e = {&scratch, pencil->general, pencil, levels, {*leading}, NULL};
    const bool done = expand(&e) && xgi_columns_add(columns, e.levels, e.pieces, matched);
    xgi_arena_clear(&scratch);
    return done;
}

bool xgi_general_add_column(const xgi_piece *leading, size_t levels, xgi_columns *columns) {
    xgi_arena scratch = {.error = columns->arena->error};
    expansion e = {&scratch, columns->chart->general, NULL, levels, {*leading}, NULL};
    const bool done = expand(&e) && xgi_columns_add(columns, e.levels, e.pieces, 0);
    xgi_arena_clear(&scratch);
    return done;
}
