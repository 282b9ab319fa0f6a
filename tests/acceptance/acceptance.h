/* Measures of a solution's true error, and the operators that several acceptance tests declare. */
#ifndef XGNN_TESTS_ACCEPTANCE_H
#define XGNN_TESTS_ACCEPTANCE_H

#include "support/problems.h"

#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { INNER_PROBES = 3000, EDGE_PROBES = 60, MOST_VERTICES = 16 };
enum { MOST_PROBES = INNER_PROBES + MOST_VERTICES * EDGE_PROBES };

/* Points on the chords from each vertex to the next, which crowd to within 1e-6 of both ends, and a Kronecker sequence
 * in the square [-reach, reach]^2. Returns their number. */
static inline size_t probes(xg_region domain, double reach, double *points) {
    const size_t vertices = xg_corner_count(domain);
    assert_true(vertices <= MOST_VERTICES);
    size_t count = 0;
    for (size_t k = 0; k < vertices; k++) {
        double from[2], to[2];
        xg_corner_position(xg_vertex(domain, k), from);
        xg_corner_position(xg_vertex(domain, (k + 1) % vertices), to);
        for (size_t j = 0; j < EDGE_PROBES; j++, count++) {
            const double t = (1 + tanh(1.9 * sinh(4 * (double)j / (EDGE_PROBES - 1) - 2))) / 2;
            for (size_t axis = 0; axis < 2; axis++)
                points[2 * count + axis] = from[axis] + t * (to[axis] - from[axis]);
        }
    }
    for (size_t j = 1; j <= INNER_PROBES; j++, count++) {
        points[2 * count] = reach * (2 * fmod((double)j * 0.7548776662466927, 1) - 1);
        points[2 * count + 1] = reach * (2 * fmod((double)j * 0.5698402909980532, 1) - 1);
    }
    return count;
}

/* max |u - exact| / max |exact| over the probes that lie in the domain; NaN if one of them has no value. */
static inline double true_error(const xg_solution *solution, plane self, xg_expr exact, double reach) {
    double points[2 * MOST_PROBES], values[MOST_PROBES][3], error = 0, size = 0;
    const size_t count = probes(self.domain, reach, points);
    const xg_expr columns = xg_vector(3, (xg_expr[]){self.x, xg_sub(self.u, exact), exact});
    assert_true(xg_solution_values(solution, columns, count, points, values[0]) > 300);
    for (size_t k = 0; k < count; k++) {
        if (isnan(values[k][0]))
            continue;
        if (isnan(values[k][1]))
            return NAN;
        error = fmax(error, fabs(values[k][1]));
        size = fmax(size, fabs(values[k][2]));
    }
    return error / size;
}

/* Asserts that the solve converges, to within the tolerance of the exact solution; frees the problem. */
static inline void assert_solves_to(plane self, xg_expr exact, double reach, double tolerance) {
    xg_solution *solution = converge(self.problem, tolerance);
    assert_below(true_error(solution, self, exact, reach), tolerance);
    finish(self.problem, solution);
}

/* Plane strain with Poisson's ratio 0.3, in units of the shear modulus. */
static inline xg_expr stress(xg_expr u) {
    const xg_expr strain = xg_scale(0.5, xg_add(xg_gradient(u), xg_transpose(xg_gradient(u))));
    return xg_add(xg_scale(2, strain), xg_mul(xg_scale(0.6 / 0.4, xg_divergence(u)), xg_identity(2)));
}

/* A unit square under its own weight, clamped along x = 0 and free elsewhere. */
static inline plane cantilever(void) {
    plane self = {.problem = xg_problem_new(2)};
    self.domain = xg_polygon(self.problem, 4, square_vertices);
    self.u = xg_vector_unknown(self.problem, "u");
    xg_equation(self.domain, xg_divergence(stress(self.u)), pair(xg_const(0), xg_const(1)));
    xg_equation(xg_edges(self.domain, 0, 3), xg_dot(stress(self.u), xg_normal(self.problem)), xg_const(0));
    xg_equation(xg_edge(self.domain, 3), self.u, xg_const(0));
    return self;
}

/* A harmonic w that is positive for |x|, |y| <= 1. If v is harmonic too, div(w^2 grad(v / w)) = 0. */
static inline xg_expr root_conductivity(plane self) {
    return xg_add(xg_const(2), xg_mul(self.x, xg_add(xg_const(0.5), xg_scale(0.4, self.y))));
}

static inline xg_expr variable_diffusion(plane self) {
    const xg_expr w = root_conductivity(self);
    return xg_divergence(xg_mul(xg_mul(w, w), xg_gradient(self.u)));
}

#endif
