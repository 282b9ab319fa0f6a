/* Questions about one corner. The problem keeps what they share, so that to ask about each corner in turn costs no more
 * than to analyse them all. */
#include "pde/singular/expand.h"

typedef struct xgi_kept_analysis {
    xgi_arena arena;
    /* What the system was made from. Terms, unknowns and holes are only ever added. */
    size_t edge_count, term_count, field_count, parameter_count;
    xg_expr guesses[XGI_MAX_FIELDS];
    double *starts;

    xgi_analysis units;
    xgi_expander *principal; /* of degree 0, which is all that exponents depend on; NULL if nothing is kept */
    const xgi_analysis *whole;
    const xgi_corner_state *states; /* of `whole` */
} kept_analysis;

static void release(void *kept) {
    xgi_arena_clear(&((kept_analysis *)kept)->arena);
}

static bool is_current(const kept_analysis *kept, const xg_problem *problem) {
    if (!kept->principal || kept->edge_count != problem->domain->edge_count ||
        kept->term_count != problem->term_count || kept->field_count != problem->field_count ||
        kept->parameter_count != problem->parameter_count)
        return false;
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (kept->starts[k] != problem->parameters[k].start)
            return false;
    xg_expr guesses[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, guesses);
    for (size_t j = 0; j < problem->field_count; j++)
        if (!xgi_same(kept->guesses[j], guesses[j]))
            return false;
    return true;
}

static kept_analysis *keep(xg_problem *problem, const char *operation) {
    if (!problem->kept)
        problem->kept = xgi_adopt(&problem->arena, XGI_NEW(&problem->arena, kept_analysis, 1), release);
    kept_analysis *kept = problem->kept;
    if (!kept || is_current(kept, problem))
        return kept;
    release(kept);
    *kept = (kept_analysis){.arena = {.error = problem->error},
                            .term_count = problem->term_count,
                            .field_count = problem->field_count,
                            .parameter_count = problem->parameter_count};
    const xgi_system *system = xgi_system_new(&kept->arena, problem, operation);
    kept->starts = XGI_NEW(&kept->arena, double, problem->parameter_count);
    if (!system || !kept->starts)
        return NULL;
    kept->edge_count = problem->domain->edge_count;
    for (size_t k = 0; k < problem->parameter_count; k++)
        kept->starts[k] = problem->parameters[k].start;
    xgi_guessed_fields(problem, kept->guesses);
    kept->units = xgi_analysis_units(system);
    kept->principal = xgi_expander_new(&kept->arena, &kept->units, 0);
    return kept->principal ? kept : NULL;
}

const xgi_analysis *xgi_problem_analysis(xg_problem *problem, const char *operation) {
    kept_analysis *kept = keep(problem, operation);
    if (kept && (!kept->whole || kept->states != problem->corner_states)) {
        kept->whole = xgi_analyse(&kept->arena, kept->units.system);
        kept->states = problem->corner_states;
    }
    return kept ? kept->whole : NULL;
}

bool xgi_exponents_may_move(xg_problem *problem) {
    const kept_analysis *kept = keep(problem, "xg_solve");
    const xgi_system *system = kept ? kept->units.system : NULL;
    xgi_arena scratch = {.error = problem->error};
    size_t variables = 0;
    for (size_t i = 0; system && !system->linear && i < system->equation_count; i++) {
        const xgi_equation *equation = &system->equations[i];
        for (size_t k = 0; variables == 0 && k < equation->linearised.count; k++) {
            const xgi_entry *entry = &equation->linearised.entries[k];
            if (entry->jet.field < problem->field_count &&
                system->orders[entry->jet.field] - (int)xgi_jet_order(&entry->jet) == equation->slack)
                xgi_list_variables(&scratch, problem, 1, &entry->coefficient, &variables);
        }
    }
    xgi_arena_clear(&scratch);
    return variables > 0;
}

bool xgi_corner_exponents(xg_problem *problem, size_t vertex, const xgi_corner_state *state, size_t count, double *real,
                          double *imag) {
    const kept_analysis *kept = keep(problem, "xg_corner_exponents");
    xgi_arena scratch = {.error = problem->error};
    xgi_pencil *pencil =
        kept ? xgi_expand_wedge(&scratch, kept->principal, &problem->domain->vertices[vertex], 0, false, state) : NULL;
    size_t skipped;
    const bool found = pencil && xgi_finite_energy_exponents(&scratch, pencil, count, real, imag, &skipped);
    xgi_arena_clear(&scratch);
    return found;
}

size_t xg_corner_exponents(xg_corner corner, size_t count, double *real, double *imag) {
    if (isnan(xg_corner_opening(corner)))
        return 0;
    xg_problem *problem = corner.problem;
    if (!real || !imag) {
        xgi_error_set(problem->error, "xg_corner_exponents: an array is NULL");
        return 0;
    }
    if (xgi_corner_exponents(problem, corner.vertex, NULL, count, real, imag))
        return count;
    xgi_error_set(problem->error,
                  "xg_corner_exponents: at %s the equations are not elliptic, or an edge does not have the right "
                  "conditions",
                  xgi_describe_point(2, problem->domain->vertices[corner.vertex].at).text);
    return 0;
}
