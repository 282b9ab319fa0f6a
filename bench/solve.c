/* Our side of bench/run: declares a problem, solves it and evaluates its answer, and prints the time for all that:
 * the least of up to RUNS runs. The points on the command line follow EXTRA random ones in the L-shape, whose values
 * are not printed. */
#include "peak_memory.h"
#include "problems.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

typedef struct {
    double seconds, evaluation_seconds;
    size_t rows, columns, entries;
    double *values;
} report;

static void print_report(const report *self, size_t first, size_t count) {
    printf("{\"seconds\": %g, \"evaluation_seconds\": %g, \"megabytes\": %g, ", self->seconds, self->evaluation_seconds,
           peak_megabytes());
    printf("\"rows\": %zu, \"columns\": %zu, \"values\": [", self->rows, self->columns);
    for (size_t k = first * self->entries; k < count * self->entries; k++)
        printf("%s%.17g", k > first * self->entries ? ", " : "", self->values[k]);
    puts("]}");
}

/* Replaces the report's values, and lowers its times. */
static bool run(const char *name, double tolerance, size_t count, const double *points, report *best) {
    const double start = omp_get_wtime();
    benchmark work = benchmark_new(name);
    if (!work.problem) {
        fprintf(stderr, "no problem is named %s\n", name);
        return false;
    }
    work.options.tolerance = tolerance;
    xg_solution *solution = xg_solve(work.problem, &work.options);
    const size_t entries = xg_rows(work.answer);
    free(best->values);
    double *values = best->values = solution ? malloc(count * entries * sizeof *values) : NULL;
    const double solved = omp_get_wtime();
    const bool done = values && xg_solution_values(solution, work.answer, count, points, values) == count;
    const double end = omp_get_wtime();
    const xg_stage *last = xg_solution_stage(solution, xg_solution_stage_count(solution) - 1);
    if (done)
        *best = (report){fmin(best->seconds, end - start),
                         fmin(best->evaluation_seconds, end - solved),
                         last->rows,
                         last->columns,
                         entries,
                         values};
    else
        fprintf(stderr, "%s\n", solution ? "some points got no value" : xg_problem_error(work.problem));
    xg_solution_free(solution);
    xg_problem_free(work.problem);
    return done;
}

int main(int argc, char **argv) {
    const size_t given = argc > 5 ? (size_t)(argc - 5) / 2 : 0, extra = given ? strtoul(argv[4], NULL, 10) : 0;
    double *points = given && extra < SIZE_MAX / 64 ? calloc(extra + given, 2 * sizeof *points) : NULL;
    if (!points) {
        fprintf(stderr, "usage: %s PROBLEM TOLERANCE RUNS EXTRA X Y [X Y]...\n", argv[0]);
        return 2;
    }
    unsigned short random[3] = {1, 2, 3};
    for (size_t k = 0; k < 2 * extra; k += 2)
        do {
            points[k] = 2 * erand48(random) - 1;
            points[k + 1] = 2 * erand48(random) - 1;
        } while (points[k] < 0 && points[k + 1] < 0);
    for (size_t k = 0; k < 2 * given; k++)
        points[2 * extra + k] = strtod(argv[5 + k], NULL);
    report best = {.seconds = INFINITY, .evaluation_seconds = INFINITY};
    const double deadline = omp_get_wtime() + 2;
    size_t runs = strtoul(argv[3], NULL, 10);
    bool done;
    do
        done = run(argv[1], strtod(argv[2], NULL), extra + given, points, &best);
    while (done && runs-- > 1 && omp_get_wtime() < deadline);
    if (done)
        print_report(&best, extra, extra + given);
    free(best.values);
    free(points);
    return !done;
}
