/* Reading a solution in the format of docs/files.md. Nothing in the file is trusted. */
#include "io/files/json.h"
#include "io/files/pieces.h"
#include "io/files/reading.h"
#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <string.h>

enum { MOST_ITEMS = 2000, MOST_STOP_REASONS = 64 };

static void read_loops(xgi_arena *arena, const json_t *domain, xg_problem *problem, xgi_solution_parts *parts) {
    const json_t *items = xgi_get_array(arena, domain, "loops", XGI_MAX_VERTICES);
    const size_t count = json_array_size(items);
    xgi_loop *loops = count > 0 || xgi_malformed(arena, "loops") ? XGI_NEW(arena, xgi_loop, count) : NULL;
    double *centres = XGI_NEW(arena, double, 2 * count);
    for (size_t k = 0; loops && centres && k < count; k++) {
        const json_t *item = json_array_get(items, k);
        const size_t size = json_array_size(json_object_get(item, "vertices")) / 2;
        loops[k] = (xgi_loop){size, xgi_get_numbers(arena, item, "vertices", 2 * size),
                              json_object_get(item, "sweeps") ? xgi_get_numbers(arena, item, "sweeps", size) : NULL};
        const double *centre = k > 0 ? xgi_get_numbers(arena, item, "centre", 2) : NULL;
        if (centre)
            memcpy(centres + 2 * (k - 1), centre, 2 * sizeof *centre);
    }
    parts->hole_centres = centres;
    if (!arena->error->failed)
        xgi_problem_set_loops(problem, count, loops, "the saved domain");
}

static void read_domain(xgi_arena *arena, const json_t *domain, xg_problem *problem, xgi_solution_parts *parts) {
    if (problem->dimension == 2)
        read_loops(arena, domain, problem, parts);
    else
        xg_box(problem, xgi_get_numbers(arena, domain, "low", problem->dimension),
               xgi_get_numbers(arena, domain, "high", problem->dimension));
}

static void read_unknowns(xgi_arena *arena, const json_t *items, bool on_patches, xg_problem *problem) {
    for (size_t k = 0; k < json_array_size(items); k++) {
        const json_t *item = json_array_get(items, k);
        const char *key = on_patches ? "point_fields" : "fields";
        const size_t count = json_array_size(json_object_get(item, key));
        if (count != 1 && count != problem->dimension)
            xgi_malformed(arena, key);
        (count == 1 ? xg_unknown : xg_vector_unknown)(problem,
                                                      xgi_text_of(arena, json_object_get(item, "name"), "name"));
    }
}

/* Writes the places that all unknowns have under a key. */
static void read_fields(xgi_arena *arena, const json_t *items, const char *key, const xg_problem *problem,
                        size_t *places) {
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const json_t *fields = json_object_get(json_array_get(items, k), key);
        for (size_t j = 0; j < problem->unknowns[k].field_count; j++)
            *places++ = xgi_size_of(arena, json_array_get(fields, j), key);
    }
}

static void read_roots(xgi_arena *arena, const json_t *document, const xg_problem *problem, xgi_solution_parts *parts) {
    const json_t *unknowns = json_object_get(document, "unknowns");
    const json_t *given = parts->pieces ? xgi_get_array(arena, document, "given", XGI_LISTING_BUDGET) : NULL;
    const size_t count = problem->field_count, rest = parts->pieces ? json_array_size(given) : count;
    if (parts->pieces && rest != xgi_given_count(parts->pieces) * count)
        xgi_malformed(arena, "given");
    size_t *roots = parts->fields.roots = XGI_NEW(arena, size_t, parts->fields.root_count = count + rest);
    if (roots && !parts->pieces)
        read_fields(arena, unknowns, "fields", problem, roots);
    for (size_t k = 0; roots && k < json_array_size(given); k++)
        roots[k] = xgi_size_of(arena, json_array_get(given, k), "given");
    if (roots)
        read_fields(arena, unknowns, "point_fields", problem, roots + rest);
}

