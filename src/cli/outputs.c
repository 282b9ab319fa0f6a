/* The values and files that solve and eval give of a solution. */
#include "command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool read_fields(const arguments *given, size_t name_count, const xg_named *names, requests *wanted) {
    xg_problem *problem = wanted->problem;
    wanted->field_count = given->field.count;
    while (given->field.count == 0 && xg_problem_unknown(problem, wanted->field_count).name)
        wanted->field_count++;
    wanted->fields = calloc(wanted->field_count + 1, sizeof *wanted->fields);
    wanted->integrands = calloc(given->integral.count + 1, sizeof *wanted->integrands);
    if (!wanted->fields || !wanted->integrands)
        return complain("out of memory");
    for (size_t k = 0; k < wanted->field_count; k++) {
        const char *text = k < given->field.count ? given->field.values[k] : NULL;
        wanted->fields[k] =
            text ? (xg_named){text, xg_formula(problem, text, name_count, names)} : xg_problem_unknown(problem, k);
    }
    for (size_t k = 0; k < given->integral.count; k++) {
        wanted->integrands[k] = xg_formula(problem, given->integral.values[k], name_count, names);
        if (!xg_problem_error(problem) && xg_rows(wanted->integrands[k]) * xg_columns(wanted->integrands[k]) != 1)
            return complain("--integral: expected a scalar, but '%s' is none", given->integral.values[k]);
    }
    return true;
}

static bool read_points_file(const arguments *given, size_t dimension, requests *wanted) {
    const char *names[3] = {"x", "y", "z"};
    char *list = given->columns ? strdup(given->columns) : NULL, *rest = NULL;
    size_t count = given->columns ? 0 : dimension;
    for (char *name = list ? strtok_r(list, ",", &rest) : NULL; name; name = strtok_r(NULL, ",", &rest))
        names[count++ % 3] = name + strspn(name, " ");
    xg_message taken, error;
    if (count == dimension)
        wanted->points = xg_read_table(given->points, dimension, names, &wanted->point_count, &taken, &error);
    free(list);
    if (count != dimension)
        return complain("--columns: expected %zu names or numbers, but found '%s'", dimension, given->columns);
    if (!wanted->points)
        return complain("%s%s", error.text, !given->columns && strstr(error.text, "choose") ? " (--columns)" : "");
    complain("%s: %s", given->points, taken.text);
    return true;
}

/* Only a declared point can be located without a solution. One that no equation uses changes nothing. */
static bool check_inside(const arguments *given, const requests *wanted) {
    const size_t dimension = xg_problem_dimension(wanted->problem), in_file = wanted->point_count - given->at.count;
    for (size_t k = 0; k < wanted->point_count && !xg_problem_error(wanted->problem); k++) {
        const double *point = wanted->points + k * dimension;
        xg_point(xg_problem_domain(wanted->problem), point);
        if (!xg_problem_error(wanted->problem) || !strstr(xg_problem_error(wanted->problem), "outside the domain"))
            continue;
        if (k >= in_file)
            return complain("--at %s: the point is outside the domain", given->at.values[k - in_file]);
        char text[80] = "";
        for (size_t axis = 0, used = 0; axis < dimension; axis++)
            used += (size_t)snprintf(text + used, sizeof text - used, "%s%.15g", axis ? ", " : "", point[axis]);
        return complain("%s: point %zu of %zu, (%s), is outside the domain", given->points, k + 1, in_file, text);
    }
    return true;
}

/* Those of the file come first. */
static bool read_points(const arguments *given, requests *wanted) {
    const size_t dimension = xg_problem_dimension(wanted->problem);
    if (given->columns && !given->points)
        return complain("--columns needs --points");
    if (given->points && !read_points_file(given, dimension, wanted))
        return false;
    double *points = realloc(wanted->points, (wanted->point_count + given->at.count + 1) * dimension * sizeof *points);
    if (!points)
        return complain("out of memory");
    wanted->points = points;
    for (size_t k = 0; k < given->at.count; k++)
        if (!read_numbers("at", given->at.values[k], ',', dimension, points + wanted->point_count++ * dimension))
            return false;
    return wanted->point_count > 0 || !given->csv || complain("--csv needs points: --at or --points");
}

const xg_named *find_flow(const requests *wanted) {
    for (size_t k = 0; xg_problem_dimension(wanted->problem) == 2 && k < wanted->field_count; k++)
        if (xg_rows(wanted->fields[k].value) == 2 && xg_columns(wanted->fields[k].value) == 1)
            return &wanted->fields[k];
    return NULL;
}

static bool read_zoom(const arguments *given, requests *wanted) {
    double point[2];
    if (((given->zoom || given->svg) && !given->out) || (given->zooms && !given->zoom))
        return complain("--svg and --zoom need --out, and --zooms needs --zoom");
    if (!given->zoom)
        return true;
    wanted->zooms = 3;
    if (!read_numbers("zoom", given->zoom, ',', 2, point) || !read_whole("zooms", given->zooms, 1, 16, &wanted->zooms))
        return false;
    wanted->zoom_corner = xg_corner_at(xg_problem_domain(wanted->problem), point);
    return find_flow(wanted) || complain("--zoom needs a plane vector field, such as --field 'curl(psi)'");
}

