#include "solver/solution/sampling.h"

/* Fewer places are not worth a second thread. */
enum { PARALLEL_PLACES = 1024 };

const xgi_evaluator *xgi_compile_quantity(xgi_arena *arena, const xg_solution *solution, size_t count,
                                          const xg_expr *exprs, bool near, const char *operation) {
    const xg_problem *problem = solution->problem;
    const xg_expr *fields = solution->piecewise ? solution->patch_fields : solution->fields;
    xg_expr *filled = XGI_NEW(arena, xg_expr, count);
    for (size_t k = 0; filled && k < count; k++)
        filled[k] = xgi_solution_insert(solution, xgi_import(problem->tape, exprs[k], operation), fields, near);
    return filled ? xgi_evaluator_new(arena, problem, count, filled, solution->threads) : NULL;
}

static size_t patch_of(const xgi_pieces *pieces, const xgi_selection *selection, size_t k) {
    const xgi_place *place = &selection->places[selection->indices[k]];
    return selection->pieces && selection->pieces[k] != XGI_NONE
               ? selection->pieces[k]
               : xgi_partition_find(&pieces->partition, place->tile, place->anchor, place->offset);
}

/* A counting sort, unless the places are so few that hardly any share a patch. */
static bool sort_by_patch(xgi_arena *arena, const xg_solution *solution, xgi_selection *selection) {
    const xgi_pieces *pieces = xgi_piecewise_pieces(solution->piecewise);
    const size_t count = selection->count, *indices = selection->indices;
    size_t *patches = XGI_NEW(arena, size_t, count);
    if (!patches)
        return false;
    if (count >= PARALLEL_PLACES) {
#pragma omp parallel for num_threads((int)solution->threads)
        for (size_t k = 0; k < count; k++)
            patches[k] = patch_of(pieces, selection, k);
    }
    for (size_t k = 0; count < PARALLEL_PLACES && k < count; k++)
        patches[k] = patch_of(pieces, selection, k);
    selection->pieces = patches;
    if (count <= 1 + pieces->count / 16)
        return true;
    size_t *starts = XGI_NEW(arena, size_t, pieces->count + 1), *sorted = XGI_NEW(arena, size_t, 2 * count);
    if (!starts || !sorted)
        return false;
    for (size_t k = 0; k < count; k++)
        starts[patches[k] + 1]++;
    for (size_t patch = 0; patch < pieces->count; patch++)
        starts[patch + 1] += starts[patch];
    for (size_t k = 0; k < count; k++) {
        const size_t slot = starts[patches[k]]++;
        sorted[slot] = indices[k];
        sorted[count + slot] = patches[k];
    }
    selection->indices = sorted;
    selection->pieces = sorted + count;
    return true;
}

bool xgi_sample_places(const xg_solution *solution, const xgi_evaluator *evaluator, const xgi_selection *chosen,
                       xgi_value_table table) {
    xgi_arena scratch = {.error = solution->problem->error};
    xgi_selection selection = *chosen;
    const size_t count = chosen->count;
    double *values = xgi_allocate(&scratch, count, evaluator->entry_count * sizeof *values);
    const bool ready = values && (!solution->piecewise || sort_by_patch(&scratch, solution, &selection));
    if (ready)
        xgi_evaluator_run_on(evaluator, &selection, values);
    for (size_t e = 0; ready && e < evaluator->entry_count; e++)
        for (size_t k = 0; k < count; k++)
            table.values[selection.indices[k] * table.place_stride + e * table.entry_stride] = values[e * count + k];
    xgi_arena_clear(&scratch);
    return ready;
}