static void read_parameters(xgi_arena *arena, const json_t *items, xg_problem *problem, xgi_solution_parts *parts) {
    const size_t count = json_array_size(items);
    const size_t steps = json_array_size(json_object_get(json_array_get(items, 0), "path"));
    for (size_t k = 0; k < count; k++)
        if (json_array_size(json_object_get(json_array_get(items, k), "path")) != steps)
            xgi_malformed(arena, "path");
    double *values = XGI_NEW(arena, double, count);
    double *path = arena->error->failed ? NULL : XGI_NEW(arena, double, count *steps);
    bool *by_corner = XGI_NEW(arena, bool, count);
    for (size_t k = 0; values && path && by_corner && k < count; k++) {
        const json_t *item = json_array_get(items, k);
        values[k] = xgi_get_number(arena, item, "value");
        by_corner[k] = strcmp(xgi_text_of(arena, json_object_get(item, "objective"), "objective"), "corner") == 0;
        xg_parameter(problem, xgi_text_of(arena, json_object_get(item, "name"), "name"), values[k]);
        for (size_t step = 0; step < steps; step++)
            path[step * count + k] = xgi_number_of(arena, json_array_get(json_object_get(item, "path"), step), "path");
    }
    parts->parameters = values;
    parts->by_corner = by_corner;
    parts->path = path;
    parts->path_steps = steps;
}

static void read_record(xgi_arena *arena, const json_t *document, size_t parameter_count, xgi_solution_parts *parts) {
    const json_t *stage_items = xgi_get_array(arena, document, "stages", SIZE_MAX);
    const json_t *warning_items = xgi_get_array(arena, document, "warnings", MOST_ITEMS);
    xg_stage *stages = XGI_NEW(arena, xg_stage, parts->stage_count = json_array_size(stage_items));
    const char **warnings = XGI_NEW(arena, const char *, parts->warning_count = json_array_size(warning_items));
    for (size_t k = 0; stages && !arena->error->failed && k < parts->stage_count; k++) {
        const json_t *item = json_array_get(stage_items, k);
        stages[k] = (xg_stage){.index = k + 1,
                               .width = xgi_get_size(arena, item, "width"),
                               .columns = xgi_get_size(arena, item, "columns"),
                               .rows = xgi_get_size(arena, item, "rows"),
                               .eta = xgi_get_number(arena, item, "eta"),
                               .estimate = xgi_get_number(arena, item, "estimate"),
                               .seconds = xgi_get_number(arena, item, "seconds"),
                               .parameter_count = parameter_count,
                               .parameters = xgi_get_numbers(arena, item, "parameters", parameter_count)};
    }
    for (size_t k = 0; warnings && k < parts->warning_count; k++)
        warnings[k] = xgi_text_of(arena, json_array_get(warning_items, k), "warnings");
    const size_t stop = xgi_get_size(arena, document, "stop");
    parts->stop = stop < MOST_STOP_REASONS || xgi_malformed(arena, "stop") ? (xg_stop)stop : XG_CANCELLED;
    parts->estimate = xgi_get_number(arena, document, "estimate");
    parts->stages = stages;
    parts->warnings = warnings;
}

static void read_operation(xgi_arena *arena, const json_t *item, xgi_operation *operation) {
    static const char what[] = "operations";
    size_t next = 3;
    *operation = (xgi_operation){.name = xgi_text_of(arena, json_array_get(item, 0), what),
                                 .rows = xgi_size_of(arena, json_array_get(item, 1), what),
                                 .columns = xgi_size_of(arena, json_array_get(item, 2), what)};
    if (xgi_operation_has_index(operation))
        operation->index = xgi_size_of(arena, json_array_get(item, next++), what);
    if (arena->error->failed)
        return;
    if (strcmp(operation->name, "constant") == 0) {
        operation->numbers = xgi_numbers_of(arena, item, next, operation->rows * operation->columns, what);
        return;
    }
    operation->arity = json_array_size(item) - next;
    operation->operands = XGI_NEW(arena, size_t, operation->arity);
    for (size_t k = 0; operation->operands && k < operation->arity; k++)
        operation->operands[k] = xgi_size_of(arena, json_array_get(item, next + k), what);
}

