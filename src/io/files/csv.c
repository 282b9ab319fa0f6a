/* Samples and history as CSV, after RFC 4180 but with "\n" ending each row. */
#include "io/files/fields.h"
#include "io/support/call.h"
#include "io/support/output.h"
#include "io/support/text.h"
#include "pde/model/places.h"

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

static bool check_points(xgi_error *error, const xgi_domain *domain, size_t count, const double *points) {
    if (count > 0 && !points)
        return XGI_FAIL(error, "the points are NULL");
    xgi_place place;
    for (size_t p = 0; p < count; p++)
        if (!xgi_domain_locate(domain, points + p * domain->dimension, &place))
            return XGI_FAIL(error, "point %zu of %zu, %s, is outside the domain", p + 1, count,
                            xgi_describe_point(domain->dimension, points + p * domain->dimension).text);
    return true;
}

/* The values of each field, as xg_solution_values gives them. */
static double **evaluate(xgi_arena *arena, const xg_solution *solution, size_t field_count, const xg_named *fields,
                         size_t count, const double *points) {
    double **values = XGI_NEW(arena, double *, field_count);
    for (size_t k = 0; values && k < field_count; k++) {
        values[k] = xgi_allocate(arena, count, xgi_entry_count(fields[k].value) * sizeof(double));
        if (!values[k] || xg_solution_values(solution, fields[k].value, count, points, values[k]) < count) {
            xgi_error_set(arena->error, "field %zu cannot be evaluated; the solution's first error: %s", k,
                          values[k] ? xg_solution_error(solution) : "");
            return NULL;
        }
    }
    return values;
}

static void write_samples(xgi_arena *arena, const xg_solution *solution, size_t field_count, const xg_named *fields,
                          size_t count, const double *points, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    if (!problem || !xgi_check_fields(arena->error, field_count, fields) ||
        !check_points(arena->error, problem->domain, count, points))
        return;
    double **values = evaluate(arena, solution, field_count, fields, count, points);
    xgi_output *output = values ? xgi_output_open(arena, path) : NULL;
    if (!output)
        return;
    fprintf(output->stream, "%.*s", (int)(2 * problem->dimension - 1), "x,y,z");
    for (size_t k = 0; k < field_count; k++)
        for (size_t e = 0; e < xgi_entry_count(fields[k].value); e++)
            write_name(output->stream,
                       xgi_entry_name(arena, fields[k].name, xg_rows(fields[k].value), xg_columns(fields[k].value), e));
    for (size_t p = 0; p < count; p++) {
        for (size_t axis = 0; axis < problem->dimension; axis++)
            write_number(output->stream, axis ? "," : "\n", points[p * problem->dimension + axis]);
        for (size_t k = 0; k < field_count; k++)
            for (size_t e = 0, entries = xgi_entry_count(fields[k].value); e < entries; e++)
                write_number(output->stream, ",", values[k][p * entries + e]);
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
