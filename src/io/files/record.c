/* The record of a solve, as saved solutions and reports hold it. */
#include "io/files/format.h"

#include <math.h>

static void put_stage(xgi_json_writer *writer, const xg_stage *stage) {
    xgi_put_open(writer, NULL, '{');
    xgi_put_size(writer, "width", stage->width);
    xgi_put_size(writer, "columns", stage->columns);
    xgi_put_size(writer, "rows", stage->rows);
    xgi_put_number(writer, "eta", stage->eta);
    xgi_put_number(writer, "estimate", stage->estimate);
    xgi_put_number(writer, "seconds", stage->seconds);
    xgi_put_numbers(writer, "parameters", stage->parameter_count, stage->parameters);
    xgi_put_close(writer, '}');
}

static void put_parameter(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts,
                          size_t k) {
    xgi_put_open(writer, NULL, '{');
    xgi_put_text(writer, "name", problem->parameters[k].name);
    xgi_put_number(writer, "value", parts->parameters[k]);
    if (!isnan(parts->errors[k]))
        xgi_put_number(writer, "uncertainty", parts->errors[k]);
    xgi_put_text(writer, "objective", parts->by_corner[k] ? "corner" : "joint");
    xgi_put_open(writer, "path", '[');
    for (size_t step = 0; step < parts->path_steps; step++)
        xgi_put_number(writer, NULL, parts->path[step * problem->parameter_count + k]);
    xgi_put_close(writer, ']');
    xgi_put_close(writer, '}');
}

void xgi_put_record(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts) {
    xgi_put_size(writer, "stop", parts->stop);
    xgi_put_number(writer, "estimate", parts->estimate);
    if (!isnan(parts->misfit))
        xgi_put_number(writer, "misfit", parts->misfit);
    xgi_put_open(writer, "warnings", '[');
    for (size_t k = 0; k < parts->warning_count; k++)
        xgi_put_text(writer, NULL, parts->warnings[k]);
    xgi_put_close(writer, ']');
    xgi_put_open(writer, "parameters", '[');
    for (size_t k = 0; k < problem->parameter_count; k++)
        put_parameter(writer, problem, parts, k);
    xgi_put_close(writer, ']');
    xgi_put_open(writer, "stages", '[');
    for (size_t k = 0; k < parts->stage_count; k++)
        put_stage(writer, &parts->stages[k]);
    xgi_put_close(writer, ']');
}
