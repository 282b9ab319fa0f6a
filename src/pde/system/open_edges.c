/* An elliptic system whose principal symbol has a determinant of degree 2m needs m conditions on every edge. With fewer
 * the smoothest solution often fits all the same, and functions that are smooth everywhere never reveal the others. */
#include "pde/system/well_posedness.h"

#include <lapacke.h>

enum { SIDE = 5 };

bool xgi_edge_is_periodic(const xg_problem *problem, size_t edge) {
    for (size_t t = 0; t < problem->term_count; t++)
        if (problem->terms[t].kind == XGI_TERM_PERIODIC &&
            (problem->terms[t].opposite == edge || xgi_region_has(problem->terms[t].region, edge)))
            return true;
    return false;
}

/* Of the principal symbol in a direction. `coefficients` has those of all entries of the equations inside, in turn. */
static double determinant(const xgi_system *system, const double *coefficients, const double *direction) {
    const size_t size = system->problem->field_count;
    double matrix[XGI_MAX_FIELDS * XGI_MAX_FIELDS] = {0}, *row = matrix, product = 1;
    const xgi_equation_list inside = xgi_equations_on(system, XGI_INSIDE);
    for (size_t i = 0; i < inside.count; i++) {
        const xgi_equation *e = &system->equations[inside.indices[i]];
        for (const xgi_entry *entry = e->linearised.entries; entry < e->linearised.entries + e->linearised.count;
             entry++) {
            double term = *coefficients++ / e->size;
            for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
                term *= pow(direction[axis] / system->length, entry->jet.orders[axis]);
            if (entry->jet.field < size && xgi_entry_is_principal(system, e, entry))
                row[entry->jet.field] += term * system->units[entry->jet.field];
        }
        row += size;
    }
    lapack_int pivots[XGI_MAX_FIELDS];
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, (lapack_int)size, (lapack_int)size, matrix, (lapack_int)size, pivots) !=
        0)
        return 0;
    for (size_t k = 0; k < size; k++)
        product *= (size_t)pivots[k] == k + 1 ? matrix[k * size + k] : -matrix[k * size + k];
    return product;
}

/* Whether the determinant keeps its sign over a lattice of directions. */
static bool is_elliptic(const xgi_system *system, const double *coefficients) {
    const size_t dimension = system->problem->dimension;
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < (dimension == 2 ? SIDE * SIDE : SIDE * SIDE * SIDE); k++) {
        const int steps[] = {k % SIDE - 2, k / SIDE % SIDE - 2, dimension == 2 ? 0 : k / (SIDE * SIDE) - 2};
        const double length = hypot(hypot(steps[0], steps[1]), steps[2]);
        if (length == 0)
            continue;
        const double value =
            determinant(system, coefficients, (double[]){steps[0] / length, steps[1] / length, steps[2] / length});
        low = fmin(low, value);
        high = fmax(high, value);
    }
    return low > 1e-12 * high || high < 1e-12 * low;
}

static const xgi_evaluator *compile_coefficients(xgi_arena *arena, const xgi_system *system) {
    const xgi_equation_list inside = xgi_equations_on(system, XGI_INSIDE);
    size_t count = 0;
    xg_expr *exprs = NULL;
    for (size_t i = 0; i < inside.count; i++) {
        const xgi_linearised *equation = &system->equations[inside.indices[i]].linearised;
        for (size_t k = 0; k < equation->count; k++) {
            if (!(exprs = xgi_extend(arena, exprs, count, sizeof *exprs)))
                return NULL;
            exprs[count++] = xgi_at_start(system->problem, equation->entries[k].coefficient);
        }
    }
    return xgi_evaluator_new(arena, system->problem, count, exprs, 1);
}

/* In the middle of an edge. An operator that degenerates there, as on an axis of symmetry, may need no condition. */
static bool is_elliptic_on(xgi_arena *arena, const xgi_system *system, const xgi_evaluator *evaluator, size_t edge) {
    const xgi_domain *domain = system->problem->domain;
    double *coefficients = XGI_NEW(arena, double, evaluator->entry_count);
    xgi_mesh mesh;
    if (!coefficients || !xgi_mesh_cover(arena, domain, edge, domain->diameter, NULL, &mesh))
        return false;
    const xgi_place place = xgi_cell_place(domain, mesh.cells, (double[]){0.5, 0.5, 0.5});
    xgi_evaluator_run(evaluator, 1, &place, coefficients);
    for (size_t k = 0; k < evaluator->entry_count; k++)
        if (!isfinite(coefficients[k]))
            return false;
    return is_elliptic(system, coefficients);
}

/* Half the degree of the determinant; 0 unless there is one equation inside for each field. */
static int conditions_needed(const xgi_system *system) {
    const xgi_equation_list inside = xgi_equations_on(system, XGI_INSIDE);
    int degree = 0;
    for (size_t j = 0; inside.count == system->problem->field_count && j < inside.count; j++)
        degree += system->orders[j] - system->equations[inside.indices[j]].slack;
    return degree / 2;
}

/* An interval may have all its conditions at one end, so those at both count together. */
bool xgi_warn_of_crowded_edge(const xgi_system *system) {
    xg_problem *problem = system->problem;
    const size_t needed = (size_t)conditions_needed(system);
    for (size_t edge = 0; needed > 0 && edge < problem->domain->edge_count; edge++) {
        const xgi_equation_list given = xgi_equations_on(system, edge);
        if (given.count <= needed ||
            (problem->dimension == 1 && given.count + xgi_equations_on(system, 1 - edge).count <= 2 * needed))
            continue;
        xgi_term_list terms = {0};
        for (size_t i = 0; i < given.count; i++)
            xgi_list_term(&terms, system->equations[given.indices[i]].term);
        xgi_warn(problem,
                 "there may be a condition too many, which contradicts the others: %s has %zu, from %s, but the "
                 "equations inside take %zu%s",
                 xgi_describe_edge(problem, "", edge).text, given.count, xgi_describe_terms(problem, &terms).text,
                 needed, xgi_boundary_hint(problem, &terms));
        break;
    }
    return xgi_usable(problem);
}

bool xgi_warn_of_open_edge(const xgi_system *system, bool *found) {
    xg_problem *problem = system->problem;
    const int needed = problem->dimension > 1 ? conditions_needed(system) : 0;
    *found = false;
    xgi_arena scratch = {.error = problem->error};
    const xgi_evaluator *coefficients = NULL;
    for (size_t edge = 0; edge < problem->domain->edge_count && !*found && xgi_usable(problem); edge++) {
        const int given = (int)xgi_equations_on(system, edge).count;
        if (given >= needed || xgi_edge_is_periodic(problem, edge))
            continue;
        coefficients = coefficients ? coefficients : compile_coefficients(&scratch, system);
        *found = coefficients && is_elliptic_on(&scratch, system, coefficients, edge);
        if (*found)
            xgi_warn(problem,
                     "a condition is missing: %s has %d, but the equations need %d. None is implied, so a free "
                     "edge needs its zero flux or traction written out",
                     xgi_describe_edge(problem, "", edge).text, given, needed);
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
