#include "solver/solution/record.h"

#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool xgi_note_stage(const xgi_run_record *run, xg_stage stage, const double *parameters) {
    xg_solution *solution = run->solution;
    xg_problem *problem = solution->problem;
    xg_stage *stages = xgi_extend(&problem->arena, solution->stages, solution->stage_count, sizeof *stages);
    stage.parameters = xgi_duplicate(&problem->arena, parameters, problem->parameter_count, sizeof *parameters);
    if (!stages || !stage.parameters)
        return false;
    stage.index = solution->stage_count + 1;
    stage.estimate = solution->estimate;
    stage.seconds = omp_get_wtime() - run->start;
    stage.parameter_count = problem->parameter_count;
    solution->stages = stages;
    stages[solution->stage_count++] = stage;
    return xgi_note_parameters(problem, &solution->path, parameters);
}

bool xgi_note_parameters(xg_problem *problem, xgi_path *path, const double *values) {
    const size_t count = problem->parameter_count, size = count * sizeof *values;
    if (!path || count == 0 || (path->steps > 0 && memcmp(path->values + (path->steps - 1) * count, values, size) == 0))
        return true;
    double *rows = xgi_extend(&problem->arena, path->values, path->steps, size);
    if (!rows)
        return false;
    path->values = rows;
    memcpy(rows + path->steps++ * count, values, size);
    return true;
}

bool xgi_show_stage(const xgi_run_record *run) {
    xg_stage stage = run->solution->stages[run->solution->stage_count - 1];
    stage.solution = run->solution;
    return run->options.progress && run->options.progress(&stage, run->options.context) != 0;
}

void xgi_trace(const xgi_run_record *run, const char *format, ...) {
    if (!run->options.trace)
        return;
    char line[400];
    va_list arguments;
    va_start(arguments, format);
    xgi_format_list(line, sizeof line, format, arguments);
    va_end(arguments);
    run->options.trace(line, run->options.context);
}

static void check_error(const xg_solution *solution, size_t index) {
    xg_problem *problem = solution->problem;
    xgi_parameter *parameter = &problem->parameters[index];
    const double scale = fmax(1, fabs(solution->parameters[index]));
    bool is_exponent = false;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        is_exponent |= xgi_enrichment_has(problem, e, index);
    /* The estimate is of first order, and the functions are far from linear in such a parameter. */
    if (is_exponent && parameter->error > 0.25 * scale)
        parameter->error = INFINITY;
    if ((is_exponent || parameter->sharp) && solution->stop == XG_CONVERGED && parameter->error > 0.01 * scale)
        xgi_warn(
            problem,
            "the solution has converged, but the parameter \"%s\" is uncertain by more than %.1g: other functions or "
            "parameters can make up for it",
            parameter->name, 0.01 * scale);
}

bool xgi_check_parameters(const xg_solution *solution) {
    xg_problem *problem = solution->problem;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const xgi_parameter *parameter = &problem->parameters[k];
        const double value = solution->parameters[k];
        check_error(solution, k);
        if (!parameter->sharp && parameter->low < parameter->high &&
            (value == parameter->low || value == parameter->high))
            xgi_warn(problem, "the parameter \"%s\" ended at %g, an end of its range", parameter->name, value);
        else if (parameter->low < parameter->high && (value < parameter->low || value > parameter->high))
            xgi_warn(problem, "the parameter \"%s\" ended at %g, outside its range", parameter->name, value);
    }
    return xgi_usable(problem);
}
