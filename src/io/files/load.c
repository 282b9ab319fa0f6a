/* Reading a solution in the format of docs/files.md. Nothing in the file is trusted. */
#include "io/files/format.h"
#include "io/files/packed.h"
#include "io/files/pieces.h"
#include "io/files/reading.h"
#include "io/support/call.h"
#include "io/support/file.h"

#include <math.h>
#include <string.h>

enum { MOST_ITEMS = 2000, MOST_STOP_REASONS = 64 };

static void read_loops(xgi_arena *arena, xgi_json domain, xg_problem *problem, xgi_solution_parts *parts) {
    const xgi_json items = xgi_get_array(arena, domain, "loops", XGI_MAX_VERTICES);
    const size_t count = xgi_json_length(items);
    xgi_loop *loops = count > 0 || xgi_malformed(arena, "loops") ? XGI_NEW(arena, xgi_loop, count) : NULL;
    double *centres = XGI_NEW(arena, double, 2 * count);
    for (size_t k = 0; loops && centres && k < count; k++) {
        const xgi_json item = xgi_json_item(items, k);
        const size_t size = xgi_json_length(xgi_json_member(item, "vertices")) / 2;
        loops[k] = (xgi_loop){size, xgi_get_numbers(arena, item, "vertices", 2 * size),
                              xgi_json_member(item, "sweeps").kind != XGI_JSON_ABSENT
                                  ? xgi_get_numbers(arena, item, "sweeps", size)
                                  : NULL};
        const double *centre = k > 0 ? xgi_get_numbers(arena, item, "centre", 2) : NULL;
        if (centre)
            memcpy(centres + 2 * (k - 1), centre, 2 * sizeof *centre);
    }
    parts->hole_centres = centres;
    if (!arena->error->failed)
        xgi_problem_set_loops(problem, count, loops, "the saved domain");
}

static void read_domain(xgi_arena *arena, xgi_json domain, xg_problem *problem, xgi_solution_parts *parts) {
    if (problem->dimension == 2)
        read_loops(arena, domain, problem, parts);
    else
        xg_box(problem, xgi_get_numbers(arena, domain, "low", problem->dimension),
               xgi_get_numbers(arena, domain, "high", problem->dimension));
}

static void read_unknowns(xgi_arena *arena, xgi_json items, bool on_patches, xg_problem *problem) {
    for (size_t k = 0; k < xgi_json_length(items); k++) {
        const xgi_json item = xgi_json_item(items, k);
        const char *key = on_patches ? "point_fields" : "fields";
        const size_t count = xgi_json_length(xgi_json_member(item, key));
        if (count != 1 && count != problem->dimension)
            xgi_malformed(arena, key);
        (count == 1 ? xg_unknown : xg_vector_unknown)(problem,
                                                      xgi_text_of(arena, xgi_json_member(item, "name"), "name"));
    }
}

/* Writes the places that all unknowns have under a key. */
static void read_fields(xgi_arena *arena, xgi_json items, const char *key, const xg_problem *problem, size_t *places) {
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const xgi_json fields = xgi_json_member(xgi_json_item(items, k), key);
        for (size_t j = 0; j < problem->unknowns[k].field_count; j++)
            *places++ = xgi_size_of(arena, xgi_json_item(fields, j), key);
    }
}

static void read_roots(xgi_arena *arena, xgi_json document, const xg_problem *problem, xgi_solution_parts *parts) {
    const xgi_json unknowns = xgi_json_member(document, "unknowns");
    const xgi_json given = parts->pieces ? xgi_get_array(arena, document, "given", XGI_LISTING_BUDGET) : (xgi_json){0};
    const size_t count = problem->field_count, rest = parts->pieces ? xgi_json_length(given) : count;
    if (parts->pieces && rest != xgi_given_count(parts->pieces) * count)
        xgi_malformed(arena, "given");
    size_t *roots = parts->fields.roots = XGI_NEW(arena, size_t, parts->fields.root_count = count + rest);
    if (roots && !parts->pieces)
        read_fields(arena, unknowns, "fields", problem, roots);
    for (size_t k = 0; roots && k < xgi_json_length(given); k++)
        roots[k] = xgi_size_of(arena, xgi_json_item(given, k), "given");
    if (roots)
        read_fields(arena, unknowns, "point_fields", problem, roots + rest);
}

static double get_optional(xgi_arena *arena, xgi_json object, const char *key) {
    return xgi_json_member(object, key).kind != XGI_JSON_ABSENT ? xgi_get_number(arena, object, key) : NAN;
}

