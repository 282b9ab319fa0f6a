/* Short ways to state and solve the problems that tests share. */
#ifndef XGNN_TESTS_PROBLEMS_H
#define XGNN_TESTS_PROBLEMS_H

#include "support/check.h"

#include <xgnn/xgnn.h>

#define AT(...) ((const double[]){__VA_ARGS__})

static const double lshape_vertices[] = {0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0};
static const double square_vertices[] = {0, 0, 1, 0, 1, 1, 0, 1};

/* x, y and u for -laplacian(u) = 1 on the L-shape, by rational approximation, to 1e-11. */
static const double lshape_values[][3] = {{0.5, 0.5, 0.13105296203056},
                                          {0.1, 0.1, 0.09806646991816},
                                          {0.01, 0.01, 0.02334596305367},
                                          {-0.5, 0.5, 0.10236215765604},
                                          {0.9, 0.9, 0.01550867058168}};

/* A plane problem with one scalar unknown. */
typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_expr u, x, y;
} plane;

static inline plane plane_on(size_t count, const double *vertices) {
    xg_problem *problem = xg_problem_new(2);
    return (plane){problem, xg_polygon(problem, count, vertices), xg_unknown(problem, "u"), xg_coordinate(problem, 0),
                   xg_coordinate(problem, 1)};
}

static inline xg_expr pair(xg_expr a, xg_expr b) {
    return xg_vector(2, (xg_expr[]){a, b});
}

/* -laplacian(u) = 1 with u = 0 on the boundary. */
static inline plane torsion_on(size_t count, const double *vertices) {
    const plane self = plane_on(count, vertices);
    xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    return self;
}

/* r^exponent sin(exponent theta) */
static inline xg_expr wedge_mode(xg_corner corner, xg_expr exponent) {
    return xg_mul(xg_pow(xg_radius(corner), exponent), xg_sin(xg_mul(exponent, xg_angle(corner))));
}

static inline xg_solution *solve(xg_problem *problem, xg_options options) {
    xg_solution *solution = xg_solve(problem, &options);
    if (!solution)
        fail_msg("%s", xg_problem_error(problem));
    return solution;
}

static inline xg_solution *converge(xg_problem *problem, double tolerance) {
    xg_solution *solution = solve(problem, (xg_options){.tolerance = tolerance});
    if (!xg_solution_converged(solution))
        fail_msg("%s, at %.1e", xg_stop_text(xg_solution_stop(solution)), xg_solution_estimate(solution));
    return solution;
}

static inline double lshape_error(const xg_solution *solution, xg_expr u) {
    double error = 0;
    for (size_t k = 0; k < 5; k++) {
        const double gap = fabs(xg_solution_value(solution, u, lshape_values[k]) - lshape_values[k][2]);
        error = gap > error || isnan(gap) ? gap : error;
    }
    return error;
}

static inline void finish(xg_problem *problem, xg_solution *solution) {
    xg_solution_free(solution);
    xg_problem_free(problem);
}

/* Asserts that the problem has failed, at the latest when solved, with a message that holds the words; frees it. */
static inline void assert_refused(xg_problem *problem, const char *words) {
    assert_null(xg_solve(problem, &(xg_options){.max_stages = 2}));
    assert_mentions(xg_problem_error(problem), words);
    xg_problem_free(problem);
}

#endif
