/* Learning one exponent from many random starts: by the published method, or by each of the library's objectives. */
#include "example.h"

typedef struct {
    double value[2], error, uncertainty, estimate, seconds;
    xg_problem *problem;
    xg_solution *solution;
} outcome;

static outcome learn(const example *run, const study *plan, const double *start, xg_options options) {
    xg_expr mask = xg_const(1);
    xg_problem *problem = plan->declare(run, plan, start, &mask);
    options.mask = &mask;
    xg_solution *solution = example_solve(problem, &options);
    const xg_stage *last = xg_solution_stage(solution, xg_solution_stage_count(solution) - 1);
    const xg_stage *stage = run->paper ? xg_solution_stage(solution, 0) : last;
    outcome result = {{stage->parameters[0], stage->parameter_count > 1 ? stage->parameters[1] : 0},
                      .estimate = last->estimate,
                      .seconds = last->seconds,
                      problem,
                      solution};
    result.error = hypot(result.value[0] - plan->exact[0], result.value[1] - plan->exact[1]);
    for (size_t k = 0; k < stage->parameter_count; k++)
        result.uncertainty =
            hypot(result.uncertainty, xg_solution_uncertainty(solution, xg_problem_parameter(problem, k).value));
    return result;
}

static void print_exponent(const study *plan, int digits, const double *value) {
    printf("  %.*f", digits, value[0] + plan->shift);
    if (plan->exact[1] != 0)
        printf(" %+.*fi", digits, value[1]);
}

static int by_size(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* The loss is that of vertex 0, over twice the range of the starts. */
static void draw(const example *run, const study *plan, const char *title, size_t count, xg_solution *const *solutions,
                 xg_problem *problem) {
    const char *real = xg_problem_parameter(problem, 0).name, *imag = xg_problem_parameter(problem, 1).name;
    double low[2], high[2];
    for (size_t part = 0; part < 2; part++) {
        const double margin = (plan->high[part] - plan->low[part]) / 2;
        low[part] = fmax(0.02, plan->low[part] - margin);
        high[part] = plan->high[part] + margin;
    }
    xg_plot_paths(run->figure, count, solutions, real, imag);
    xg_plot_loss(run->figure, xg_vertex(xg_problem_domain(problem), 0), real, imag, low, high);
    char name[96];
    snprintf(name, sizeof name, "%s, %s", plan->name, title);
    save_picture(run->figure, name);
}

/* Returns whether every exponent moved, and the bounds hold. */
static bool run_starts(const example *run, const study *plan, const char *title, xg_options options, bounds allowed) {
    const size_t count = run->starts ? run->starts : run->quick ? 1 + !run->paper : plan->starts;
    double *errors = calloc(count, sizeof *errors), seconds = 0, largest = 0, estimate = 0;
    xg_problem **problems = calloc(count, sizeof(xg_problem *));
    xg_solution **solutions = calloc(count, sizeof(xg_solution *));
    if (!errors || !problems || !solutions) {
        fprintf(stderr, "out of memory\n");
        exit(EXIT_FAILURE);
    }
    unsigned short random[3] = {(unsigned short)(run->seed >> 16), 0x330e, (unsigned short)run->seed};
    bool moved = true;
    size_t covered = 0;
    double bias = 0;
    printf("\n%s: start, end, error, uncertainty\n", title);
    for (size_t k = 0; k < count; k++, options.seed++) {
        double start[2];
        for (size_t part = 0; part < 2; part++)
            start[part] = plan->low[part] + (plan->high[part] - plan->low[part]) * erand48(random);
        const outcome result = learn(run, plan, start, options);
        print_exponent(plan, 4, start);
        print_exponent(plan, 14, result.value);
        printf("  %.1e  %.1e\n", errors[k] = result.error, result.uncertainty);
        covered += result.error <= result.uncertainty;
        bias += (result.value[0] - plan->exact[0]) / (double)count;
        seconds += result.seconds / (double)count;
        moved &= result.value[0] != start[0];
        largest = worse(largest, result.error);
        estimate = worse(estimate, result.estimate);
        problems[k] = result.problem;
        solutions[k] = result.solution;
    }
    qsort(errors, count, sizeof *errors, by_size);
    const double median = (errors[count / 2] + errors[(count - 1) / 2]) / 2;
    printf("%zu starts: errors from %.1e to %.1e, median %.1e; estimates up to %.1e; %.3f s a solve\n", count,
           errors[0], largest, median, estimate, seconds);
    printf("the real part is off by %.1e on average; the uncertainty covers %zu errors\n", bias, covered);
    draw(run, plan, title, count, solutions, problems[0]);
    for (size_t k = 0; k < count; k++)
        example_end(problems[k], solutions[k]);
    free(solutions);
    free(problems);
    free(errors);
    if (!moved)
        fprintf(stderr, "an exponent stayed at its start\n");
    return is_within("the error", run->paper ? median : largest, allowed.error) &&
           is_within("the estimate", estimate, allowed.estimate) && moved &&
           is_within("the share of errors above their uncertainty", 1 - (double)covered / (double)count,
                     run->paper ? 0.1 : 0);
}

bool run_study(const example *run, const study *plan) {
    printf("The exact exponent%s:", plan->shift != 0 ? " of the stream function, one more than the velocity's" : "");
    print_exponent(plan, 14, plan->exact);
    printf("\n");
    xg_options options = example_options(run, plan->published, (xg_options){.tolerance = run->quick ? 1e-5 : 1e-8});
    if (run->paper)
        return run_starts(run, plan, "The published method", options, plan->published_bounds[run->quick]);
    const bool sharp =
        run_starts(run, plan, "By the corner's residual, the default", options, (bounds){1e-10, options.tolerance});
    options.joint_learning = 1;
    return run_starts(run, plan, "By the joint objective", options, (bounds){1e-6, options.tolerance}) && sharp;
}
