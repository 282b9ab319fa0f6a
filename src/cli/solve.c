/* xgnn solve */
#include "command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EXPONENTS = 20, MOST_STAGES = 10000 };

typedef struct {
    size_t count;
    double real[MOST_EXPONENTS], imag[MOST_EXPONENTS];
} corner_exponents;

typedef struct {
    const arguments *given;
    xg_script *script;
    size_t exponent_count; /* of each corner */
    bool has_exact;        /* whether the file has `let exact`, the true value of the first unknown */
    xg_expr exact;
    xg_solution *saved; /* whose training goes on */
    double errors[MOST_STAGES];
} job;

/* As where the arcs of a round hole meet, or the same condition goes on along a straight line. */
static bool is_smooth(xg_corner corner, const corner_exponents *found) {
    bool smooth = fabs(xg_corner_opening(corner) - M_PI) < 1e-9;
    for (size_t k = 0; k < found->count; k++)
        smooth &= hypot(found->real[k] - round(found->real[k]), found->imag[k]) < 1e-6;
    return smooth;
}

static void print_corner(FILE *stream, const xg_solution *solution, xg_corner corner, const corner_exponents *found) {
    double real[MOST_EXPONENTS] = {0}, imag[MOST_EXPONENTS] = {0};
    const position_text place = describe_position(corner);
    const size_t intensities = xg_solution_intensities(solution, corner, found->count, real, imag);
    for (size_t k = 0; k < found->count; k++) {
        if (k == 0)
            fprintf(stream, "%-20s %7.6g  ", place.text, xg_corner_opening(corner) * 180 / M_PI);
        else
            fprintf(stream, "%30s", "");
        const int length = print_complex(stream, true, found->real[k], found->imag[k]);
        fprintf(stream, "%*s", length < 36 ? 36 - length : 1, "");
        if (k < intensities && !isnan(real[k]))
            print_complex(stream, false, real[k], imag[k]);
        else
            fputs(k < intensities ? "undefined" : "not found", stream);
        fputc('\n', stream);
    }
}

static void print_corners(FILE *stream, const job *work, const xg_solution *solution) {
    xg_problem *problem = xg_script_problem(work->script);
    size_t printed = 0;
    for (size_t k = 0; k < xg_corner_count(xg_problem_domain(problem)); k++) {
        const xg_corner corner = xg_vertex(xg_problem_domain(problem), k);
        corner_exponents found;
        found.count = xg_solution_exponents(solution, corner, work->exponent_count, found.real, found.imag);
        if (found.count == 0 || is_smooth(corner, &found))
            continue;
        if (printed++ == 0)
            fprintf(stream, "\n%-20s %7s  exponent of %-23s %s\n", "corner", "degrees",
                    xg_problem_unknown(problem, 0).name, "intensity factor");
        print_corner(stream, solution, corner, &found);
    }
    if (printed > 0)
        fputc('\n', stream);
    fflush(stream);
    if (xg_solution_error(solution))
        complain("warning: %s", xg_solution_error(solution));
}

static bool find_exact(job *work) {
    size_t count;
    const xg_named *names = xg_script_names(work->script, &count);
    const xg_named first = xg_problem_unknown(xg_script_problem(work->script), 0);
    for (size_t k = 0; k < count; k++) {
        if (strcmp(names[k].name, "exact") != 0)
            continue;
        work->has_exact = true;
        work->exact = names[k].value;
        if (xg_rows(work->exact) != xg_rows(first.value) || xg_columns(work->exact) != 1)
            return complain("%s: 'exact' must have the shape of %s", work->given->file, first.name);
    }
    return true;
}

static xg_expr error_of(const job *work) {
    return xg_sub(xg_problem_unknown(xg_script_problem(work->script), 0).value, work->exact);
}

/* In the L2 norm. */
static double relative_error(const job *work, const xg_solution *solution) {
    return xg_solution_rms(solution, error_of(work), NULL) / xg_solution_rms(solution, work->exact, NULL);
}

static int show_progress(const xg_stage *stage, void *context) {
    job *work = context;
    const bool measured = work->has_exact && stage->index <= MOST_STAGES;
    if (measured)
        work->errors[stage->index - 1] = relative_error(work, stage->solution);
    if (work->given->quiet)
        return was_interrupted();
    fprintf(stderr, "stage %2zu  %6.2f s  %5zu columns  estimate %.2e", stage->index, stage->seconds, stage->columns,
            stage->estimate);
    if (measured)
        fprintf(stderr, "  error %.2e", work->errors[stage->index - 1]);
    for (size_t k = 0; k < stage->parameter_count; k++)
        fprintf(stderr, "  %s %.10g", xg_problem_parameter(xg_script_problem(work->script), k).name,
                stage->parameters[k]);
    fputc('\n', stderr);
    return was_interrupted();
}

