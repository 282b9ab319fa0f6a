/* The singular functions of a corner. By the Mellin transform, the expansion of a solution consists of the residues of
 * U(lambda) M(lambda)^-1 g(lambda), where U holds the solutions with f = z^lambda, and g, the transform of the sides'
 * data, has a simple pole at each integer degree that those data can have.
 *
 * Away from the integers the residues are the chains of M^-1. At an integer n the pole of g lengthens each chain by
 * one logarithm, and what stands first in it, a combination of U(n), is a polynomial and is left out. Zeros close to
 * an integer or to each other share one circle, and so one well-conditioned basis. */
#include "pde/singular/wedge.h"

#include <string.h>

/* Degrees this close above a bound count as on it. */
static const double SLACK = 1e-9;

typedef struct {
    xgi_pencil *pencil;
    xgi_columns *columns;
    double low, high, depth;
} ladder;

static bool is_asked(const ladder *l, double degree) {
    return degree > l->low && degree <= l->high;
}

/* The chains are the first `length` entries of the vectors; `raised` ones gain a logarithm. */
static bool add_chains(ladder *l, double complex centre, xgi_vectors chains, size_t length, bool raised) {
    const xgi_general *general = l->pencil->general;
    const size_t skipped = raised ? general->order : 0;
    double complex *chain = XGI_NEW(l->columns->arena, double complex, skipped + length);
    bool done = chain;
    for (size_t v = 0; done && v < chains.count; v++) {
        xgi_piece piece = {.exponent = centre};
        memcpy(chain + skipped, xgi_vector_at(chains, v), length * sizeof *chain);
        done = xgi_piece_add_solution(l->columns->arena, general, piece, length / general->order + raised, chain,
                                      &piece) &&
               xgi_pencil_add_column(l->pencil, &piece, l->depth, fmax(l->depth, l->high), l->columns);
    }
    return done;
}

/* Of the raised chains, the combinations without log r. */
static bool add_bounded(ladder *l, int degree, xgi_vectors chains) {
    const xgi_general *general = l->pencil->general;
    const size_t length = general->order + chains.length;
    xgi_vectors raised = {chains.count, length, XGI_NEW(l->columns->arena, double complex, (chains.count * length))};
    for (size_t v = 0; raised.entries && v < chains.count; v++)
        memcpy(xgi_vector_at(raised, v) + general->order, xgi_vector_at(chains, v),
               chains.length * sizeof *chains.entries);
    raised = xgi_sample_chains(l->columns->arena, general, degree, raised);
    if (!raised.entries)
        return false;
    const size_t first_log = length + general->field_count * xgi_sample_count(general);
    const size_t unbounded = xgi_orthogonalise(raised, 0, raised.count, first_log, raised.length, 1e-9);
    return add_chains(l, degree, xgi_vectors_between(raised, unbounded, raised.count), length, false);
}

/* What the data of a row can be at an integer degree. Up to the energy's degree there are only the responses to data
 * that jump, and no homogeneous solutions. Where the row's part is of degree 0, `bounded` must be set, else not. */
static xgi_load load_at(const xgi_pencil *pencil, size_t row, int degree, bool bounded) {
    const size_t half = pencil->general->order / 2;
    const bool has_data = degree >= pencil->sides[row / half].conditions.orders[row % half];
    const xgi_part part = pencil->row_parts[row];
    if (bounded != (degree == part.lag))
        return XGI_LOAD_NONE;
    if (degree <= part.energy)
        return has_data && pencil->data_jump ? XGI_LOAD_CONSTANT : XGI_LOAD_NONE;
    return has_data ? XGI_LOAD_ANY : XGI_LOAD_VANISHING;
}

/* The chains of a cluster for some loads, and none if all of those are XGI_LOAD_NONE. */
static bool find_chains(const ladder *l, double complex centre, xgi_annulus annulus, const xgi_load *loads,
                        xgi_vectors *chains) {
    bool loaded = false;
    for (size_t row = 0; row < l->pencil->general->order; row++)
        loaded |= loads[row] != XGI_LOAD_NONE;
    *chains = (xgi_vectors){0};
    if (!loaded || annulus.zeros == 0)
        return true;
    xgi_laurent inverse;
    if (xgi_pencil_inverse(l->columns->arena, l->pencil, centre, annulus, 0, &inverse))
        *chains = xgi_laurent_chains(l->columns->arena, &inverse, annulus.zeros, loads);
    return chains->entries;
}