static void read_parameters(xgi_arena *arena, xgi_json items, xg_problem *problem, xgi_solution_parts *parts) {
    const size_t count = xgi_json_length(items);
    const size_t steps = xgi_json_length(xgi_json_member(xgi_json_item(items, 0), "path"));
    for (size_t k = 0; k < count; k++)
        if (xgi_json_length(xgi_json_member(xgi_json_item(items, k), "path")) != steps)
            xgi_malformed(arena, "path");
    double *values = XGI_NEW(arena, double, count), *errors = XGI_NEW(arena, double, count);
    double *path = arena->error->failed ? NULL : XGI_NEW(arena, double, count *steps);
    bool *by_corner = XGI_NEW(arena, bool, count);
    for (size_t k = 0; values && errors && path && by_corner && k < count; k++) {
        const xgi_json item = xgi_json_item(items, k), own_path = xgi_json_member(item, "path");
        values[k] = xgi_get_number(arena, item, "value");
        errors[k] = get_optional(arena, item, "uncertainty");
        by_corner[k] = strcmp(xgi_text_of(arena, xgi_json_member(item, "objective"), "objective"), "corner") == 0;
        xg_parameter(problem, xgi_text_of(arena, xgi_json_member(item, "name"), "name"), values[k]);
        for (size_t step = 0; step < steps; step++)
            path[step * count + k] = xgi_number_of(arena, xgi_json_item(own_path, step), "path");
    }
    parts->parameters = values;
    parts->errors = errors;
    parts->by_corner = by_corner;
    parts->path = path;
    parts->path_steps = steps;
}

/* No room is taken for items that are too small to be what they should. */
static xgi_json get_items(xgi_arena *arena, xgi_json document, const char *key, xgi_json_kind kind,
                          size_t least_count) {
    const xgi_json items = xgi_get_array(arena, document, key, XGI_LISTING_BUDGET);
    for (size_t k = 0; k < xgi_json_length(items) && !arena->error->failed; k++)
        if (xgi_json_item(items, k).kind != kind || xgi_json_item(items, k).count < least_count)
            xgi_malformed(arena, key);
    return arena->error->failed ? (xgi_json){0} : items;
}

