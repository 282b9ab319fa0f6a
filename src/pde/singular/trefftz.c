/* Solutions of the principal part from f = z^n, z^n log z and 1 / (z - pole) in each branch.
 *
 * At the few degrees n where some combinations of the f = z^n vanish, the others are the polynomials. Those that
 * vanish are, up to a factor i, the jumps around the origin of combinations of z^n log z, which are single-valued. */
#include "pde/singular/wedge.h"

#include "ad/symbolic.h"

/* The powers that a multipole of a series has, its own included. */
enum { MULTIPOLE_LEVELS = 3 };

static const double VANISHING = 1e-8;

/* The real and imaginary parts of each solution, as chains of length 1. The first `rank` are independent with
 * f = z^degree, and the others vanish. */
static xgi_vectors real_solutions(xgi_arena *arena, const xgi_general *general, int degree, size_t *rank) {
    const size_t order = general->order, half = order / 2;
    xgi_vectors chains = {order, order, XGI_NEW(arena, double complex, (order * order))};
    for (size_t v = 0; chains.entries && v < order; v++) {
        xgi_vector_at(chains, v)[v / 2] = v % 2 ? -0.5 * I : 0.5;
        xgi_vector_at(chains, v)[half + v / 2] = v % 2 ? 0.5 * I : 0.5;
    }
    *rank = order - xgi_general_shortfall(general, degree);
    if (*rank == order)
        return chains;
    chains = xgi_sample_chains(arena, general, degree, chains);
    if (chains.entries)
        *rank = xgi_orthogonalise(chains, 0, *rank, order, chains.length, VANISHING);
    return chains;
}

static bool add_chain(xgi_columns *columns, int degree, size_t logs, const double complex *chain) {
    xgi_piece piece = {.exponent = degree};
    return xgi_piece_add_solution(columns->arena, columns->chart->general, piece, logs, chain, &piece) &&
           (columns->series ? xgi_general_add_column(&piece, MULTIPOLE_LEVELS, columns)
                            : xgi_columns_add(columns, 1, &piece, 0));
}

static bool add_powers(xgi_columns *columns, int degree) {
    size_t rank;
    const xgi_vectors chains = real_solutions(columns->arena, columns->chart->general, degree, &rank);
    bool done = chains.entries;
    for (size_t v = 0; done && v < rank; v++)
        done = add_chain(columns, degree, 1, xgi_vector_at(chains, v));
    return done;
}

static bool add_logarithms(xgi_columns *columns) {
    const xgi_general *general = columns->chart->general;
    const size_t order = general->order;
    bool done = true;
    for (int degree = 0; done && xgi_general_shortfall(general, degree) > 0; degree++) {
        size_t rank;
        const xgi_vectors jumps = real_solutions(columns->arena, general, degree, &rank);
        done = jumps.entries;
        for (size_t v = rank; done && v < order; v++) {
            double complex chain[2 * XGI_MAX_SYSTEM] = {0};
            for (size_t j = 0; j < order; j++)
                chain[order + j] = xgi_vector_at(jumps, v)[j] * (2 * j < order ? I : -I);
            done = add_chain(columns, degree, 2, chain);
        }
    }
    return done;
}

static bool record_powers(xgi_arena *arena, const xgi_chart *chart, unsigned first, unsigned last, xgi_family *family) {
    xgi_arena scratch = {.error = arena->error};
    xgi_columns columns = {.arena = &scratch, .chart = chart};
    bool done = true;
    for (size_t n = first; done && n <= last; n++)
        done = chart->polynomial ? add_powers(&columns, (int)n)
               : n == 0          ? add_logarithms(&columns)
                                 : add_powers(&columns, -(int)n);
    done = done && xgi_columns_finish(arena, &columns, family);
    xgi_arena_clear(&scratch);
    return done;
}

bool xgi_general_polynomials(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, unsigned first,
                             unsigned last, xgi_family *family) {
    xgi_chart chart;
    xgi_chart_polynomial(general, frame, &chart);
    return record_powers(arena, &chart, first, last, family);
}