bool read_requests(const arguments *given, xg_problem *problem, size_t name_count, const xg_named *names,
                   requests *wanted) {
    *wanted = (requests){.problem = problem};
    return read_fields(given, name_count, names, wanted) && read_points(given, wanted) && check_inside(given, wanted) &&
           (xg_problem_error(problem) || read_zoom(given, wanted)) &&
           (!xg_problem_error(problem) || complain("%s", xg_problem_error(problem)));
}

void free_requests(requests *wanted) {
    free(wanted->fields);
    free(wanted->integrands);
    free(wanted->points);
}

static void print_parameter(FILE *stream, const xg_solution *solution, xg_named parameter) {
    const double value = xg_solution_value(solution, parameter.value, NULL);
    const double error = xg_solution_uncertainty(solution, parameter.value);
    const bool is_fitted = !isnan(xg_solution_misfit(solution));
    if (xg_solution_stop(solution) == XG_NOT_UNIQUE && !(is_fitted && isfinite(error))) {
        fprintf(stream, "%s is not learned\n", parameter.name);
        return;
    }
    fprintf(stream, "%s = %.14g, by the %s", parameter.name, value,
            is_fitted                                                                 ? "measurements"
            : xg_solution_objective(solution, parameter.value) == XG_CORNER_OBJECTIVE ? "corner objective"
                                                                                      : "joint objective");
    if (isfinite(error))
        fprintf(stream, is_fitted ? ", with a standard error of %.2g" : ", uncertain by %.1e", error);
    fputs(isinf(error) ? ", with no bound on its error\n" : "\n", stream);
}

void print_outcome(FILE *stream, const xg_solution *solution, xg_problem *problem) {
    const size_t stages = xg_solution_stage_count(solution);
    fprintf(stream, "%s: estimate %.2e after %zu stage%s\n", xg_stop_text(xg_solution_stop(solution)),
            xg_solution_estimate(solution), stages, stages == 1 ? "" : "s");
    for (size_t k = 0; xg_problem_parameter(problem, k).name; k++) {
        const xg_named parameter = xg_problem_parameter(problem, k);
        print_parameter(stream, solution, parameter);
    }
    if (!isnan(xg_solution_misfit(solution)))
        fprintf(stream, "misfit %.6g, as a root mean square\n", xg_solution_misfit(solution));
    fflush(stream);
    for (size_t k = 0; xg_solution_warning(solution, k); k++)
        complain("warning: %s", xg_solution_warning(solution, k));
}

static bool print_integrals(const arguments *given, const requests *wanted, const xg_solution *solution) {
    for (size_t k = 0; k < given->integral.count; k++) {
        const bool earlier = xg_solution_error(solution); /* only the first cause is kept */
        double error;
        const double value = xg_solution_integral_with_error(solution, xg_problem_domain(wanted->problem),
                                                             wanted->integrands[k], &error);
        if (isnan(value))
            return complain("--integral '%s': %s", given->integral.values[k],
                            earlier ? "it cannot be evaluated, or diverges" : xg_solution_error(solution));
        /* The last digit shown is the first that the error can change. */
        const double digits = error > 0 ? floor(log10(fabs(value))) - floor(log10(error)) + 1 : 14;
        fprintf(summary_stream(given), "integral of %s = %.*g\n", given->integral.values[k],
                (int)fmax(1, fmin(14, digits)), value);
        if (error > 1e-6 * fabs(value))
            complain("warning: the integral of %s is known only to within %.1g", given->integral.values[k], error);
    }
    return true;
}

static bool report_failure(const xg_message *error) {
    return is_deferred(error) || complain("%s", error->text);
}

/* One failure does not cost the other outputs. */
int write_outputs(const arguments *given, const requests *wanted, const xg_solution *solution) {
    xg_message error;
    bool written = !given->save || xg_solution_save(solution, given->save, &error) || report_failure(&error);
    written &= !given->json || xg_write_report(solution, given->json, &error) || report_failure(&error);
    written &= !given->history || xg_write_history(solution, given->history, &error) || report_failure(&error);
    written &= !given->vtu || xg_write_vtu(solution, wanted->field_count, wanted->fields, given->vtu, &error) ||
               report_failure(&error);
    const bool sound = print_integrals(given, wanted, solution);
    written &= wanted->point_count == 0 ||
               xg_write_samples(solution, wanted->field_count, wanted->fields, wanted->point_count, wanted->points,
                                given->csv ? given->csv : "-", &error) ||
               report_failure(&error);
    return !written ? CANNOT_WRITE : sound ? SUCCESS : BAD_INPUT;
}
