/* Learning exponents from the corner alone. A mode solves the homogeneous equations near its corner, so its exponent is
 * a zero of the patch's loss, which Gauss-Newton finds to rounding. No network takes part that could hide the mode.
 *
 * A ridge of the loss need not lie halfway between two zeros, and a descent may end at a minimum that is no zero. So
 * unless the first descent ends close by, others set out from around the start, and the nearest zero wins. */
#include "solver/learning/cluster.h"

#include <math.h>
#include <string.h>

enum { MAX_STEPS = 40, MAX_HALVINGS = 5, MAX_RINGS = 3 };
static const double first_offset = 0.25, rounding = 1e-13, least_slope = 1e-5;

typedef struct {
    size_t steps;
    double *path; /* a row for each step; the last holds the parameters now */
    double loss, degree;
    double *step, *slopes;
} descent;

static double *end_of(const xgi_cluster *self, const descent *run) {
    return run->path + (run->steps - 1) * self->count;
}

static bool measure(xgi_cluster *self, double radius, const double *at, descent *run) {
    run->loss = INFINITY;
    if (!xgi_patch_fill(&self->patch, radius, at))
        return true;
    run->degree = self->patch.degree;
    return xgi_patch_loss(&self->patch, self->arena->error, &run->loss, run->step, run->slopes);
}

/* Writes the next row of the path, without counting it. */
static double *propose(const xgi_cluster *self, const descent *run, double factor, const double *direction) {
    return xgi_propose_step(self, end_of(self, run), factor, direction);
}

/* Ends when no step lowers the loss, or one has gained next to nothing. */
static bool descend(xgi_cluster *self, double radius, descent *run) {
    double *direction = XGI_NEW(self->arena, double, self->count);
    if (!direction || !measure(self, radius, end_of(self, run), run))
        return false;
    for (size_t steps = 0; steps < MAX_STEPS && isfinite(run->loss); steps++) {
        const double before = run->loss, length = xgi_cluster_distance(self, run->step, NULL);
        if (length < 4e-16 * xgi_cluster_distance(self, end_of(self, run), NULL))
            return true;
        memcpy(direction, run->step, self->count * sizeof(double));
        double factor = 1;
        for (size_t k = 0; k < (length < 1e-10 ? 1 : MAX_HALVINGS) && !(run->loss < before); k++) {
            if (!measure(self, radius, propose(self, run, factor, direction), run))
                return false;
            factor /= 2;
        }
        if (!(run->loss < before))
            return measure(self, radius, end_of(self, run), run);
        run->steps++;
        if (run->loss > (1 - 1e-3) * before)
            return true;
    }
    return true;
}

/* As an imaginary part goes to zero its functions turn into logarithms, and the zero is a double one, which rounding
 * blurs. So a parameter that has come close to zero is tried there. */
static bool snap_to_zero(xgi_cluster *self, double radius, descent *run) {
    bool any = false;
    for (size_t k = 0; k < self->count; k++) {
        const double value = end_of(self, run)[k];
        run->step[k] = self->has_parameter[k] && fabs(value) < 1e-3 ? -value : 0;
        any |= run->step[k] != 0;
    }
    if (!any)
        return true;
    const size_t steps = run->steps;
    const double before = run->loss;
    propose(self, run, 1, run->step);
    run->steps++;
    if (!descend(self, radius, run))
        return false;
    if (run->loss <= fmax(1e3 * before, rounding))
        return true;
    run->steps = steps;
    return measure(self, radius, end_of(self, run), run);
}

/* Descends from the start, after a first step of this length in one parameter. */
static bool try_from(xgi_cluster *self, size_t parameter, double offset, descent *run) {
    *run = (descent){.steps = 1,
                     .path = XGI_NEW(self->arena, double, (4 * MAX_STEPS + 6) * self->count),
                     .step = XGI_NEW(self->arena, double, self->count),
                     .slopes = XGI_NEW(self->arena, double, 2 * self->count)};
    if (!run->path || !run->step || !run->slopes)
        return false;
    memcpy(run->path, self->start, self->count * sizeof(double));
    run->step[parameter] = 1;
    propose(self, run, offset, run->step);
    run->steps += offset != 0;
    if (!descend(self, XGI_WIDE_PATCH, run) || !snap_to_zero(self, XGI_WIDE_PATCH, run))
        return false;
    if (run->loss < rounding || run->loss > 0.3)
        return true;
    const size_t steps = run->steps;
    const double wide = run->loss;
    if (!descend(self, XGI_TINY_PATCH, run) || !snap_to_zero(self, XGI_TINY_PATCH, run))
        return false;
    if (run->loss < wide / 10)
        return true;
    run->steps = steps;
    return measure(self, XGI_WIDE_PATCH, end_of(self, run), run);
}

/* From the start to the mode that was found, or infinity. A constant, or a function that grows, is no mode. */
static double distance_to_mode(const xgi_cluster *self, const descent *run) {
    return run->loss < XGI_ZERO_LOSS && run->degree > 1e-3 ? xgi_cluster_distance(self, self->start, end_of(self, run))
                                                           : INFINITY;
}

static bool find_nearest(xgi_cluster *self, descent *best) {
    if (!try_from(self, 0, 0, best))
        return false;
    for (int ring = 0; ring < MAX_RINGS; ring++) {
        const double offset = ldexp(first_offset, ring);
        for (size_t k = 0; k < 2 * self->count && distance_to_mode(self, best) > offset; k++) {
            const double step = k % 2 ? offset : -offset;
            const bool toward_best =
                isfinite(distance_to_mode(self, best)) && step * (end_of(self, best)[k / 2] - self->start[k / 2]) > 0;
            if (!self->has_parameter[k / 2] || toward_best)
                continue;
            descent run;
            if (!try_from(self, k / 2, step, &run))
                return false;
            if (distance_to_mode(self, &run) < distance_to_mode(self, best) - 1e-6)
                *best = run;
        }
    }
    return true;
}

/* At a double zero, such as an imaginary part of 0, the loss grows as the square of the error. */
static double error_of(const xgi_cluster *self, const descent *run, size_t k) {
    const double noise = run->loss + 1e-15 * (1 + xgi_cluster_distance(self, end_of(self, run), NULL));
    const double independent = run->slopes[self->count + k];
    if (!(run->slopes[k] > least_slope))
        return end_of(self, run)[k] == 0 ? 10 * sqrt(noise) : NAN;
    return independent > least_slope ? 10 * noise / independent : INFINITY;
}

/* A parameter that the loss does not depend on is left to the joint objective. */
bool xgi_learn_at_corner(xgi_cluster *self, xgi_lesson *lesson) {
    descent best;
    double *errors = XGI_NEW(self->arena, double, self->count);
    if (!errors || !find_nearest(self, &best))
        return false;
    bool any = false;
    for (size_t k = 0; k < self->count; k++) {
        any |= best.slopes[k] > least_slope;
        errors[k] = self->has_parameter[k] ? error_of(self, &best, k) : NAN;
    }
    if (any && isfinite(distance_to_mode(self, &best)))
        *lesson = (xgi_lesson){best.steps, best.path, errors, best.degree};
    return true;
}
