/* Exponents against the opening, as a table and as curves. An exponent times its opening changes slowly, so each is
 * joined to the one nearest in that product at the next opening and at the last, which also draws the forks where a
 * complex pair turns real. */
#include "command.h"

#include <math.h>
#include <stdlib.h>

/* In that product, in which one exponent is about pi from the next. */
static const double FARTHEST_JOIN = 0.9;

void print_spectra(const spectra *table, size_t count) {
    fputs("degrees", stdout);
    for (size_t k = 1; k <= count; k++)
        printf(",real %zu,imag %zu", k, k);
    for (size_t row = 0; row < table->angle_count; row++) {
        printf("\n%.10g", table->degrees[row]);
        for (size_t k = row * table->count; k < row * table->count + count; k++)
            printf(",%.12f,%.12f", table->real[k], table->imag[k]);
    }
    putchar('\n');
}

static double distance(const spectra *table, size_t a, size_t b) {
    const double first = table->degrees[a / table->count], second = table->degrees[b / table->count];
    return M_PI / 180 *
           hypot(first * table->real[a] - second * table->real[b], first * table->imag[a] - second * table->imag[b]);
}

/* The entry of the row that is nearest to entry `from`, or SIZE_MAX. */
static size_t nearest(const spectra *table, size_t from, size_t row) {
    size_t best = SIZE_MAX;
    for (size_t k = row * table->count; k < (row + 1) * table->count; k++)
        if (distance(table, from, k) < (best == SIZE_MAX ? FARTHEST_JOIN : distance(table, from, best)))
            best = k;
    return best;
}

static bool are_joined(const spectra *table, size_t a, size_t b) {
    return nearest(table, a, b / table->count) == b || nearest(table, b, a / table->count) == a;
}

/* One curve of the real exponents, or of the complex ones, as segments between gaps. */
static void add_branches(xg_figure *figure, const spectra *table, const double *values, bool complex, double ceiling,
                         double *x, double *y) {
    size_t used = 0;
    for (size_t a = 0; a + table->count < table->angle_count * table->count; a++)
        for (size_t k = 0, row = a / table->count + 1; k < table->count; k++) {
            const size_t b = row * table->count + k;
            const size_t low = table->real[a] < table->real[b] ? a : b, high = a + b - low;
            if ((table->imag[a] != 0 || table->imag[b] != 0) != complex || table->real[low] > ceiling ||
                !are_joined(table, a, b))
                continue;
            const double share = fmin(1, (ceiling - table->real[low]) / (table->real[high] - table->real[low]));
            const double from = table->degrees[low / table->count], to = table->degrees[high / table->count];
            for (size_t j = 0; j < 3; j++, used++) {
                const double t = j < 2 ? (double)j * share : NAN;
                x[used] = from + t * (to - from);
                y[used] = values[low] + t * (values[high] - values[low]);
            }
        }
    if (used > 0)
        xg_plot_curve(figure, used, x, y, XG_LINE, complex ? "complex" : "real");
}

int plot_spectra(const spectra *table, const char *title, const char *path) {
    const size_t size = table->angle_count * table->count, room = 6 * size;
    if (table->count == 0)
        return BAD_INPUT;
    double *x = calloc(2 * room, sizeof *x);
    if (!x) {
        complain("out of memory");
        return CANNOT_WRITE;
    }
    double ceiling = INFINITY; /* below which no exponent is missing at any opening */
    for (size_t row = 1; row <= table->angle_count; row++)
        ceiling = fmin(ceiling, 0.97 * table->real[row * table->count - 1]);
    bool any_complex = false;
    for (size_t k = 0; k < size; k++)
        any_complex |= fabs(table->imag[k]) > 0 && !(table->real[k] > ceiling);
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_axes(figure, title, "opening in degrees", XG_LINEAR_SCALE, "Re λ", XG_LINEAR_SCALE);
    add_branches(figure, table, table->real, false, ceiling, x, x + room);
    add_branches(figure, table, table->real, true, ceiling, x, x + room);
    if (any_complex) {
        const double ends[] = {table->degrees[0], table->degrees[table->angle_count - 1]};
        xg_plot_axes(figure, title, "opening in degrees", XG_LINEAR_SCALE, "Im λ", XG_LINEAR_SCALE);
        xg_plot_curve(figure, 2, ends, (const double[]){0, 0}, XG_LINE, "real");
        add_branches(figure, table, table->imag, true, ceiling, x, x + room);
    }
    free(x);
    return save_figure(figure, path);
}
