/* Solves the problem file NAME.xgnn, checks its first unknown against NAME.csv, and prints one line of JSON. The time
 * is from reading the file to the end of the solve, and the memory is the peak of the first solve. */
#include "peak_memory.h"
#include "samples.h"

#include <math.h>
#include <omp.h>
#include <time.h>
#include <unistd.h>
#include <xgnn/io.h>

static const char usage[] = "usage: measure [OPTION]... NAME.xgnn\n"
                            "  -t THREADS    1 by default\n"
                            "  -e TOLERANCE  1e-8 by default\n"
                            "  -l SECONDS    the time limit of each solve; none by default\n"
                            "  -r RUNS       keep the least time of so many; none starts after 2 s\n"
                            "  -p POINTS     also time the evaluation at so many random points\n";

enum { REPEAT_SECONDS = 2 };

typedef struct {
    const char *path;
    size_t runs, points;
    xg_options options;
} request;

static bool parse(int argc, char **argv, request *self) {
    *self = (request){.runs = 1, .options = {.tolerance = 1e-8, .threads = 1}};
    for (int letter; (letter = getopt(argc, argv, "t:e:l:r:p:")) != -1;) {
        if (letter == '?')
            return false;
        char *end;
        const double value = strtod(optarg, &end);
        if (*end || !(value > 0 && value <= 1e9) || (strchr("trp", letter) && value != floor(value)))
            return false;
        if (letter == 't')
            self->options.threads = (size_t)value;
        else if (letter == 'e')
            self->options.tolerance = value;
        else if (letter == 'l')
            self->options.time_limit = value;
        else if (letter == 'r')
            self->runs = (size_t)value;
        else
            self->points = (size_t)value;
    }
    self->path = argv[optind];
    const char *suffix = optind == argc - 1 ? strrchr(self->path, '.') : NULL;
    return suffix && strcmp(suffix, ".xgnn") == 0;
}

typedef struct {
    xg_script *script;
    xg_solution *solution;
    xg_expr field;
    double seconds, cpu_seconds, megabytes;
} result;

static void release(const result *self) {
    xg_solution_free(self->solution);
    xg_script_free(self->script);
}

/* Replaces the solution, and lowers the times. */
static bool solve(const request *work, result *best) {
    release(best);
    xg_message error;
    const clock_t cpu_start = clock();
    const double start = omp_get_wtime();
    best->script = xg_script_read(work->path, &error);
    xg_problem *problem = best->script ? xg_script_problem(best->script) : NULL;
    best->solution = problem ? xg_solve(problem, &work->options) : NULL;
    best->seconds = fmin(best->seconds, omp_get_wtime() - start);
    best->cpu_seconds = fmin(best->cpu_seconds, (double)(clock() - cpu_start) / CLOCKS_PER_SEC);
    if (!best->solution) {
        fprintf(stderr, "%s\n", problem ? xg_problem_error(problem) : error.text);
        return false;
    }
    best->field = xg_problem_unknown(problem, 0).value;
    best->megabytes = fmin(best->megabytes, peak_megabytes());
    if (xg_problem_dimension(problem) == 2)
        return true;
    fprintf(stderr, "%s: the problem is not plane\n", work->path);
    return false;
}

/* Uniform in the part of the samples' bounding box where the solution has values. */
static bool draw_points(const result *solved, const samples *known, size_t count, double *points) {
    enum { BATCH = 4096 };
    static double drawn[2 * BATCH], values[MOST_ENTRIES * BATCH];
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t k = 0; k < 2 * known->count; k++) {
        low[k % 2] = fmin(low[k % 2], known->points[k]);
        high[k % 2] = fmax(high[k % 2], known->points[k]);
    }
    unsigned short random[3] = {1, 2, 3};
    for (size_t kept = 0; kept < count;) {
        for (size_t k = 0; k < sizeof drawn / sizeof *drawn; k++)
            drawn[k] = low[k % 2] + (high[k % 2] - low[k % 2]) * erand48(random);
        if (xg_solution_values(solved->solution, solved->field, BATCH, drawn, values) == 0)
            return false;
        for (size_t k = 0; k < BATCH && kept < count; k++)
            if (!isnan(values[k * known->entries]))
                memcpy(points + 2 * kept++, drawn + 2 * k, 2 * sizeof *drawn);
    }
    return true;
}

/* The least time for one call at the random points, or NaN on failure. */
static double evaluation_seconds(const request *work, const result *solved, const samples *known) {
    const size_t count = work->points;
    double *points = malloc(2 * count * sizeof *points), *values = malloc(known->entries * count * sizeof *values);
    bool done = points && values && draw_points(solved, known, count, points);
    double least = INFINITY;
    const double deadline = omp_get_wtime() + REPEAT_SECONDS;
    for (size_t run = 0; done && run < work->runs && omp_get_wtime() < deadline; run++) {
        const double start = omp_get_wtime();
        done = xg_solution_values(solved->solution, solved->field, count, points, values) == count;
        least = fmin(least, omp_get_wtime() - start);
    }
    free(points);
    free(values);
    return done ? least : NAN;
}

/* Python's JSON reads Infinity, but not C's spellings. */
static void print_number(const char *name, double value) {
    if (isfinite(value))
        printf("\"%s\": %g, ", name, value);
    else
        printf("\"%s\": Infinity, ", name);
}

static bool report(const request *work, const result *solved, const samples *known) {
    if (xg_rows(solved->field) != known->entries) {
        fprintf(stderr, "%s: the first unknown and the reference values differ in shape\n", work->path);
        return false;
    }
    const double evaluation = work->points ? evaluation_seconds(work, solved, known) : 0;
    if (isnan(evaluation)) {
        fprintf(stderr, "%s: the evaluation at random points failed\n", work->path);
        return false;
    }
    static double values[MOST_ENTRIES * MOST_SAMPLES];
    for (size_t k = 0; k < sizeof values / sizeof *values; k++)
        values[k] = NAN;
    xg_solution_values(solved->solution, solved->field, known->count, known->points, values);
    size_t worst;
    putchar('{');
    print_number("seconds", solved->seconds);
    print_number("cpu_seconds", solved->cpu_seconds);
    print_number("megabytes", solved->megabytes);
    if (work->points)
        print_number("evaluation_seconds", evaluation);
    print_number("estimate", xg_solution_estimate(solved->solution));
    print_number("error", samples_error(known, values, &worst));
    printf("\"worst_point\": [%g, %g], ", known->points[2 * worst], known->points[2 * worst + 1]);
    printf("\"stages\": %zu, ", xg_solution_stage_count(solved->solution));
    printf("\"converged\": %s, ", xg_solution_converged(solved->solution) ? "true" : "false");
    printf("\"stop\": \"%s\"}\n", xg_stop_text(xg_solution_stop(solved->solution)));
    return true;
}

int main(int argc, char **argv) {
    request work;
    if (!parse(argc, argv, &work)) {
        fputs(usage, stderr);
        return 2;
    }
    char table[4096];
    snprintf(table, sizeof table, "%.*s.csv", (int)(strlen(work.path) - strlen(".xgnn")), work.path);
    static samples known;
    if (!samples_read(&known, table))
        return 1;
    omp_set_num_threads((int)work.options.threads);
    result best = {.seconds = INFINITY, .cpu_seconds = INFINITY, .megabytes = INFINITY};
    const double deadline = omp_get_wtime() + REPEAT_SECONDS;
    bool done = solve(&work, &best);
    for (size_t run = 1; done && run < work.runs && omp_get_wtime() < deadline; run++)
        done = solve(&work, &best);
    done = done && report(&work, &best, &known);
    release(&best);
    return !done;
}