static bool add_integer(ladder *l, int degree, xgi_annulus annulus, bool bounded) {
    xgi_load loads[XGI_MAX_SYSTEM] = {0};
    xgi_vectors chains;
    for (size_t row = 0; row < l->pencil->general->order; row++)
        loads[row] = load_at(l->pencil, row, degree, bounded);
    if (!find_chains(l, degree, annulus, loads, &chains))
        return false;
    return chains.count == 0 ||
           (bounded ? add_bounded(l, degree, chains) : add_chains(l, degree, chains, chains.length, true));
}

static bool add_cluster(ladder *l, double complex centre, xgi_annulus annulus) {
    xgi_load loads[XGI_MAX_SYSTEM] = {0};
    xgi_vectors chains;
    for (size_t row = 0; row < l->pencil->general->order; row++)
        loads[row] = creal(centre) > l->pencil->row_parts[row].energy + SLACK ? XGI_LOAD_ANY : XGI_LOAD_NONE;
    return find_chains(l, centre, annulus, loads, &chains) && add_chains(l, centre, chains, chains.length, false);
}

/* The cluster about `centre`; marks its zeros as taken. */
static bool claim(const ladder *l, double complex centre, size_t count, bool *taken, xgi_annulus *annulus) {
    if (!xgi_pencil_cluster(l->pencil, centre, xgi_pencil_reach(l->pencil, centre), annulus))
        return false;
    for (size_t k = 0; k < count; k++)
        taken[k] |= fabs(creal(l->pencil->zeros[k].value - centre)) <= annulus->inner &&
                    cabs(l->pencil->zeros[k].value - centre) <= annulus->inner;
    return true;
}

/* The zeros are shared out from the bottom each time, so that calls for adjoining ranges agree. */
static bool climb(ladder *l) {
    xgi_pencil *pencil = l->pencil;
    if (!xgi_pencil_search(pencil, l->high + 1))
        return false;
    const size_t count = pencil->zero_count;
    bool *taken = XGI_NEW(l->columns->arena, bool, count), done = taken;
    xgi_annulus annulus, above;
    for (size_t n = 0, k = 0; done && (double)n <= l->high; n++) {
        done = claim(l, (double)n, count, taken, &annulus) && claim(l, (double)n + 1, count, taken, &above) &&
               (!is_asked(l, (double)n) ||
                (add_integer(l, (int)n, annulus, true) && add_integer(l, (int)n, annulus, false)));
        for (; done && k < count && creal(pencil->zeros[k].value) < fmin((double)n + 1, l->high); k++) {
            double complex centre = pencil->zeros[k].value;
            if (taken[k] || creal(centre) <= 0)
                continue;
            if (2 * cimag(centre) <= xgi_pencil_reach(pencil, centre))
                centre = creal(centre);
            done = claim(l, centre, count, taken, &annulus) &&
                   (!is_asked(l, creal(centre)) || add_cluster(l, centre, annulus));
        }
    }
    return done;
}

bool xgi_pencil_add_ladder(xgi_pencil *pencil, double low, double high, double depth, xgi_columns *columns) {
    const double shift = pencil->general->lags[0] + SLACK;
    return climb(&(ladder){pencil, columns, low <= -1 ? -1 : low + shift, high + shift, depth + shift});
}

bool xgi_pencil_ladder(xgi_arena *arena, xgi_pencil *pencil, const xgi_corner_frame *frame, double low, double high,
                       double depth, xgi_family *family) {
    xgi_arena scratch = {.error = arena->error};
    xgi_chart chart;
    xgi_pencil_chart(pencil, frame, frame->on_hole, &chart);
    xgi_columns columns = {.arena = &scratch, .chart = &chart};
    const bool done =
        xgi_pencil_add_ladder(pencil, low, high, depth, &columns) && xgi_columns_finish(arena, &columns, family);
    xgi_arena_clear(&scratch);
    return done;
}

bool xgi_pencil_series(xgi_arena *arena, xgi_pencil *pencil, double high, double depth, xgi_series *series) {
    xgi_arena scratch = {.error = arena->error};
    const xgi_chart chart = {.general = pencil->general};
    xgi_columns columns = xgi_series_columns(&scratch, &chart, series);
    const bool done = xgi_pencil_add_ladder(pencil, -1, high, depth, &columns) && xgi_series_finish(arena, &columns);
    xgi_arena_clear(&scratch);
    return done;
}
