/* The JSON report of a solve. */
#include "io/files/format.h"
#include "io/support/call.h"
#include "io/support/output.h"

#include <math.h>

enum { MODES = 3, LIMIT_IN_MEBIBYTES = 1024 };

static void put_complex(xgi_json_writer *writer, const char *key, const double *parts, size_t k) {
    if (isnan(parts[k]))
        xgi_put_word(writer, key, "null");
    else
        xgi_put_numbers(writer, key, 2, (double[]){parts[k], parts[MODES + k]});
}

static void put_corner(xgi_json_writer *writer, const xg_solution *solution, const xgi_domain *domain, size_t vertex) {
    double exponents[2 * MODES], intensities[2 * MODES];
    xgi_solution_corner(solution, vertex, MODES, exponents, intensities);
    xgi_put_open(writer, NULL, '{');
    xgi_put_size(writer, "vertex", vertex);
    xgi_put_numbers(writer, "position", 2, domain->vertices[vertex].at);
    xgi_put_number(writer, "opening", domain->vertices[vertex].opening);
    xgi_put_open(writer, "modes", '[');
    for (size_t k = 0; k < MODES && !isnan(exponents[k]); k++) {
        xgi_put_open(writer, NULL, '{');
        put_complex(writer, "exponent", exponents, k);
        put_complex(writer, "intensity", intensities, k);
        xgi_put_close(writer, '}');
    }
    xgi_put_close(writer, ']');
    xgi_put_close(writer, '}');
}

static void put_report(xgi_json_writer *writer, const xg_solution *solution, const xg_problem *problem,
                       const xgi_solution_parts *parts) {
    xgi_put_open(writer, NULL, '{');
    xgi_put_text(writer, "format", "xgnn report");
    xgi_put_size(writer, "version", 1);
    xgi_put_text(writer, "written_by", "xgnn " XGI_VERSION);
    xgi_put_open(writer, "unknowns", '[');
    for (size_t k = 0; k < problem->unknown_count; k++)
        xgi_put_text(writer, NULL, problem->unknowns[k].name);
    xgi_put_close(writer, ']');
    xgi_put_word(writer, "converged", parts->stop == XG_CONVERGED ? "true" : "false");
    xgi_put_text(writer, "reason", xg_stop_text(parts->stop));
    xgi_put_record(writer, problem, parts);
    if (problem->unknown_count > 0)
        xgi_put_text(writer, "exponents_of", problem->unknowns[0].name);
    else
        xgi_put_word(writer, "exponents_of", "null");
    xgi_put_open(writer, "corners", '[');
    for (size_t vertex = 0; !writer->error->failed && vertex < problem->domain->vertex_count; vertex++)
        put_corner(writer, solution, problem->domain, vertex);
    xgi_put_close(writer, ']');
    xgi_put_close(writer, '}');
}

static void write_report(xgi_arena *arena, const xg_solution *solution, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    xgi_json_writer *writer = xgi_json_writer_new(arena, SIZE_MAX, LIMIT_IN_MEBIBYTES);
    xgi_solution_parts parts;
    if (!problem || !writer || !xgi_take_apart(arena, solution, false, &parts))
        return;
    put_report(writer, solution, problem, &parts);
    xgi_output *output = xgi_output_open(arena, path);
    if (output)
        fputs(writer->text, output->stream);
    xgi_output_commit(output);
}

bool xg_write_report(const xg_solution *solution, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        write_report(&call.arena, solution, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
