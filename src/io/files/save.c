/* Writing a solution in the format of docs/files.md. */
#include "io/files/json.h"
#include "io/files/pieces.h"
#include "io/support/call.h"
#include "io/support/output.h"

static json_t *describe_domain(const xg_problem *problem, const xgi_solution_parts *parts) {
    json_t *object = xgi_json_set(json_object(), "dimension", xgi_json_size(problem->dimension));
    if (problem->dimension != 2) {
        object = xgi_json_set(object, "low", xgi_json_numbers(problem->dimension, problem->domain->low));
        return xgi_json_set(object, "high", xgi_json_numbers(problem->dimension, problem->domain->high));
    }
    json_t *loops = json_array();
    for (size_t k = 0; k < problem->loop_count; k++) {
        const xgi_loop *loop = &problem->loops[k];
        json_t *item = xgi_json_set(json_object(), "vertices", xgi_json_numbers(2 * loop->count, loop->vertices));
        if (loop->sweeps)
            item = xgi_json_set(item, "sweeps", xgi_json_numbers(loop->count, loop->sweeps));
        if (k > 0)
            item = xgi_json_set(item, "centre", xgi_json_numbers(2, parts->hole_centres + 2 * (k - 1)));
        loops = xgi_json_append(loops, item);
    }
    return xgi_json_set(object, "loops", loops);
}

static json_t *describe_unknowns(xgi_arena *arena, const xg_problem *problem, const xgi_solution_parts *parts) {
    const size_t *roots = parts->fields.roots, *point_roots = roots + parts->fields.root_count - problem->field_count;
    json_t *array = json_array();
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const size_t count = problem->unknowns[k].field_count, first = problem->unknowns[k].first_field;
        json_t *item = xgi_json_set(json_object(), "name", xgi_json_text(arena, problem->unknowns[k].name));
        if (!parts->pieces)
            item = xgi_json_set(item, "fields", xgi_json_add_sizes(json_array(), count, roots + first));
        item = xgi_json_set(item, "point_fields", xgi_json_add_sizes(json_array(), count, point_roots + first));
        array = xgi_json_append(array, item);
    }
    return array;
}

static json_t *describe_operation(const xgi_operation *operation) {
    json_t *array = xgi_json_append(json_array(), json_string(operation->name));
    array = xgi_json_add_sizes(array, 2, (size_t[]){operation->rows, operation->columns});
    if (xgi_operation_has_index(operation))
        array = xgi_json_add_sizes(array, 1, &operation->index);
    for (size_t e = 0; operation->numbers && e < operation->rows * operation->columns; e++)
        array = xgi_json_append(array, xgi_json_number(operation->numbers[e]));
    return xgi_json_add_sizes(array, operation->arity, operation->operands);
}

static json_t *describe_solution(xgi_arena *arena, const xg_problem *problem, const xgi_solution_parts *parts) {
    json_t *operations = json_array();
    for (size_t place = 0; operations && place < parts->fields.count; place++)
        operations = xgi_json_append(operations, describe_operation(&parts->fields.operations[place]));
    json_t *object = xgi_json_set(json_object(), "format", json_string(XGI_FORMAT_NAME));
    object = xgi_json_set(object, "version", xgi_json_size(parts->pieces ? XGI_PATCHES_VERSION : XGI_FORMULAS_VERSION));
    object = xgi_json_set(object, "written_by", json_string("xgnn " XGI_VERSION));
    object = xgi_json_set(object, "domain", describe_domain(problem, parts));
    object = xgi_json_set(object, "unknowns", describe_unknowns(arena, problem, parts));
    object = xgi_json_set(object, "near_radii", xgi_json_numbers(problem->domain->vertex_count, parts->near_radii));
    object = xgi_json_record(arena, object, problem, parts);
    if (parts->pieces) {
        const size_t given = parts->fields.root_count - problem->field_count;
        object = xgi_json_set(object, "given", xgi_json_add_sizes(json_array(), given, parts->fields.roots));
        object = xgi_json_set(object, "patches", xgi_json_pieces(arena, parts->pieces));
    }
    object = xgi_json_set(object, "operations", operations);
    return object ? xgi_json_set(object, "checksum", json_string(xgi_json_checksum(object).text)) : NULL;
}

/* A member to a line, so that the head of a file can be read. */
static bool write_document(xgi_output *output, json_t *document) {
    const size_t flags = JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(17);
    bool written = true;
    char opening = '{';
    for (void *member = json_object_iter(document); member; member = json_object_iter_next(document, member)) {
        fprintf(output->stream, "%c\n\"%s\": ", opening, json_object_iter_key(member));
        written &= json_dumpf(json_object_iter_value(member), output->stream, flags) == 0;
        opening = ',';
    }
    fputs("\n}\n", output->stream);
    if (!written && !ferror(output->stream))
        return XGI_FAIL(output->error, "out of memory");
    if (output->temporary && ftell(output->stream) > (long)XGI_SOLUTION_MEBIBYTES << 20)
        return XGI_FAIL(output->error, "the solution is larger than the limit of %d MiB", XGI_SOLUTION_MEBIBYTES);
    return xgi_output_commit(output);
}

/* What could not be loaded is not saved. */
static bool check_loadable(xgi_arena *arena, const json_t *document) {
    xg_problem *problem = NULL;
    xg_solution *solution = xgi_solution_from_json(arena, document, &problem);
    const bool loaded = solution != NULL;
    xg_solution_free(solution);
    xg_problem_free(problem);
    return loaded;
}

static bool save(xgi_arena *arena, const xg_solution *solution, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    xgi_solution_parts parts;
    if (!problem)
        return false;
    json_t *document = xgi_take_apart(arena, solution, true, &parts)
                           ? xgi_json_adopt(arena, describe_solution(arena, problem, &parts))
                           : NULL;
    if (!document || !check_loadable(arena, document)) {
        const xgi_error cause = *arena->error;
        arena->error->failed = false;
        return XGI_FAIL(arena->error, "the solution cannot be saved: %s", cause.message);
    }
    xgi_output *output = xgi_output_open(arena, path);
    return output && write_document(output, document);
}

bool xg_solution_save(const xg_solution *solution, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        save(&call.arena, solution, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
