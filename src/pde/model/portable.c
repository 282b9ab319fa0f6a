#include "pde/model/portable.h"

#include "pde/model/places.h"

#include <string.h>

/* The name of leaf k of xgi_list_place_leaves, but for the last, which is the tile. */
static const char *leaf_name(size_t dimension, size_t k) {
    static const char *const names[][XGI_MAX_DIMENSION] = {{"x", "y", "z"},
                                                           {"anchor_x", "anchor_y", "anchor_z"},
                                                           {"offset_x", "offset_y", "offset_z"},
                                                           {"normal_x", "normal_y", "normal_z"},
                                                           {"curvature"}};
    return names[k / dimension][k % dimension];
}

bool xgi_operation_has_index(const xgi_operation *operation) {
    return strcmp(operation->name, "slice") == 0 || strcmp(operation->name, "branch") == 0 ||
           strcmp(operation->name, "fitted") == 0;
}

static bool is_lookup(const xgi_operation *operation) {
    return strcmp(operation->name, "lookup") == 0;
}

static size_t find_vertex(xgi_error *error, const xgi_domain *domain, const double *table, double *branches) {
    for (size_t vertex = 0; vertex < domain->vertex_count; vertex++) {
        size_t equal = 0;
        xgi_vertex_branches(domain, vertex, branches, error);
        while (equal < domain->tile_count && branches[equal] == table[equal])
            equal++;
        if (equal == domain->tile_count)
            return vertex;
    }
    return XGI_NO_CORNER;
}

/* A table of equal entries, which several corners may share, becomes that constant. */
static bool replace_lookup(xgi_arena *arena, const xg_problem *problem, const xgi_listing *listing,
                           const xg_expr *values, xgi_operation *lookup) {
    const xgi_operation *table = &listing->operations[lookup->operands[0]];
    const size_t count = problem->domain->tile_count;
    double *branches = XGI_NEW(arena, double, count);
    if (branches && table->numbers && table->rows == count &&
        xgi_same(values[lookup->operands[1]], problem->place.tile)) {
        size_t equal = 1;
        while (equal < count && table->numbers[equal] == table->numbers[0])
            equal++;
        *lookup = (xgi_operation){.name = "constant", .rows = 1, .columns = 1, .numbers = table->numbers};
        if (equal == count)
            return true;
        const size_t vertex = find_vertex(arena->error, problem->domain, table->numbers, branches);
        *lookup = (xgi_operation){.name = "branch", .rows = 1, .columns = 1, .index = vertex};
        if (vertex != XGI_NO_CORNER)
            return true;
    }
    return XGI_FAIL(arena->error, "it holds a table that is no branch of a corner's angle");
}

static bool name_leaf(xgi_error *error, const xg_problem *problem, xg_expr leaf, xgi_operation *operation) {
    xg_expr leaves[XGI_MAX_PLACE_LEAVES];
    for (size_t k = xgi_list_place_leaves(problem, leaves) - 1; k-- > 0;)
        if (xgi_same(leaf, leaves[k])) {
            operation->name = leaf_name(problem->dimension, k);
            return true;
        }
    for (size_t j = 0; j < problem->field_count; j++)
        if (xgi_same(leaf, problem->fields[j])) {
            operation->name = "fitted";
            operation->index = j;
            return true;
        }
    return XGI_FAIL(error, "it depends on more than the position");
}

