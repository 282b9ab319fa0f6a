/* Samples and history as CSV, after RFC 4180 but with "\n" ending each row. */
#include "io/files/samples.h"
#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/text.h"
#include "pde/places.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An apostrophe keeps a spreadsheet from running a name as a formula. */
static void write_name(FILE *stream, const char *name) {
    if (!name)
        return;
    const char *first = name + strspn(name, " ");
    const uint32_t opening = xgi_plain_character(xgi_next_character(&first));
    const bool formula = opening == '=' || opening == '+' || opening == '-' || opening == '@';
    const bool quoted = formula || strpbrk(name, "\",; ");
    fputs(formula ? ",\"'" : quoted ? ",\"" : ",", stream);
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', stream);
        fputc(*name, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

/* With 15 digits if they give the same double back. */
static void write_number(FILE *stream, const char *separator, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", isnan(value) ? fabs(value) : value);
    if (!isnan(value) && strtod(text, NULL) != value)
        snprintf(text, sizeof text, "%.17g", value);
    fputs(separator, stream);
    fputs(text, stream);
}

static const xgi_place *locate(xgi_arena *arena, const xgi_domain *domain, size_t count, const double *points) {
    xgi_place *places =
        points || count == 0 || XGI_FAIL(arena->error, "the points are NULL") ? XGI_NEW(arena, xgi_place, count) : NULL;
    for (size_t p = 0; places && p < count; p++)
        if (!xgi_domain_locate(domain, points + p * domain->dimension, &places[p])) {
            xgi_error_set(arena->error, "point %zu of %zu, %s, is outside the domain", p + 1, count,
                          xgi_describe_point(domain->dimension, points + p * domain->dimension).text);
            return NULL;
        }
    return places;
}

static void write_samples(xgi_arena *arena, const xg_solution *solution, size_t field_count, const xg_named *fields,
                          size_t count, const double *points, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    const xgi_place *places = problem ? locate(arena, problem->domain, count, points) : NULL;
    const xgi_samples *samples =
        places ? xgi_sample_fields(arena, solution, &field_count, fields, count, places) : NULL;
    xgi_output *output = samples ? xgi_output_open(arena, path) : NULL;
    if (!output)
        return;
    fprintf(output->stream, "%.*s", (int)(2 * problem->dimension - 1), "x,y,z");
    for (const xgi_samples *field = samples; field < samples + field_count; field++)
        for (size_t e = 0; e < field->rows * field->columns; e++)
            write_name(output->stream, xgi_entry_name(arena, field->name, field->rows, field->columns, e));
    for (size_t p = 0; p < count; p++) {
        for (size_t axis = 0; axis < problem->dimension; axis++)
            write_number(output->stream, axis ? "," : "\n", points[p * problem->dimension + axis]);
        for (const xgi_samples *field = samples; field < samples + field_count; field++)
            for (size_t e = 0; e < field->rows * field->columns; e++)
                write_number(output->stream, ",", field->values[e * count + p]);
    }
    fputc('\n', output->stream);
    xgi_output_commit(output);
}

bool xg_write_samples(const xg_solution *solution, size_t field_count, const xg_named *fields, size_t point_count,
                      const double *points, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        write_samples(&call.arena, solution, field_count, fields, point_count, points, path);
    return xgi_io_end(&call, path && strcmp(path, "-") == 0 ? NULL : xgi_subject(path, __func__), error);
}

static void write_history(xgi_arena *arena, const xg_solution *solution, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    xgi_output *output = problem ? xgi_output_open(arena, path) : NULL;
    if (!output)
        return;
    fputs("stage,width,columns,rows,eta,estimate,seconds", output->stream);
    for (size_t j = 0; j < problem->parameter_count; j++)
        write_name(output->stream, xgi_printable(arena, problem->parameters[j].name));
    for (size_t k = 0; k < xg_solution_stage_count(solution); k++) {
        const xg_stage *stage = xg_solution_stage(solution, k);
        fprintf(output->stream, "\n%zu,%zu,%zu,%zu", stage->index, stage->width, stage->columns, stage->rows);
        write_number(output->stream, ",", stage->eta);
        write_number(output->stream, ",", stage->estimate);
        fprintf(output->stream, ",%.6f", stage->seconds);
        for (size_t j = 0; j < stage->parameter_count; j++)
            write_number(output->stream, ",", stage->parameters[j]);
    }
    fputc('\n', output->stream);
    xgi_output_commit(output);
}

bool xg_write_history(const xg_solution *solution, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        write_history(&call.arena, solution, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
