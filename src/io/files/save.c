/* Writing a solution in the format of docs/files.md. */
#include "io/files/format.h"
#include "io/files/packed.h"
#include "io/files/pieces.h"
#include "io/support/call.h"
#include "io/support/output.h"

#include <math.h>
#include <string.h>

static void put_loops(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts) {
    xgi_put_open(writer, "loops", '[');
    for (size_t k = 0; k < problem->loop_count; k++) {
        const xgi_loop *loop = &problem->loops[k];
        xgi_put_open(writer, NULL, '{');
        xgi_put_numbers(writer, "vertices", 2 * loop->count, loop->vertices);
        if (loop->sweeps)
            xgi_put_numbers(writer, "sweeps", loop->count, loop->sweeps);
        if (k > 0)
            xgi_put_numbers(writer, "centre", 2, parts->hole_centres + 2 * (k - 1));
        xgi_put_close(writer, '}');
    }
    xgi_put_close(writer, ']');
}

static void put_domain(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts) {
    xgi_put_open(writer, "domain", '{');
    xgi_put_size(writer, "dimension", problem->dimension);
    if (problem->dimension == 2) {
        put_loops(writer, problem, parts);
    } else {
        xgi_put_numbers(writer, "low", problem->dimension, problem->domain->low);
        xgi_put_numbers(writer, "high", problem->dimension, problem->domain->high);
    }
    xgi_put_close(writer, '}');
}

static void put_unknowns(xgi_json_writer *writer, const xg_problem *problem, const xgi_solution_parts *parts) {
    const size_t *roots = parts->fields.roots, *point_roots = roots + parts->fields.root_count - problem->field_count;
    xgi_put_open(writer, "unknowns", '[');
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const size_t count = problem->unknowns[k].field_count, first = problem->unknowns[k].first_field;
        xgi_put_open(writer, NULL, '{');
        xgi_put_text(writer, "name", problem->unknowns[k].name);
        if (!parts->pieces)
            xgi_put_sizes(writer, "fields", count, roots + first);
        xgi_put_sizes(writer, "point_fields", count, point_roots + first);
        xgi_put_close(writer, '}');
    }
    xgi_put_close(writer, ']');
}

static void put_operation(xgi_json_writer *writer, const xgi_operation *operation) {
    xgi_put_open(writer, NULL, '[');
    xgi_put_text(writer, NULL, operation->name);
    xgi_add_sizes(writer, 2, (size_t[]){operation->rows, operation->columns});
    if (xgi_operation_has_index(operation))
        xgi_put_size(writer, NULL, operation->index);
    for (size_t e = 0; operation->numbers && e < operation->rows * operation->columns; e++)
        xgi_put_number(writer, NULL, operation->numbers[e]);
    xgi_add_sizes(writer, operation->arity, operation->operands);
    xgi_put_close(writer, ']');
}

/* Training that has left the finite numbers cannot go on. */
static void put_training(xgi_json_writer *writer, const xgi_solution_parts *parts) {
    const xgi_training *const end = parts->training ? parts->training + parts->training_count : NULL;
    bool finite = end != NULL;
    for (const xgi_training *record = parts->training; record != end; record++)
        for (size_t k = 0; k < 4 * record->count; k++)
            finite &= isfinite(record->best[k]) != 0;
    if (!finite)
        return;
    xgi_put_open(writer, "training", '[');
    for (const xgi_training *record = parts->training; record != end; record++) {
        xgi_put_open(writer, NULL, '{');
        xgi_put_size(writer, "epochs", record->epochs);
        xgi_put_packed(writer, "state", 4 * record->count, record->best);
        xgi_put_close(writer, '}');
    }
    xgi_put_close(writer, ']');
}

/* The checksum comes last, and is blank. */
static void put_solution(xgi_arena *arena, xgi_json_writer *writer, const xg_problem *problem,
                         const xgi_solution_parts *parts) {
    xgi_put_open(writer, NULL, '{');
    xgi_put_text(writer, "format", XGI_FORMAT_NAME);
    xgi_put_size(writer, "version", parts->pieces ? XGI_PATCHES_VERSION : XGI_FORMULAS_VERSION);
    xgi_put_text(writer, "written_by", "xgnn " XGI_VERSION);
    put_domain(writer, problem, parts);
    put_unknowns(writer, problem, parts);
    xgi_put_numbers(writer, "near_radii", problem->domain->vertex_count, parts->near_radii);
    xgi_put_record(writer, problem, parts);
    put_training(writer, parts);
    if (parts->pieces) {
        xgi_put_sizes(writer, "given", parts->fields.root_count - problem->field_count, parts->fields.roots);
        xgi_put_pieces(arena, writer, parts->pieces);
    }
    xgi_put_open(writer, "operations", '[');
    for (size_t place = 0; !writer->error->failed && place < parts->fields.count; place++)
        put_operation(writer, &parts->fields.operations[place]);
    xgi_put_close(writer, ']');
    xgi_put_text(writer, "checksum", "????????????????");
    xgi_put_close(writer, '}');
}

/* A member to a line, so that the head of a file can be read. NULL on failure. */
static xgi_json_writer *describe(xgi_arena *arena, const xg_solution *solution, const xg_problem *problem) {
    xgi_json_writer *writer = xgi_json_writer_new(arena, 1, XGI_SOLUTION_MEBIBYTES);
    xgi_arena scratch = {.error = arena->error};
    xgi_solution_parts parts;
    if (writer && xgi_take_apart(&scratch, solution, true, &parts))
        put_solution(&scratch, writer, problem, &parts);
    xgi_arena_clear(&scratch);
    return arena->error->failed ? NULL : writer;
}

static bool refuse(xgi_error *error) {
    const xgi_error cause = *error;
    error->failed = false;
    return XGI_FAIL(error, "the solution cannot be saved: %s", cause.message);
}

/* Reading the text back gives the checksum, and spoils the text. What could not be loaded is not saved. */
static bool save(xgi_arena *arena, const xg_solution *solution, const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    if (!problem)
        return false;
    const xgi_json_writer *writer = describe(arena, solution, problem);
    if (!writer)
        return refuse(arena->error);
    xgi_output *output = xgi_output_open(arena, path);
    if (!output)
        return false;
    const size_t head = (size_t)(strrchr(writer->text, '?') + 1 - writer->text) - (sizeof(xgi_checksum) - 1);
    if (fwrite(writer->text, 1, head, output->stream) < head)
        return xgi_output_commit(output);
    const xgi_json document = xgi_json_parse(arena, writer->text);
    if (arena->error->failed || !xgi_check_loadable(arena, document))
        return refuse(arena->error);
    fprintf(output->stream, "%s\"\n}\n", xgi_json_checksum(document).text);
    return xgi_output_commit(output);
}

bool xg_solution_save(const xg_solution *solution, const char *path, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        save(&call.arena, solution, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