static int poll_interrupt(void *context) {
    (void)context;
    return was_interrupted();
}

static void print_trace(const char *line, void *context) {
    (void)context;
    fprintf(stderr, "trace: %s\n", line);
}

/* Of the published method's trace, the progress within a stage. */
static void print_epochs(const char *line, void *context) {
    (void)context;
    if (strstr(line, "epoch"))
        fprintf(stderr, "%s\n", line);
}

/* A run of the published method that was cut short goes on with its training. Any other solution is the guess. */
static bool resume(job *work, xg_problem *problem, xg_options *options) {
    const char *path = work->given->resume;
    xg_message error;
    xg_problem *saved_problem;
    if (!(work->saved = xg_solution_load(path, &saved_problem, &error)))
        return complain("%s", error.text);
    xg_problem_free(saved_problem);
    const xg_stop stop = xg_solution_stop(work->saved);
    if (options->method != XG_ADAPTIVE && (stop == XG_CANCELLED || stop == XG_TIME_LIMIT)) {
        options->resume = work->saved;
        return true;
    }
    xg_start_from(problem, work->saved);
    xg_solution_free(work->saved);
    work->saved = NULL;
    return !xg_problem_error(problem) || complain("%s: %s", path, xg_problem_error(problem));
}

static int draw(const job *work, const requests *wanted, const xg_solution *solution) {
    const bool measured = work->has_exact && xg_solution_stage_count(solution) <= MOST_STAGES;
    xg_figure *figure = draw_pictures(work->given, wanted, solution, measured ? work->errors : NULL);
    if (!figure)
        return finish_pictures(work->given, figure);
    xg_plot_residual(figure, solution);
    save_picture(figure, work->given, wanted, RESIDUAL);
    if (xg_script_options(work->script, NULL)->method != XG_ADAPTIVE) {
        xg_plot_basis(figure, solution, XG_WHOLE, wanted->fields[0].value);
        save_picture(figure, work->given, wanted, BASIS);
    }
    if (work->has_exact) {
        xg_plot_field(figure, solution, error_of(work), XG_LOG_SCALE, "error");
        save_picture(figure, work->given, wanted, ERROR);
    }
    return finish_pictures(work->given, figure);
}

static int solve(job *work, const requests *wanted) {
    const arguments *given = work->given;
    xg_options options;
    if (!read_options(given, work->script, &options) || (given->resume && !resume(work, wanted->problem, &options)))
        return BAD_INPUT;
    const int refusal = check_files(given, work->script, wanted);
    if (refusal != SUCCESS)
        return refusal;
    options.progress = show_progress;
    options.interrupt = poll_interrupt;
    options.trace = given->trace ? print_trace : options.method != XG_ADAPTIVE && !given->quiet ? print_epochs : NULL;
    options.context = work;
    catch_interrupt();
    xg_solution *solution = xg_solve(wanted->problem, &options);
    if (!solution) {
        complain("%s: %s", given->file, xg_problem_error(wanted->problem));
        return BAD_INPUT;
    }
    FILE *stream = summary_stream(given);
    print_outcome(stream, solution, wanted->problem);
    if (work->has_exact)
        fprintf(stream, "relative L2 error %.2e\n", relative_error(work, solution));
    print_corners(stream, work, solution);
    const int written = write_outputs(given, wanted, solution), drawn = draw(work, wanted, solution);
    const int stopped = xg_solution_converged(solution) ? SUCCESS : was_interrupted() ? INTERRUPTED : NOT_CONVERGED;
    xg_solution_free(solution);
    return written ? written : drawn ? drawn : stopped;
}

int run_solve(const arguments *given) {
    job work = {.given = given, .script = open_script(given), .exponent_count = 2};
    requests wanted = {0};
    int code = BAD_INPUT;
    if (work.script && read_whole("count", given->count, 0, MOST_EXPONENTS, &work.exponent_count) &&
        find_exact(&work)) {
        size_t count;
        const xg_named *names = xg_script_names(work.script, &count);
        if (read_requests(given, xg_script_problem(work.script), count, names, &wanted))
            code = solve(&work, &wanted);
    }
    xg_solution_free(work.saved);
    free_requests(&wanted);
    xg_script_free(work.script);
    return code;
}
