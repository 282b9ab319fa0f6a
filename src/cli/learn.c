/* xgnn learn. The starts are a Latin hypercube: each parameter starts once in each of as many equal parts of its range
 * as there are starts. */
#include "command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PARAMETERS = 16, MOST_STARTS = 1000, LONGEST_NAME = 64 };

typedef struct {
    const arguments *given;
    xg_script *script;
    xg_options options;
    size_t count, start_count, solved;
    char names[MOST_PARAMETERS][LONGEST_NAME]; /* copies, which outlive each problem */
    double low[MOST_PARAMETERS], high[MOST_PARAMETERS];
    double starts[MOST_STARTS][MOST_PARAMETERS];
    xg_solution *solutions[MOST_STARTS];
} study;

static bool read_range(study *work, const char *text) {
    const size_t length = strcspn(text, "=");
    double range[2];
    for (size_t j = 0; text[length] && j < work->count; j++) {
        if (strlen(work->names[j]) != length || strncmp(text, work->names[j], length) != 0)
            continue;
        if (!read_numbers("range", text + length + 1, ':', 2, range))
            return false;
        if (!(work->low[j] <= range[0] && range[0] < range[1] && range[1] <= work->high[j]))
            return complain("--range: '%s' must go from low to high, within %g to %g", text, work->low[j],
                            work->high[j]);
        work->low[j] = range[0];
        work->high[j] = range[1];
        return true;
    }
    return complain("--range: expected a parameter's NAME=LOW:HIGH, but found '%s'", text);
}

static bool find_parameters(study *work) {
    xg_problem *problem = xg_script_problem(work->script);
    for (; xg_problem_parameter(problem, work->count).name; work->count++) {
        const xg_named parameter = xg_problem_parameter(problem, work->count);
        double bounds[2];
        if (work->count == MOST_PARAMETERS || strlen(parameter.name) >= LONGEST_NAME)
            return complain("learn takes %d parameters, with names shorter than %d bytes", MOST_PARAMETERS,
                            LONGEST_NAME);
        snprintf(work->names[work->count], LONGEST_NAME, "%s", parameter.name);
        xg_parameter_bounds(parameter.value, bounds);
        work->low[work->count] = bounds[0];
        work->high[work->count] = bounds[1];
    }
    for (size_t k = 0; k < work->given->range.count; k++)
        if (!read_range(work, work->given->range.values[k]))
            return false;
    for (size_t j = 0; j < work->count; j++)
        if (!isfinite(work->high[j] - work->low[j]))
            return complain("%s has no range: add 'from LOW to HIGH' to it, or --range", work->names[j]);
    return work->count > 0 || complain("%s: there is no 'parameter' to learn", work->given->file);
}

static void draw_starts(study *work) {
    const uint64_t seed = (work->options.seed + 1) * 0x9e3779b97f4a7c15U;
    unsigned short state[] = {(unsigned short)(seed >> 16), (unsigned short)(seed >> 32), (unsigned short)(seed >> 48)};
    for (size_t j = 0; j < work->count; j++)
        for (size_t k = 0; k < work->start_count; k++) {
            const double fraction = ((double)k + erand48(state)) / (double)work->start_count;
            const size_t slot = j == 0 ? k : (size_t)(erand48(state) * (double)(k + 1));
            work->starts[k][j] = work->starts[slot][j];
            work->starts[slot][j] = work->low[j] + fraction * (work->high[j] - work->low[j]);
        }
}

static int poll_interrupt(const xg_stage *stage, void *context) {
    (void)stage, (void)context;
    return was_interrupted();
}

