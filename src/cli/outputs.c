/* The values, files and pictures that solve and eval give of a solution. */
#include "command.h"

#include <ctype.h>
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

/* Those of the file come first. */
static bool read_points(const arguments *given, requests *wanted) {
    const size_t dimension = xg_problem_dimension(wanted->problem);
    xg_message error;
    if (given->points) {
        wanted->points = xg_read_points(given->points, dimension, &wanted->point_count, &error);
        if (!wanted->points)
            return complain("%s", error.text);
    }
    double *points = realloc(wanted->points, (wanted->point_count + given->at.count + 1) * dimension * sizeof *points);
    if (!points)
        return complain("out of memory");
    wanted->points = points;
    for (size_t k = 0; k < given->at.count; k++)
        if (!read_numbers("at", given->at.values[k], ',', dimension, points + wanted->point_count++ * dimension))
            return false;
    return wanted->point_count > 0 || !given->csv || complain("--csv needs points: --at or --points");
}

/* The first field that is a plane vector, or NULL. */
static const xg_named *find_flow(const requests *wanted) {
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
    return read_fields(given, name_count, names, wanted) && read_points(given, wanted) &&
           (xg_problem_error(problem) || read_zoom(given, wanted)) &&
           (!xg_problem_error(problem) || complain("%s", xg_problem_error(problem)));
}

void free_requests(requests *wanted) {
    free(wanted->fields);
    free(wanted->integrands);
    free(wanted->points);
}

FILE *summary_stream(const arguments *given) {
    const char *const paths[] = {given->csv, given->vtu, given->json, given->history, given->save};
    for (size_t k = 0; k < sizeof paths / sizeof *paths; k++)
        if (paths[k] && strcmp(paths[k], "-") == 0)
            return stderr;
    return stdout;
}

void print_outcome(FILE *stream, const xg_solution *solution, xg_problem *problem) {
    const size_t stages = xg_solution_stage_count(solution);
    fprintf(stream, "%s: estimate %.2e after %zu stage%s\n", xg_stop_text(xg_solution_stop(solution)),
            xg_solution_estimate(solution), stages, stages == 1 ? "" : "s");
    for (size_t k = 0; xg_problem_parameter(problem, k).name; k++) {
        const xg_named parameter = xg_problem_parameter(problem, k);
        fprintf(stream, "%s = %.14g, by the %s objective\n", parameter.name,
                xg_solution_value(solution, parameter.value, NULL),
                xg_solution_objective(solution, parameter.value) == XG_CORNER_OBJECTIVE ? "corner" : "joint");
    }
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

static bool are_inside(const requests *wanted, const xg_solution *solution) {
    double *values = calloc(wanted->point_count, sizeof *values);
    const bool inside = values && xg_solution_values(solution, xg_const(0), wanted->point_count, wanted->points,
                                                     values) == wanted->point_count;
    free(values);
    return inside;
}

/* One failure does not cost the other outputs. */
int write_outputs(const arguments *given, const requests *wanted, const xg_solution *solution) {
    xg_message error;
    bool written = !given->save || xg_solution_save(solution, given->save, &error) || complain("%s", error.text);
    written &= !given->json || xg_write_report(solution, given->json, &error) || complain("%s", error.text);
    written &= !given->history || xg_write_history(solution, given->history, &error) || complain("%s", error.text);
    written &= !given->vtu || xg_write_vtu(solution, wanted->field_count, wanted->fields, given->vtu, &error) ||
               complain("%s", error.text);
    bool sound = print_integrals(given, wanted, solution);
    if (wanted->point_count > 0 && !xg_write_samples(solution, wanted->field_count, wanted->fields, wanted->point_count,
                                                     wanted->points, given->csv ? given->csv : "-", &error))
        *(are_inside(wanted, solution) ? &written : &sound) = complain("%s", error.text);
    return !written ? CANNOT_WRITE : sound ? SUCCESS : BAD_INPUT;
}

void save_picture(xg_figure *figure, const arguments *given, const char *name) {
    char file[96];
    snprintf(file, sizeof file, "%s.%s", name, given->svg ? "svg" : "png");
    xg_figure_save(figure, file);
}

/* A panel for each entry. */
static void draw_field(xg_figure *figure, const xg_solution *solution, xg_named field) {
    const size_t rows = xg_rows(field.value), columns = xg_columns(field.value);
    for (size_t k = 0; k < rows * columns; k++) {
        char title[160];
        if (columns > 1)
            snprintf(title, sizeof title, "%.100s[%zu,%zu]", field.name, k / columns, k % columns);
        else
            snprintf(title, sizeof title, "%.100s[%zu]", field.name, k);
        xg_plot_field(figure, solution, xg_entry(field.value, k / columns, k % columns), XG_LINEAR_SCALE,
                      rows * columns > 1 ? title : field.name);
    }
}

/* "field-u", or "field-2" where the name would not do in a path. */
static void name_picture(const char *name, size_t k, char *file, size_t size) {
    size_t plain = 0;
    while (isalnum((unsigned char)name[plain]) || name[plain] == '_')
        plain++;
    if (name[plain] == '\0' && plain < 40 && !isdigit((unsigned char)name[0]))
        snprintf(file, size, "field-%s", name);
    else
        snprintf(file, size, "field-%zu", k + 1);
}

xg_figure *draw_pictures(const arguments *given, const requests *wanted, const xg_solution *solution,
                         const double *errors) {
    xg_figure *figure = given->out ? xg_figure_new(given->out) : NULL;
    for (size_t k = 0; figure && k < wanted->field_count; k++) {
        char name[64];
        name_picture(wanted->fields[k].name, k, name, sizeof name);
        draw_field(figure, solution, wanted->fields[k]);
        save_picture(figure, given, name);
    }
    const xg_named *flow = find_flow(wanted);
    if (flow && given->zoom)
        xg_plot_eddies(figure, solution, flow->value, wanted->zoom_corner, wanted->zooms);
    else if (flow)
        xg_plot_streamlines(figure, solution, flow->value, flow->name);
    if (flow)
        save_picture(figure, given, given->zoom ? "eddies" : "streamlines");
    xg_plot_patches(figure, solution);
    save_picture(figure, given, "patches");
    xg_plot_history(figure, solution, errors);
    save_picture(figure, given, "history");
    return figure;
}

int finish_pictures(const arguments *given, xg_figure *figure) {
    const bool drawn = !given->out || !xg_figure_error(figure) || complain("%s", xg_figure_error(figure));
    xg_figure_free(figure);
    return drawn ? SUCCESS : CANNOT_WRITE;
}
