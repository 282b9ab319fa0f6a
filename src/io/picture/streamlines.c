/* Streamlines by farthest-point seeding: each starts as far as can be from the walls and from the earlier ones, so a
 * weak eddy gets as many as a strong one. They follow the direction of the interpolated field, by Runge-Kutta steps of
 * one cell. All lengths are in cells of the raster. */
#include "io/picture/view.h"

#include <complex.h>
#include <math.h>

enum { MOST_LINES = 400, STEPS_PER_POINT = 2 };

/* As shares of the raster's geometric mean side: the widest gap left, and the closest approach. */
static const double SPACING = 0.024, CLOSEST = 0.005;

typedef double complex position;

typedef struct {
    xgi_arena *arena;
    const xgi_panel *panel;
    size_t columns, rows;
    const double *components;
    double *to_line, *to_wall; /* from each cell */
    double side;
    size_t step_count, most_steps;
    position *steps; /* of the line at hand */
    xgi_polyline lines;
} tracer;

static bool direction_at(const tracer *t, position z, position *direction) {
    const double x = creal(z), y = cimag(z);
    if (!(x >= 0 && y >= 0 && x < (double)t->columns - 1 && y < (double)t->rows - 1))
        return false;
    const double s = x - floor(x), u = y - floor(y);
    double parts[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const double *low = t->components + (axis * t->rows + (size_t)y) * t->columns + (size_t)x,
                     *high = low + t->columns;
        parts[axis] = (1 - u) * ((1 - s) * low[0] + s * low[1]) + u * ((1 - s) * high[0] + s * high[1]);
    }
    const double speed = hypot(parts[0], parts[1]);
    *direction = parts[0] / speed + parts[1] / speed * I;
    return speed > 0 && isfinite(speed);
}

/* False at a wall, and at a point of rest, where the stages disagree. */
static bool advance(const tracer *t, double h, position *z) {
    position a, b, c, d;
    if (!direction_at(t, *z, &a) || !direction_at(t, *z + h / 2 * a, &b) || !direction_at(t, *z + h / 2 * b, &c) ||
        !direction_at(t, *z + h * c, &d))
        return false;
    const position mean = (a + 2 * b + 2 * c + d) / 6;
    *z += h * mean;
    return cabs(mean) > 0.8 && direction_at(t, *z, &a);
}

static size_t cell_of(const tracer *t, position z) {
    return (size_t)lround(cimag(z)) * t->columns + (size_t)lround(creal(z));
}

static void emit(tracer *t, position z) {
    const xgi_axis *x = &t->panel->axes[0], *y = &t->panel->axes[1];
    xgi_add_point(t->arena, &t->lines, x->low + (x->high - x->low) * (creal(z) + 0.5) / (double)t->columns,
                  y->low + (y->high - y->low) * (cimag(z) + 0.5) / (double)t->rows);
}

/* Follows the field from the seed, forwards or backwards, and returns whether the line closed. */
static bool follow(tracer *t, position seed, double h) {
    position z = seed;
    bool closed = false;
    emit(t, seed);
    for (size_t k = 1; !closed && k < t->most_steps && advance(t, h, &z); k++) {
        if (t->to_line[cell_of(t, z)] < CLOSEST * t->side)
            break;
        closed = k > 4 && cabs(z - seed) < 1.2;
        t->steps[t->step_count++] = z;
        if (k % STEPS_PER_POINT == 0 && !closed)
            emit(t, z);
    }
    emit(t, closed ? seed : z);
    xgi_add_point(t->arena, &t->lines, NAN, NAN);
    return closed;
}

/* An arrowhead at a point, along the flow. */
static void add_arrow(tracer *t, position z) {
    position direction;
    if (!direction_at(t, z, &direction))
        return;
    const position barb = 0.014 * t->side * direction;
    emit(t, z - barb * (1 - 0.42 * I));
    emit(t, z);
    emit(t, z - barb * (1 + 0.42 * I));
    xgi_add_point(t->arena, &t->lines, NAN, NAN);
}

/* Turns zeros into distances from them, in a sweep each way. */
static void spread(const tracer *t, double *distances) {
    const size_t size = t->columns * t->rows;
    for (size_t backwards = 0; backwards < 2; backwards++)
        for (size_t n = 0; n < size; n++) {
            const size_t column = n % t->columns;
            const size_t earlier[] = {column > 0 ? 1 : 0, t->columns, column > 0 ? t->columns + 1 : 0,
                                      column + 1 < t->columns ? t->columns - 1 : 0};
            double *own = &distances[backwards ? size - 1 - n : n];
            for (size_t k = 0; k < 4; k++) {
                const double through = earlier[k] > n
                                           ? INFINITY
                                           : *(backwards ? own + earlier[k] : own - earlier[k]) + (k < 2 ? 1 : M_SQRT2);
                *own = through < *own ? through : *own;
            }
        }
}

static void measure_walls(const tracer *t) {
    for (size_t k = 0; k < t->columns * t->rows; k++) {
        const size_t column = k % t->columns, row = k / t->columns;
        const bool rim = column == 0 || row == 0 || column + 1 == t->columns || row + 1 == t->rows;
        const double speed = hypot(t->components[k], t->components[t->columns * t->rows + k]);
        t->to_wall[k] = rim || !(speed > 0 && isfinite(speed)) ? 0 : INFINITY;
        t->to_line[k] = INFINITY;
    }
    spread(t, t->to_wall);
}

static bool add_line(tracer *t) {
    size_t best = 0;
    double widest = 0;
    for (size_t k = 0; k < t->columns * t->rows; k++) {
        const double gap = t->to_line[k] < t->to_wall[k] ? t->to_line[k] : t->to_wall[k];
        best = gap > widest ? k : best;
        widest = gap > widest ? gap : widest;
    }
    if (widest < SPACING * t->side && (t->lines.count > 0 || widest == 0))
        return false;
    const size_t row = best / t->columns;
    const position seed = (double)(best % t->columns) + (double)row * I;
    t->step_count = 0;
    if (!follow(t, seed, 1))
        follow(t, seed, -1);
    if ((double)t->step_count > 0.25 * t->side)
        add_arrow(t, seed);
    t->to_line[best] = 0;
    for (size_t k = 0; k < t->step_count; k++)
        t->to_line[cell_of(t, t->steps[k])] = 0;
    spread(t, t->to_line);
    return true;
}

void xgi_add_streamlines(xg_figure *figure, xgi_panel *panel, const double *components) {
    xgi_arena scratch = {.error = &figure->error};
    const size_t columns = panel->raster.columns, rows = panel->raster.rows, most_steps = 3 * (columns + rows);
    tracer t = {.arena = &figure->arena,
                .panel = panel,
                .columns = columns,
                .rows = rows,
                .components = components,
                .to_line = XGI_NEW(&scratch, double, columns *rows),
                .to_wall = XGI_NEW(&scratch, double, columns *rows),
                .side = sqrt((double)(columns * rows)),
                .most_steps = most_steps,
                .steps = XGI_NEW(&scratch, position, 2 * most_steps)};
    if (t.to_line && t.to_wall && t.steps) {
        measure_walls(&t);
        for (size_t k = 0; k < MOST_LINES && !figure->error.failed && add_line(&t);)
            k++;
        xgi_add_trace(figure, panel, (xgi_trace){t.lines, .colour = {0.05, 0.05, 0.1}, .width = 0.5, .opacity = 0.9});
    }
    xgi_arena_clear(&scratch);
}