static void read_record(xgi_arena *arena, xgi_json document, size_t parameter_count, xgi_solution_parts *parts) {
    const xgi_json stage_items = get_items(arena, document, "stages", XGI_JSON_OBJECT, 7);
    const xgi_json warning_items = xgi_get_array(arena, document, "warnings", MOST_ITEMS);
    xg_stage *stages = XGI_NEW(arena, xg_stage, parts->stage_count = xgi_json_length(stage_items));
    const char **warnings = XGI_NEW(arena, const char *, parts->warning_count = xgi_json_length(warning_items));
    for (size_t k = 0; stages && !arena->error->failed && k < parts->stage_count; k++) {
        const xgi_json item = xgi_json_item(stage_items, k);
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
        warnings[k] = xgi_text_of(arena, xgi_json_item(warning_items, k), "warnings");
    const size_t stop = xgi_get_size(arena, document, "stop");
    parts->stop = stop < MOST_STOP_REASONS || xgi_malformed(arena, "stop") ? (xg_stop)stop : XG_CANCELLED;
    parts->estimate = xgi_get_number(arena, document, "estimate");
    parts->misfit = get_optional(arena, document, "misfit");
    parts->stages = stages;
    parts->warnings = warnings;
}

static void read_training(xgi_arena *arena, xgi_json document, xgi_solution_parts *parts) {
    if (xgi_json_length(xgi_json_member(document, "training")) == 0)
        return;
    const xgi_json items = get_items(arena, document, "training", XGI_JSON_OBJECT, 2);
    xgi_training *records = XGI_NEW(arena, xgi_training, parts->training_count = xgi_json_length(items));
    for (size_t k = 0; records && !arena->error->failed && k < parts->training_count; k++) {
        const xgi_json item = xgi_json_item(items, k);
        size_t count = 0;
        double *numbers = xgi_unpack(arena, xgi_json_member(item, "state"), "training", &count);
        records[k] = (xgi_training){xgi_get_size(arena, item, "epochs"), count / 4, .best = numbers};
        if (count % 4 != 0)
            xgi_malformed(arena, "training");
    }
    parts->training = records;
}

/* `operands` has room for them. */
static void read_operation(xgi_arena *arena, xgi_json item, size_t *operands, xgi_operation *operation) {
    static const char what[] = "operations";
    size_t next = 3;
    *operation = (xgi_operation){.name = xgi_text_of(arena, xgi_json_item(item, 0), what),
                                 .rows = xgi_size_of(arena, xgi_json_item(item, 1), what),
                                 .columns = xgi_size_of(arena, xgi_json_item(item, 2), what)};
    if (xgi_operation_has_index(operation))
        operation->index = xgi_size_of(arena, xgi_json_item(item, next++), what);
    if (arena->error->failed)
        return;
    if (strcmp(operation->name, "constant") == 0) {
        operation->numbers = xgi_numbers_of(arena, item, next, operation->rows * operation->columns, what);
        return;
    }
    operation->arity = xgi_json_length(item) - next;
    operation->operands = operands;
    for (size_t k = 0; k < operation->arity; k++)
        operation->operands[k] = xgi_size_of(arena, xgi_json_item(item, next + k), what);
}

static void read_operations(xgi_arena *arena, xgi_json document, xgi_listing *listing) {
    const xgi_json items = get_items(arena, document, "operations", XGI_JSON_ARRAY, 3);
    size_t most_operands = 0;
    listing->count = xgi_json_length(items);
    for (size_t place = 0; place < listing->count; place++)
        most_operands += xgi_json_length(xgi_json_item(items, place)) - 3;
    listing->operations = XGI_NEW(arena, xgi_operation, listing->count);
    size_t *operands = XGI_NEW(arena, size_t, most_operands);
    for (size_t place = 0; !arena->error->failed && place < listing->count; place++) {
        read_operation(arena, xgi_json_item(items, place), operands, &listing->operations[place]);
        operands += listing->operations[place].arity;
    }
}

/* The arena reports to the problem. */
static xg_solution *read_solution(xgi_arena *arena, xgi_json document, xg_problem *problem) {
    xgi_solution_parts parts = {0};
    const bool on_patches = xgi_get_size(arena, document, "version") >= XGI_PATCHES_VERSION;
    read_domain(arena, xgi_json_member(document, "domain"), problem, &parts);
    read_unknowns(arena, xgi_get_array(arena, document, "unknowns", XGI_MAX_FIELDS), on_patches, problem);
    read_parameters(arena, xgi_get_array(arena, document, "parameters", MOST_ITEMS), problem, &parts);
    read_record(arena, document, problem->parameter_count, &parts);
    read_training(arena, document, &parts);
    if (xgi_usable(problem) && problem->domain)
        parts.near_radii = xgi_get_numbers(arena, document, "near_radii", problem->domain->vertex_count);
    if (xgi_usable(problem) && problem->domain && on_patches)
        parts.pieces = xgi_pieces_from_json(arena, xgi_json_member(document, "patches"), problem);
    read_roots(arena, document, problem, &parts);
    read_operations(arena, document, &parts.fields);
    return xgi_usable(problem) ? xgi_put_together(problem, &parts) : NULL;
}

xg_solution *xgi_solution_from_json(xgi_arena *arena, xgi_json document, xg_problem **problem) {
    *problem = xg_problem_new(xgi_get_size(arena, xgi_json_member(document, "domain"), "dimension"));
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

bool xgi_check_loadable(xgi_arena *arena, xgi_json document) {
    xg_problem *problem = NULL;
    xg_solution *solution = xgi_solution_from_json(arena, document, &problem);
    const bool loaded = solution != NULL;
    xg_solution_free(solution);
    xg_problem_free(problem);
    return loaded;
}

static bool opens_object(xgi_error *error, const char *text) {
    const char first = text[strspn(text, " \t\n")];
    return first == '{' || first == '\0' || XGI_FAIL(error, "this is no saved solution: it is not a JSON object");
}

/* The version comes before the checksum, which a newer format may compute in another way. */
static bool check_document(xgi_arena *arena, xgi_json document) {
    const char *format = xgi_json_text(xgi_json_member(document, "format"));
    if (!format || strcmp(format, XGI_FORMAT_NAME) != 0)
        return XGI_FAIL(arena->error, "this is no saved solution: its \"format\" is not \"%s\"", XGI_FORMAT_NAME);
    const size_t version = xgi_get_size(arena, document, "version");
    if (version > XGI_FORMAT_VERSION)
        return XGI_FAIL(arena->error,
                        "the file has format version %zu, and needs a newer xgnn: this one reads up to %d", version,
                        XGI_FORMAT_VERSION);
    const char *checksum = xgi_text_of(arena, xgi_json_member(document, "checksum"), "checksum");
    return strcmp(checksum, xgi_json_checksum(document).text) == 0 ||
           XGI_FAIL(arena->error, "the file was altered or damaged: its checksum does not match");
}

xg_solution *xg_solution_load(const char *path, xg_problem **problem, xg_message *error) {
    xgi_io_call call;
    xg_solution *solution = NULL;
    if (problem)
        *problem = NULL;
    if (xgi_io_begin(&call) && (problem || XGI_FAIL(&call.error, "the place for the problem is NULL"))) {
        char *text = xgi_read_text(&call.arena, path, XGI_SOLUTION_MEBIBYTES);
        const xgi_json document =
            text && opens_object(&call.error, text) ? xgi_json_parse(&call.arena, text) : (xgi_json){0};
        if (!call.error.failed && check_document(&call.arena, document))
            solution = xgi_solution_from_json(&call.arena, document, problem);
    }
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return solution;
}