/* Names the leaves, and drops the tables and the tile, which nothing needs any more. */
static bool compact(xgi_arena *arena, const xg_problem *problem, const xg_expr *values, xgi_listing *listing) {
    bool *needed = XGI_NEW(arena, bool, listing->count);
    size_t *places = XGI_NEW(arena, size_t, listing->count), kept = 0;
    if (!needed || !places)
        return false;
    for (size_t k = 0; k < listing->root_count; k++)
        needed[listing->roots[k]] = true;
    for (size_t place = listing->count; place-- > 0;)
        for (size_t k = 0; needed[place] && k < listing->operations[place].arity; k++)
            needed[listing->operations[place].operands[k]] = true;
    for (size_t place = 0; place < listing->count; place++) {
        xgi_operation operation = listing->operations[place];
        if (!needed[place])
            continue;
        const bool leaf = operation.arity == 0 && !operation.numbers && strcmp(operation.name, "branch") != 0;
        if (leaf && !name_leaf(arena->error, problem, values[place], &operation))
            return false;
        for (size_t k = 0; k < operation.arity; k++)
            operation.operands[k] = places[operation.operands[k]];
        places[place] = kept;
        listing->operations[kept++] = operation;
    }
    for (size_t k = 0; k < listing->root_count; k++)
        listing->roots[k] = places[listing->roots[k]];
    listing->count = kept;
    return true;
}

bool xgi_list_functions(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *functions,
                        xgi_listing *listing) {
    const xg_expr *values = xgi_list_graph(arena, problem->tape, count, functions, listing);
    for (size_t place = 0; values && place < listing->count; place++)
        if (is_lookup(&listing->operations[place]) &&
            !replace_lookup(arena, problem, listing, values, &listing->operations[place]))
            return false;
    return values && compact(arena, problem, values, listing);
}

static xg_expr rebuild_branch(xg_problem *problem, const xgi_domain *domain, size_t vertex) {
    xgi_arena scratch = {.error = problem->error};
    double *branches = XGI_NEW(&scratch, double, domain->tile_count);
    const xg_expr branch = branches && xgi_vertex_branches(domain, vertex, branches, problem->error)
                               ? xgi_lookup(domain->tile_count, branches, problem->place.tile)
                               : xgi_problem_failure(problem);
    xgi_arena_clear(&scratch);
    problem->angles_used = true;
    return branch;
}

static xg_expr rebuild(xg_problem *problem, const xgi_domain *domain, const xgi_operation *operation, size_t place,
                       const xg_expr *earlier, size_t *budget) {
    if (operation->arity == 0 && !operation->numbers && operation->rows == 1 && operation->columns == 1) {
        xg_expr leaves[XGI_MAX_PLACE_LEAVES];
        for (size_t k = xgi_list_place_leaves(problem, leaves) - 1; k-- > 0;)
            if (strcmp(operation->name, leaf_name(problem->dimension, k)) == 0)
                return leaves[k];
        if (strcmp(operation->name, "fitted") == 0 && operation->index < problem->field_count)
            return problem->fields[operation->index];
        if (strcmp(operation->name, "branch") == 0 && *budget >= domain->tile_count) {
            *budget -= domain->tile_count;
            return rebuild_branch(problem, domain, operation->index);
        }
    }
    return xgi_record_operation(problem->tape, operation, place, earlier, budget);
}

bool xgi_rebuild_functions(xg_problem *problem, const xgi_domain *domain, const xgi_listing *listing,
                           xg_expr *functions) {
    xgi_arena scratch = {.error = problem->error};
    xg_expr *values = XGI_NEW(&scratch, xg_expr, listing->count);
    size_t budget = XGI_LISTING_BUDGET;
    for (size_t place = 0; values && xgi_usable(problem) && place < listing->count; place++) {
        values[place] = rebuild(problem, domain, &listing->operations[place], place, values, &budget);
        if (xgi_usable(problem))
            continue;
        const xgi_error cause = *problem->error;
        problem->error->failed = false;
        xgi_error_set(problem->error, "operation %zu (%.40s): %s", place, listing->operations[place].name,
                      cause.message);
    }
    for (size_t k = 0; values && xgi_usable(problem) && k < listing->root_count; k++) {
        if (listing->roots[k] < listing->count && xgi_entry_count(values[listing->roots[k]]) == 1)
            functions[k] = values[listing->roots[k]];
        else
            xgi_error_set(problem->error, "a field is no scalar operation of the graph");
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