/* The arena reports to the problem. */
static xg_solution *read_solution(xgi_arena *arena, const json_t *document, xg_problem *problem) {
    xgi_solution_parts parts = {0};
    const bool on_patches = xgi_get_size(arena, document, "version") >= XGI_PATCHES_VERSION;
    read_domain(arena, json_object_get(document, "domain"), problem, &parts);
    read_unknowns(arena, xgi_get_array(arena, document, "unknowns", XGI_MAX_FIELDS), on_patches, problem);
    read_parameters(arena, xgi_get_array(arena, document, "parameters", MOST_ITEMS), problem, &parts);
    read_record(arena, document, problem->parameter_count, &parts);
    if (xgi_usable(problem) && problem->domain)
        parts.near_radii = xgi_get_numbers(arena, document, "near_radii", problem->domain->vertex_count);
    if (xgi_usable(problem) && problem->domain && on_patches)
        parts.pieces = xgi_pieces_from_json(arena, json_object_get(document, "patches"), problem);
    read_roots(arena, document, problem, &parts);
    const json_t *items = xgi_get_array(arena, document, "operations", XGI_LISTING_BUDGET);
    parts.fields.count = json_array_size(items);
    parts.fields.operations = XGI_NEW(arena, xgi_operation, parts.fields.count);
    for (size_t place = 0; parts.fields.operations && !arena->error->failed && place < parts.fields.count; place++)
        read_operation(arena, json_array_get(items, place), &parts.fields.operations[place]);
    return xgi_usable(problem) ? xgi_put_together(problem, &parts) : NULL;
}

xg_solution *xgi_solution_from_json(xgi_arena *arena, const json_t *document, xg_problem **problem) {
    *problem = xg_problem_new(xgi_get_size(arena, json_object_get(document, "domain"), "dimension"));
    xgi_arena scratch = {.error = *problem ? (*problem)->error : arena->error};
    xg_solution *solution = xgi_usable(*problem) ? read_solution(&scratch, document, *problem) : NULL;
    xgi_arena_clear(&scratch);
    if (solution)
        return solution;
    if (!arena->error->failed)
        xgi_error_set(arena->error, "%s", xg_problem_error(*problem));
    xg_problem_free(*problem);
    *problem = NULL;
    return NULL;
}

static json_t *parse(xgi_arena *arena, const char *text) {
    json_error_t status;
    json_t *document = json_loads(text, JSON_REJECT_DUPLICATES, &status);
    if (document || !status.text[0] || json_error_code(&status) == json_error_out_of_memory)
        return xgi_json_adopt(arena, document);
    if (text[0] && text[strspn(text, " \t\n")] != '{')
        xgi_error_set(arena->error, "this is no saved solution: it is not a JSON object");
    else if (json_error_code(&status) == json_error_premature_end_of_input || (size_t)status.position >= strlen(text))
        xgi_error_set(arena->error, "the file is truncated: it ends in line %d", status.line);
    else
        xgi_error_set(arena->error, "the file is damaged: line %d, column %d: %s", status.line, status.column,
                      xgi_printable(arena, status.text));
    return NULL;
}

/* The version comes before the checksum, which a newer format may compute in another way. */
static bool check_document(xgi_arena *arena, json_t *document) {
    const char *format = json_string_value(json_object_get(document, "format"));
    if (!format || strcmp(format, XGI_FORMAT_NAME) != 0)
        return XGI_FAIL(arena->error, "this is no saved solution: its \"format\" is not \"%s\"", XGI_FORMAT_NAME);
    const size_t version = xgi_get_size(arena, document, "version");
    if (version > XGI_FORMAT_VERSION)
        return XGI_FAIL(arena->error,
                        "the file has format version %zu, and needs a newer xgnn: this one reads up to %d", version,
                        XGI_FORMAT_VERSION);
    const char *checksum = xgi_text_of(arena, json_object_get(document, "checksum"), "checksum");
    return strcmp(checksum, xgi_json_checksum(document).text) == 0 ||
           XGI_FAIL(arena->error, "the file was altered or damaged: its checksum does not match");
}

xg_solution *xg_solution_load(const char *path, xg_problem **problem, xg_message *error) {
    xgi_io_call call;
    xg_solution *solution = NULL;
    if (problem)
        *problem = NULL;
    if (xgi_io_begin(&call) && (problem || XGI_FAIL(&call.error, "the place for the problem is NULL"))) {
        const char *text = xgi_read_text(&call.arena, path, XGI_SOLUTION_MEBIBYTES);
        json_t *document = text ? parse(&call.arena, text) : NULL;
        if (document && check_document(&call.arena, document))
            solution = xgi_solution_from_json(&call.arena, document, problem);
    }
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return solution;
}
