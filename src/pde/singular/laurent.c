/* K_n = (1 / 2 pi i) \oint A(t)^-1 t^(-n-1) dt by the trapezoidal rule, which converges geometrically in an annulus.
 *
 * The polar parts of A^-1 g are the columns of the block Hankel matrix (K_(-l-q-1)), whose rank is the number of zeros
 * inside. For one multiple zero they are its Jordan chains. For zeros close together they go on as a fast series, and
 * stay well conditioned as the zeros meet. */
#include "pde/singular/laurent.h"

enum { MOST_NODES = 256 };
static const double NOISE = 1e-14, NEGLIGIBLE = 1e-17, INDEPENDENT = 1e-12;

static double complex *term_at(const xgi_laurent *series, size_t place) {
    return series->terms + place * series->size * series->size;
}

const double complex *xgi_laurent_term(const xgi_laurent *series, size_t j, size_t k) {
    return j + series->polar >= k && j < k + series->regular ? term_at(series, j + series->polar - k) : NULL;
}

/* For one node, or a multiple of four. */
static void roots_of_unity(size_t nodes, double complex *roots) {
    const size_t quarter = nodes / 4;
    roots[0] = 1;
    for (size_t j = 1; j < quarter; j++) {
        const double angle = 2 * M_PI * (double)j / (double)nodes;
        roots[j] = 2 * j > quarter ? xgi_complex(cimag(roots[quarter - j]), creal(roots[quarter - j]))
                                   : xgi_complex(cos(angle), sin(angle));
    }
    for (size_t j = quarter; quarter > 0 && j < nodes; j++)
        roots[j] = xgi_complex(-cimag(roots[j - quarter]), creal(roots[j - quarter]));
}

/* Adds to the sums over the upper half of the circle those over the lower. */
static void add_mirror_image(xgi_laurent *series, double *sizes) {
    const size_t half = series->size * series->size / 2;
    for (size_t e = 0; e < half; e++) {
        sizes[e] = sizes[half + e] = sizes[e] + sizes[half + e];
        for (size_t place = 0; place < series->polar + series->regular; place++) {
            double complex *term = term_at(series, place);
            term[e] += conj(term[half + e]);
            term[half + e] = conj(term[e]);
        }
    }
}

/* Sums K_n radius^n, and finds the size of each entry on the circle. */
static bool integrate(const xgi_analytic *function, size_t nodes, xgi_laurent *series, double *sizes) {
    const size_t area = series->size * series->size;
    double complex roots[MOST_NODES], inverse[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM];
    roots_of_unity(nodes, roots);
    for (size_t j = 0; j < nodes && !(function->mirrored && 2 * j > nodes); j++) {
        function->evaluate(function->context, series->radius * roots[j], inverse);
        if (xgi_invert(series->size, inverse, NULL) == 0)
            return false;
        const double share = (function->mirrored && (j == 0 || 2 * j == nodes) ? 0.5 : 1) / (double)nodes;
        for (size_t e = 0; e < area; e++)
            sizes[e] += share * xgi_magnitude(inverse[e]);
        size_t turn = j * series->polar % nodes;
        for (size_t place = 0; place < series->polar + series->regular; place++) {
            const double complex weight = share * roots[turn];
            double complex *term = term_at(series, place);
            for (size_t e = 0; e < area; e++)
                term[e] += xgi_times(weight, inverse[e]);
            turn = turn >= j ? turn - j : turn + nodes - j;
        }
    }
    if (function->mirrored)
        add_mirror_image(series, sizes);
    return true;
}

static bool leading_term_matters(const xgi_laurent *series, size_t zeros) {
    const double beyond = series->polar > zeros ? pow(series->radius, (double)(series->polar - zeros)) : 1;
    for (size_t e = 0; e < series->size * series->size; e++)
        if (xgi_magnitude(series->terms[e]) > fmax(NOISE, NEGLIGIBLE / beyond) * series->column_sizes[e % series->size])
            return true;
    return false;
}