static void print_row(const study *work, size_t k) {
    xg_problem *problem = xg_script_problem(work->script);
    const xg_solution *solution = work->solutions[k];
    size_t steps = 0, by_corner = 0;
    xg_solution_path(solution, &steps);
    printf("%zu", k + 1);
    for (size_t j = 0; j < work->count; j++) {
        const xg_expr parameter = xg_problem_parameter(problem, j).value;
        printf(",%.6g,%.14f", work->starts[k][j], xg_solution_value(solution, parameter, NULL));
        by_corner += xg_solution_objective(solution, parameter) == XG_CORNER_OBJECTIVE;
    }
    printf(",%zu,%s,%.2e,%s", steps > 0 ? steps - 1 : 0,
           by_corner == work->count ? "corner"
           : by_corner > 0          ? "both"
                                    : "joint",
           xg_solution_estimate(solution), xg_stop_text(xg_solution_stop(solution)));
    for (size_t j = 0; j < work->count; j++)
        printf(",%.2e", xg_solution_uncertainty(solution, xg_problem_parameter(problem, j).value));
    putchar('\n');
    fflush(stdout);
}

static bool solve_from(study *work, size_t k) {
    const char *names[MOST_PARAMETERS];
    for (size_t j = 0; j < work->count; j++)
        names[j] = work->names[j];
    xg_message error;
    if (!xg_script_set(work->script, work->count, names, work->starts[k], &error))
        return complain("%s", error.text);
    xg_options options = work->options;
    options.seed += k;
    options.progress = poll_interrupt;
    if (!work->given->quiet)
        fprintf(stderr, "start %zu of %zu\n", k + 1, work->start_count);
    xg_solution *solution = work->solutions[k] = xg_solve(xg_script_problem(work->script), &options);
    if (!solution)
        return complain("%s: %s", work->given->file, xg_problem_error(xg_script_problem(work->script)));
    work->solved++;
    print_row(work, k);
    for (size_t w = 0; xg_solution_warning(solution, w); w++)
        complain("start %zu: warning: %s", k + 1, xg_solution_warning(solution, w));
    return true;
}

/* The loss of the first corner that has one. */
static void plot_loss(xg_figure *figure, const study *work) {
    for (size_t k = 0; k < xg_corner_count(xg_problem_domain(xg_script_problem(work->script))); k++) {
        const xg_corner corner = xg_vertex(xg_problem_domain(xg_script_problem(work->script)), k);
        double loss;
        if (xg_corner_loss(corner, 1, work->starts[0], &loss) == 1) {
            xg_plot_loss(figure, corner, work->names[0], work->count == 2 ? work->names[1] : NULL, work->low,
                         work->high);
            return;
        }
        if (!declare_again(work->script))
            return;
    }
}

/* Two parameters are taken as a point of the plane. */
static int plot(const study *work) {
    xg_figure *figure = xg_figure_new(NULL);
    for (size_t j = 0; j < (work->count == 2 ? 1 : work->count); j++)
        xg_plot_paths(figure, work->solved, work->solutions, work->names[j], work->count == 2 ? work->names[1] : NULL);
    if (work->count <= 2)
        plot_loss(figure, work);
    return save_figure(figure, work->given->plot);
}

static int learn(study *work) {
    draw_starts(work);
    fputs("start", stdout);
    for (size_t j = 0; j < work->count; j++)
        printf(",%s at start,%s", work->names[j], work->names[j]);
    fputs(",steps,objective,estimate,stop", stdout);
    for (size_t j = 0; j < work->count; j++)
        printf(",%s uncertainty", work->names[j]);
    putchar('\n');
    catch_interrupt();
    bool converged = true;
    for (size_t k = 0; k < work->start_count && !was_interrupted(); k++) {
        if (!solve_from(work, k))
            return BAD_INPUT;
        converged &= xg_solution_converged(work->solutions[k]) != 0;
    }
    const int drawn = work->given->plot ? plot(work) : SUCCESS;
    return drawn ? drawn : was_interrupted() ? INTERRUPTED : converged ? SUCCESS : NOT_CONVERGED;
}

int run_learn(const arguments *given) {
    study work = {.given = given, .script = open_script(given), .start_count = 12};
    const bool ready = work.script && read_options(given, work.script, &work.options) &&
                       read_whole("starts", given->starts, 1, MOST_STARTS, &work.start_count) && find_parameters(&work);
    int code = ready ? check_files(given, work.script, NULL) : BAD_INPUT;
    code = code == SUCCESS ? learn(&work) : code;
    for (size_t k = 0; k < work.solved; k++)
        xg_solution_free(work.solutions[k]);
    xg_script_free(work.script);
    return code;
}