bool xgi_general_multipoles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, unsigned first,
                            unsigned last, xgi_family *family) {
    xgi_chart chart;
    xgi_chart_polar(general, frame, xg_atan2(frame->y, frame->x), NULL, &chart);
    return record_powers(arena, &chart, first, last, family);
}

bool xgi_general_series(xgi_arena *arena, const xgi_general *general, unsigned last, xgi_series *series) {
    xgi_arena scratch = {.error = arena->error};
    const xgi_chart chart = {.general = general};
    xgi_columns columns = xgi_series_columns(&scratch, &chart, series);
    bool done = add_logarithms(&columns);
    for (unsigned n = 1; done && n <= last; n++)
        done = add_powers(&columns, -(int)n);
    done = done && xgi_series_finish(arena, &columns);
    xgi_arena_clear(&scratch);
    return done;
}

/* sum_k c_ki conj(z)^k / k! f^(k + lag)(z) with f = 1 / z, from that and from conj(z) / z. */
static xg_complex pole_field(const xgi_general *general, const xgi_branch *branch, size_t solution, size_t field,
                             xg_complex reciprocal, xg_complex ratio) {
    const double complex *c = xgi_vector_at(branch->solutions, solution);
    const xg_expr zeros = xg_scale(0, reciprocal.re);
    xg_complex term = reciprocal, sum = {zeros, zeros};
    double factor = 1;
    for (int q = 1; q <= general->lags[field]; q++) {
        term = xg_cmul(term, reciprocal);
        factor *= -q;
    }
    for (size_t k = 0; k < branch->inverse.polar; k++) {
        if (k > 0) {
            term = xg_cmul(term, ratio);
            factor *= -((double)k + general->lags[field]) / (double)k;
        }
        const double complex weight = factor * c[k * general->field_count + field];
        sum = xg_cadd(sum, xg_cmul((xg_complex){xg_const(creal(weight)), xg_const(cimag(weight))}, term));
    }
    return sum;
}

/* The real and imaginary parts of one field of each of a branch's solutions. */
static void record_poles(const xgi_general *general, const xgi_branch *branch, xg_complex z, size_t field,
                         xg_expr *parts) {
    const xg_expr inverse_square = xg_div(xg_const(1), xg_add(xg_mul(z.re, z.re), xg_mul(z.im, z.im)));
    const xg_complex reciprocal = {xg_mul(z.re, inverse_square), xg_mul(z.im, inverse_square)};
    xg_complex ratio = reciprocal;
    if (branch->inverse.polar > 1) /* a number of modulus 1 */
        ratio = (xg_complex){xg_sub(xg_scale(2, xg_mul(z.re, reciprocal.re)), xg_const(1)),
                             xg_scale(2, xg_mul(z.re, reciprocal.im))};
    for (size_t v = 0; v < branch->solutions.count; v++) {
        const xg_complex value = pole_field(general, branch, v, field, reciprocal, ratio);
        parts[2 * (branch->first + v)] = value.re;
        parts[2 * (branch->first + v) + 1] = value.im;
    }
}

bool xgi_general_poles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, xg_expr pole_x,
                       xg_expr pole_y, xgi_family *family) {
    const xg_expr x = xg_sub(frame->x, pole_x), y = xg_sub(frame->y, pole_y);
    *family = (xgi_family){general->order * xg_rows(x), XGI_NEW(arena, xg_expr, general->field_count)};
    for (size_t i = 0; family->fields && i < general->field_count; i++) {
        xg_expr parts[XGI_MAX_SYSTEM];
        for (size_t b = 0; b < general->branch_count; b++) {
            /* record_poles takes conj(z), as 1 / z = conj(z) / |z|^2: the variable of the conjugate branch. */
            const xg_complex mirrored = xgi_branch_variable(&general->branches[general->branch_count + b], x, y);
            record_poles(general, &general->branches[b], mirrored, i, parts);
        }
        const xg_expr field = xg_vector(general->order, parts);
        family->fields[i] = xgi_is_zero(field) ? xg_const(0) : field;
    }
    const char *message = xg_tape_error(frame->tape);
    return family->fields && (!message || XGI_FAIL(arena->error, "%s", message));
}
