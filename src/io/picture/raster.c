/* The range of a raster's colours, and its level lines by marching squares. */
#include "io/picture/figure.h"

#include <math.h>
#include <stdlib.h>

enum { CONTOURS = 16, MOST_DECADES = 10, REACH = 2 };

/* The share of the cells at each end that a singularity may push out of the range. */
static const double TAIL = 0.003;

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static void fit_linear(xgi_panel *panel, double least, double low, double high, double greatest) {
    xgi_axis *bar = &panel->bar;
    const double bulk = high - low;
    bar->low = bulk > 0 && low - least > 0.5 * bulk ? low : least;
    bar->high = bulk > 0 && greatest - high > 0.5 * bulk ? high : greatest;
    const double size = fmax(fabs(bar->low), fabs(bar->high));
    if (bar->low > 0 && bar->low < 0.05 * bar->high)
        bar->low = 0;
    panel->diverging = fmin(-bar->low, bar->high) > 0.2 * size;
    if (panel->diverging) {
        bar->low = -size;
        bar->high = size;
    } else if (bar->high - bar->low <= 1e-12 * size) {
        bar->low -= size > 0 ? 0.1 * size : 1;
        bar->high += size > 0 ? 0.1 * size : 1;
    }
}

/* A logarithmic range leaves out the depths where a field passes through zero. */
static void fit_logarithmic(xgi_axis *bar, double low, double greatest) {
    bar->high = greatest;
    bar->low = fmin(fmax(low, greatest - MOST_DECADES), greatest - XGI_LEAST_DECADES);
}

void xgi_fit_colours(xgi_arena *arena, xgi_panel *panel) {
    xgi_arena scratch = {.error = arena->error};
    double *values = panel->raster.values;
    const size_t size = panel->raster.columns * panel->raster.rows;
    double *sorted = XGI_NEW(&scratch, double, size + 1);
    size_t count = 0;
    for (size_t k = 0; sorted && k < size; k++) {
        values[k] = panel->bar.logarithmic ? log10(values[k]) : values[k];
        if (isfinite(values[k]))
            sorted[count++] = values[k];
    }
    if (sorted) {
        qsort(sorted, count, sizeof *sorted, ascending);
        const size_t last = count > 0 ? count - 1 : 0, tail = (size_t)(TAIL * (double)count);
        if (panel->bar.logarithmic)
            fit_logarithmic(&panel->bar, sorted[4 * tail], sorted[last]);
        else
            fit_linear(panel, sorted[0], sorted[tail], sorted[last - tail], sorted[last]);
        panel->exceeded[0] = sorted[0] < panel->bar.low;
        panel->exceeded[1] = sorted[last] > panel->bar.high;
    }
    xgi_arena_clear(&scratch);
}

double xgi_nearby_value(const xgi_raster *raster, size_t column, size_t row) {
    for (size_t reach = 0; reach <= REACH; reach++)
        for (size_t j = row < reach ? 0 : row - reach; j <= row + reach && j < raster->rows; j++)
            for (size_t i = column < reach ? 0 : column - reach; i <= column + reach && i < raster->columns; i++)
                if (!isnan(raster->values[j * raster->columns + i]))
                    return raster->values[j * raster->columns + i];
    return NAN;
}

/* The pieces of one level in the square between the centres of four cells. */
static bool add_crossings(xgi_arena *arena, const xgi_panel *panel, size_t column, size_t row, const double *corners,
                          double level, xgi_polyline *line) {
    static const double offsets[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    const xgi_axis *x = &panel->axes[0], *y = &panel->axes[1];
    for (size_t k = 0, found = 0; k < 4; k++) {
        const double from = corners[k], to = corners[(k + 1) % 4];
        if ((from < level) == (to < level))
            continue;
        const double t = (level - from) / (to - from);
        const double i = (double)column + 0.5 + offsets[k][0] + t * (offsets[k + 1][0] - offsets[k][0]);
        const double j = (double)row + 0.5 + offsets[k][1] + t * (offsets[k + 1][1] - offsets[k][1]);
        if (!xgi_add_point(arena, line, x->low + (x->high - x->low) * i / (double)panel->raster.columns,
                           y->low + (y->high - y->low) * j / (double)panel->raster.rows) ||
            (++found % 2 == 0 && !xgi_add_point(arena, line, NAN, NAN)))
            return false;
    }
    return true;
}

void xgi_add_contours(xg_figure *figure, xgi_panel *panel) {
    const xgi_raster *raster = &panel->raster;
    const double step = xgi_round_step((panel->bar.high - panel->bar.low) / CONTOURS);
    const double first = ceil(panel->bar.low / step + 0.2);
    xgi_polyline line = {0};
    for (size_t row = 0; row + 1 < raster->rows; row++)
        for (size_t column = 0; column + 1 < raster->columns; column++) {
            const double *low = raster->values + row * raster->columns + column, *high = low + raster->columns;
            const double corners[] = {low[0], low[1], high[1], high[0]};
            if (!isfinite(low[0] + low[1] + high[0] + high[1]))
                continue;
            for (size_t k = 0; k <= CONTOURS && (first + (double)k + 0.2) * step < panel->bar.high; k++)
                if (!add_crossings(&figure->arena, panel, column, row, corners, (first + (double)k) * step, &line))
                    return;
        }
    if (line.count < raster->columns * raster->rows) /* else the field is noise */
        xgi_add_trace(figure, panel, (xgi_trace){line, .colour = {0.12, 0.12, 0.12}, .width = 0.3, .opacity = 0.7});
}
