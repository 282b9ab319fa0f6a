/* The JSON report of a solve. */
#include "io/files/json.h"
#include "io/support/call.h"
#include "io/support/output.h"

#include <math.h>

enum { MODES = 3 };

static json_t *describe_complex(const double *parts, size_t k) {
    return isnan(parts[k]) ? json_null() : xgi_json_numbers(2, (double[]){parts[k], parts[MODES + k]});
}

static json_t *describe_corner(const xg_solution *solution, const xgi_domain *domain, size_t vertex) {
    double exponents[2 * MODES], intensities[2 * MODES];
    xgi_solution_corner(solution, vertex, MODES, exponents, intensities);
    json_t *modes = json_array();
    for (size_t k = 0; k < MODES && !isnan(exponents[k]); k++) {
        json_t *mode = xgi_json_set(json_object(), "exponent", describe_complex(exponents, k));
        modes = xgi_json_append(modes, xgi_json_set(mode, "intensity", describe_complex(intensities, k)));
    }
    json_t *object = xgi_json_set(json_object(), "vertex", xgi_json_size(vertex));
    object = xgi_json_set(object, "position", xgi_json_numbers(2, domain->vertices[vertex].at));
    object = xgi_json_set(object, "opening", xgi_json_number(domain->vertices[vertex].opening));
    return xgi_json_set(object, "modes", modes);
}

static json_t *describe(xgi_arena *arena, const xg_solution *solution, const xg_problem *problem,
                        const xgi_solution_parts *parts) {
    json_t *unknowns = json_array(), *corners = json_array();
    for (size_t k = 0; k < problem->unknown_count; k++)
        unknowns = xgi_json_append(unknowns, xgi_json_text(arena, problem->unknowns[k].name));
    for (size_t vertex = 0; corners && vertex < problem->domain->vertex_count; vertex++)
        corners = xgi_json_append(corners, describe_corner(solution, problem->domain, vertex));
    json_t *object = xgi_json_set(json_object(), "format", json_string("xgnn report"));
    object = xgi_json_set(object, "version", json_integer(1));
    object = xgi_json_set(object, "written_by", json_string("xgnn " XGI_VERSION));
    object = xgi_json_set(object, "unknowns", unknowns);
    object = xgi_json_set(object, "converged", json_boolean(parts->stop == XG_CONVERGED));
    object = xgi_json_set(object, "reason", json_string(xg_stop_text(parts->stop)));
    object = xgi_json_record(arena, object, problem, parts);
    object = xgi_json_set(object, "exponents_of",
                          problem->unknown_count ? xgi_json_text(arena, problem->unknowns[0].name) : json_null());
    return xgi_json_set(object, "corners", corners);
}

static void write_report(xgi_arena *arena, const xg_solution *solution, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    xgi_solution_parts parts;
    if (!problem || !xgi_take_apart(arena, solution, false, &parts))
        return;
    const json_t *report = xgi_json_adopt(arena, describe(arena, solution, problem, &parts));
    xgi_output *output = xgi_output_open(arena, path);
    if (!output)
        return;
    if (json_dumpf(report, output->stream, JSON_INDENT(2)) != 0 && !ferror(output->stream))
        xgi_error_set(arena->error, "out of memory");
    fputc('\n', output->stream);
    xgi_output_commit(output);
}

bool xg_write_report(const xg_solution *solution, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        write_report(&call.arena, solution, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
