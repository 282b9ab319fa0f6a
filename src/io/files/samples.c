#include "io/files/samples.h"

const xgi_samples *xgi_sample_fields(xgi_arena *arena, const xg_solution *solution, size_t *field_count,
                                     const xg_named *fields, size_t count, const xgi_place *places) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    const bool given = *field_count > 0;
    *field_count = given ? *field_count : problem->unknown_count;
    xgi_samples *samples = XGI_NEW(arena, xgi_samples, *field_count);
    for (size_t k = 0; samples && k < *field_count; k++) {
        if (given && (!fields || !fields[k].name)) {
            xgi_error_set(arena->error, "field %zu has no name", k);
            return NULL;
        }
        const xg_named field =
            given ? fields[k] : (xg_named){problem->unknowns[k].name, xgi_solution_unknown(solution, k)};
        samples[k] = (xgi_samples){.name = field.name,
                                   .values = xgi_solution_sample(arena, solution, field.value, count, places)};
        if (!samples[k].values)
            return NULL;
        samples[k].rows = given ? xg_rows(field.value) : problem->unknowns[k].field_count;
        samples[k].columns = given ? xg_columns(field.value) : 1;
    }
    return samples;
}