static void finish(xgi_laurent *series, size_t zeros, const double *sizes) {
    const size_t area = series->size * series->size;
    for (size_t e = 0; e < area; e++)
        series->column_sizes[e % series->size] = fmax(series->column_sizes[e % series->size], sizes[e]);
    for (; series->polar > 1 && !leading_term_matters(series, zeros); series->polar--)
        series->terms += area;
    size_t held = series->polar;
    for (size_t place = 0; place < series->polar + series->regular; place++) {
        const double scale = pow(series->radius, (double)series->polar - (double)place);
        double complex *term = term_at(series, place);
        for (size_t e = 0; e < area; e++) {
            term[e] = xgi_magnitude(term[e]) > 0.2 * NOISE * sizes[e] ? scale * term[e] : 0;
            held = term[e] != 0 ? xgi_larger(held, place + 1) : held;
        }
    }
    series->regular = held - series->polar;
}

bool xgi_laurent_new(xgi_arena *arena, const xgi_analytic *function, xgi_annulus annulus, size_t most_polar,
                     size_t regular, xgi_laurent *series) {
    const size_t size = function->size;
    const size_t tail = annulus.inner > 0 ? (size_t)(log(NEGLIGIBLE) / log(fmin(annulus.inner, 0.5))) : 0;
    *series = (xgi_laurent){.size = size, .polar = xgi_smaller(annulus.zeros + tail, most_polar), .regular = regular};
    size_t nodes = 1;
    if (series->polar > 0 || regular > 1) {
        series->radius = fmax(annulus.outer * (regular > 4 ? 0.5 : 0.25), sqrt(annulus.inner * annulus.outer));
        const double needed = log(NEGLIGIBLE) / log(fmin(series->radius / annulus.outer, 0.99));
        nodes = xgi_smaller(((size_t)needed + annulus.zeros + regular + 3) / 4 * 4, MOST_NODES);
    }
    series->terms = XGI_NEW(arena, double complex, (series->polar + regular) * size * size);
    double *sizes = XGI_NEW(arena, double, (size * size));
    if (!series->terms || !sizes)
        return false;
    if (!integrate(function, nodes, series, sizes))
        return XGI_FAIL(arena->error, "corner analysis: a matrix is singular away from its zeros");
    finish(series, annulus.zeros, sizes);
    return true;
}

/* Column j of block column q of the Hankel matrix, in units of the radius. */
static void hankel_column(const xgi_laurent *series, size_t q, size_t j, double complex *column) {
    for (size_t l = 0; l + q < series->polar; l++) {
        const double complex *term = xgi_laurent_term(series, 0, l + q + 1);
        const double scale = 1 / (pow(series->radius, (double)(l + q + 1)) * series->column_sizes[j]);
        for (size_t i = 0; i < series->size; i++)
            column[l * series->size + i] = scale * term[i * series->size + j];
    }
}

static bool allows(xgi_load load, size_t power) {
    return load == XGI_LOAD_ANY || load == (power == 0 ? XGI_LOAD_CONSTANT : XGI_LOAD_VANISHING);
}

xgi_vectors xgi_laurent_chains(xgi_arena *arena, const xgi_laurent *series, size_t rank, const xgi_load *loads) {
    const size_t length = series->polar * series->size;
    xgi_vectors chains = {0, length, XGI_NEW(arena, double complex, (length * length))};
    if (!chains.entries)
        return chains;
    for (size_t q = 0; q < xgi_smaller(series->polar, rank + 1); q++)
        for (size_t j = 0; j < series->size; j++)
            if (!loads || allows(loads[j], q))
                hankel_column(series, q, j, xgi_vector_at(chains, chains.count++));
    chains.count = xgi_orthogonalise(chains, 0, rank, 0, length, INDEPENDENT);
    for (size_t l = 1; l < series->polar; l++) {
        const double scale = pow(series->radius, (double)l);
        for (size_t v = 0; v < chains.count; v++)
            for (size_t i = 0; i < series->size; i++)
                xgi_vector_at(chains, v)[l * series->size + i] *= scale;
    }
    chains.count = xgi_orthogonalise(chains, 0, rank, 0, length, 0);
    return chains;
}
