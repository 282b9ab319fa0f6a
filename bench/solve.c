/* Our side of bench/run: declares a problem, solves it and evaluates its answer, and prints the time for all that.
 * The points on the command line follow EXTRA random ones in the L-shape, whose values are not printed. */
#include "problems.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Unlike getrusage, this does not count the parent's memory before exec. */
static double peak_megabytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return 0;
    char line[256];
    double kibibytes = 0;
    while (fgets(line, sizeof line, status))
        if (strstr(line, "VmHWM:") == line)
            kibibytes = strtod(line + strlen("VmHWM:"), NULL);
    fclose(status);
    return kibibytes * 1024e-6;
}

static void print_report(const xg_solution *solution, const double *times, size_t count, const double *values) {
    const xg_stage *last = xg_solution_stage(solution, xg_solution_stage_count(solution) - 1);
    printf("{\"seconds\": %g, \"evaluation_seconds\": %g, \"megabytes\": %g, ", times[2] - times[0],
           times[2] - times[1], peak_megabytes());
    printf("\"rows\": %zu, \"columns\": %zu, \"values\": [", last->rows, last->columns);
    for (size_t k = 0; k < count; k++)
        printf("%s%.17g", k > 0 ? ", " : "", values[k]);
    puts("]}");
}

/* Reports the values at the last `shown` points. */
static bool run(const char *name, double tolerance, size_t count, const double *points, size_t shown) {
    double times[3] = {omp_get_wtime()};
    benchmark work = benchmark_new(name);
    if (!work.problem) {
        fprintf(stderr, "no problem is named %s\n", name);
        return false;
    }
    work.options.tolerance = tolerance;
    xg_solution *solution = xg_solve(work.problem, &work.options);
    const size_t entries = xg_rows(work.answer);
    double *values = solution ? malloc(count * entries * sizeof *values) : NULL;
    times[1] = omp_get_wtime();
    const bool done = values && xg_solution_values(solution, work.answer, count, points, values) == count;
    times[2] = omp_get_wtime();
    if (done)
        print_report(solution, times, shown * entries, values + (count - shown) * entries);
    else
        fprintf(stderr, "%s\n", solution ? "some points got no value" : xg_problem_error(work.problem));
    free(values);
    xg_solution_free(solution);
    xg_problem_free(work.problem);
    return done;
}

int main(int argc, char **argv) {
    const size_t given = argc > 4 ? (size_t)(argc - 4) / 2 : 0, extra = given ? strtoul(argv[3], NULL, 10) : 0;
    double *points = given && extra < SIZE_MAX / 64 ? calloc(extra + given, 2 * sizeof *points) : NULL;
    if (!points) {
        fprintf(stderr, "usage: %s PROBLEM TOLERANCE EXTRA X Y [X Y]...\n", argv[0]);
        return 2;
    }
    unsigned short random[3] = {1, 2, 3};
    for (size_t k = 0; k < 2 * extra; k += 2)
        do {
            points[k] = 2 * erand48(random) - 1;
            points[k + 1] = 2 * erand48(random) - 1;
        } while (points[k] < 0 && points[k + 1] < 0);
    for (size_t k = 0; k < 2 * given; k++)
        points[2 * extra + k] = strtod(argv[4 + k], NULL);
    const bool done = run(argv[1], strtod(argv[2], NULL), extra + given, points, given);
    free(points);
    return !done;
}
