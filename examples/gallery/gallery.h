/* What the gallery's programs share: solve with default settings, print results beside their references, count the
 * targets that are missed, and draw the solution if --out asks for it. */
#ifndef XGNN_EXAMPLES_GALLERY_H
#define XGNN_EXAMPLES_GALLERY_H

#include "../pictures.h"

#include <math.h>

#define AT(...) ((const double[]){__VA_ARGS__})

static xg_figure *figure;

/* Runs the program's trials, and returns its exit status. */
static inline int gallery_main(int argc, char **argv, int (*trials)(void)) {
    figure = figure_from_flags(argc, argv);
    const int misses = trials();
    xg_figure_free(figure);
    return misses > 0;
}

typedef struct {
    const char *title;
    xg_problem *problem;
    xg_solution *solution;
    int misses;
} trial;

static inline xg_expr pair(xg_expr a, xg_expr b) {
    return xg_vector(2, (xg_expr[]){a, b});
}

static inline xg_expr square(xg_expr a) {
    return xg_mul(a, a);
}

/* Ends the program if the problem is refused. A solve that does not converge counts as a miss. */
static inline trial solve(const char *title, xg_problem *problem, double tolerance) {
    xg_solution *solution = xg_solve(problem, &(xg_options){.tolerance = tolerance});
    if (!solution) {
        fprintf(stderr, "%s: %s\n", title, xg_problem_error(problem));
        xg_problem_free(problem);
        exit(EXIT_FAILURE);
    }
    printf("%s\n  tolerance %.0e, estimate %.1e: %s\n", title, tolerance, xg_solution_estimate(solution),
           xg_stop_text(xg_solution_stop(solution)));
    for (size_t k = 0; xg_solution_warning(solution, k); k++)
        printf("  warning: %s\n", xg_solution_warning(solution, k));
    plot_unknowns(figure, problem, solution);
    return (trial){title, problem, solution, !xg_solution_converged(solution)};
}

/* Saves the picture, frees the problem and its solution, and returns the number of misses. */
static inline int finish(trial *run) {
    xg_plot_history(figure, run->solution, NULL);
    save_picture(figure, run->title);
    xg_solution_free(run->solution);
    xg_problem_free(run->problem);
    return run->misses;
}

static inline void judge(trial *run, const char *kind, double error, double target) {
    const bool met = error <= target;
    printf("%s %.1e, target %.0e%s\n", kind, error, target, met ? "" : ": MISSED");
    run->misses += !met;
}

static inline void compare(trial *run, const char *label, double value, double reference, double target) {
    printf("  %-22s %19.13g, reference %16.13g: ", label, value, reference);
    judge(run, "error", fabs(value - reference), target);
}

static inline void compare_relative(trial *run, const char *label, double value, double reference, double target) {
    printf("  %-22s %19.13g, reference %16.13g: ", label, value, reference);
    judge(run, "relative error", fabs(value / reference - 1), target);
}

enum { SAMPLES = 10000 };

typedef struct {
    size_t count;
    double points[3 * SAMPLES];
} samples;

/* Equally spaced points in a box, with its faces and its planes of symmetry. */
static inline samples lattice(size_t dimension, const double *low, const double *high) {
    const size_t side = dimension == 1 ? 9999 : dimension == 2 ? 99 : 21;
    samples grid = {.count = (size_t)pow((double)side, (double)dimension)};
    for (size_t k = 0; k < grid.count; k++)
        for (size_t axis = 0, rest = k; axis < dimension; axis++, rest /= side)
            grid.points[k * dimension + axis] =
                low[axis] + (high[axis] - low[axis]) * (double)(rest % side) / (double)(side - 1);
    return grid;
}

/* The largest length of f - exact, over those of the points that lie in the domain or on its boundary. */
static inline void compare_exact(trial *run, const char *label, xg_expr f, xg_expr exact, samples grid, double target) {
    double x[SAMPLES], squares[SAMPLES], largest = 0;
    const size_t inside = xg_solution_values(run->solution, xg_coordinate(run->problem, 0), grid.count, grid.points, x);
    xg_solution_values(run->solution, xg_sum(square(xg_sub(f, exact))), grid.count, grid.points, squares);
    for (size_t k = 0; k < grid.count; k++)
        if (!isnan(x[k]) && (squares[k] > largest || isnan(squares[k])))
            largest = squares[k];
    printf("  %s against the exact solution at %zu points: ", label, inside);
    judge(run, "largest error", inside ? sqrt(largest) : NAN, target);
    char title[32];
    snprintf(title, sizeof title, "error of %s", label);
    xg_plot_field(figure, run->solution, xg_sub(f, exact), XG_LOG_SCALE, title);
}

#endif
