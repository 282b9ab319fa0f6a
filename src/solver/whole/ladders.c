/* Each corner's singular functions, a few degrees at a time and without a cutoff, which would leave a steep ring for
 * the network to cancel. */
#include "solver/whole/growth.h"

#include <math.h>

static bool is_automatic(const xgi_solver *solver, size_t vertex) {
    const xg_problem *problem = solver->context.problem;
    for (size_t k = 0; k < problem->manual_corner_count; k++)
        if (problem->manual_corners[k] == vertex)
            return false;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (problem->enrichments[e].corner == vertex && xgi_enrichment_has(problem, e, SIZE_MAX))
            return false;
    return true;
}

/* Flags the corners that have one of the worst cells within their reach. */
static bool find_needy(xgi_solver *solver, bool *needy) {
    const xgi_domain *domain = solver->context.problem->domain;
    const xgi_analysis *analysis = solver->context.form->analysis;
    if (!solver->cells) {
        for (size_t k = 0; k < domain->vertex_count; k++)
            needy[k] = !analysis->corners[k].plain;
        return true;
    }
    size_t count;
    const xgi_site *sites = xgi_worst_cells(solver, &count);
    for (size_t s = 0; sites && s < count; s++) {
        const xgi_cell *cell = xgi_site_cell(solver, &sites[s]);
        const xgi_place place = xgi_cell_place(domain, cell, (double[]){0.5, 0.5, 0.5});
        const double size = xgi_cell_size(domain, cell);
        for (size_t k = 0; k < domain->vertex_count; k++) {
            const xgi_place vertex = {.anchor = {domain->vertices[k].at[0], domain->vertices[k].at[1]}};
            const double reach = domain->vertices[k].reach;
            needy[k] |= xgi_place_distance(&place, &vertex) <
                        (analysis->corners[k].plain ? fmin(size, 0.02 * reach) : size + reach / 2);
        }
    }
    return sites != NULL;
}

/* Degrees above the energy degree. They end between whole numbers, so that no exponent that is one straddles stages. */
typedef struct {
    double first, step, last, least_depth;
} schedule;

static schedule schedule_at(const xgi_solver *solver, size_t vertex) {
    /* The functions of a hole's corner have a pole at its centre, whose order rises with their degree. */
    const bool on_hole = xgi_vertex_hole(solver->context.problem->domain, vertex) != SIZE_MAX;
    const double digits = -log10(solver->run->options.tolerance);
    if (!solver->context.form->analysis->general)
        return (schedule){3.3, 2, fmin(fmax(digits, 3) + 4, on_hole ? 6 : 12), 0};
    if (on_hole)
        return (schedule){4.3, 3, 8, 0};
    /* A mode whose size at the corner's reach is lost in the rounding of its size across the domain is of no use. Poles
     * do better there, and also where so many corners would fill the first stage. */
    const xgi_domain *domain = solver->context.problem->domain;
    const double useful =
        fmin(15, floor(-13 / log10(fmin(0.5, domain->vertices[vertex].reach / domain->diameter))) + 0.3);
    const double branches = (double)xgi_general_branches(solver->context.form->analysis->general);
    const double affordable = floor(1000 / (branches * (double)domain->vertex_count)) + 0.3;
    const double last = fmax(2.3, fmin(useful, affordable));
    return (schedule){fmin(digits > 7.5 ? 11.3 : digits > 5 ? 8.3 : 5.3, last), 3, last, 10.3};
}

/* Unless the functions solve the equations inside, their further powers are a Taylor series, good near the corner only.
 * Each stage then adds the whole ladder again, cut off at a higher degree, and least squares blends the versions. */
static bool raise_ladder(xgi_solver *solver, size_t vertex, xgi_family *family) {
    const xgi_context *context = &solver->context;
    const xgi_analysis *analysis = context->form->analysis;
    xgi_pencil *pencil = analysis->corners[vertex].pencil;
    const schedule plan = schedule_at(solver, vertex);
    const double energy = xgi_pencil_energy_degree(pencil), reached = solver->growth->ladders[vertex];
    const double high = reached < 0 ? energy + plan.first : reached + plan.step;
    if (high > energy + plan.last)
        return true;
    solver->growth->ladders[vertex] = high;
    const xgi_corner_frame frame = xgi_frame_of_corner(analysis, vertex);
    return xgi_pencil_ladder(context->arena, pencil, &frame, analysis->general ? reached : -1, high,
                             fmax(high, energy + plan.least_depth), family);
}

bool xgi_raise_ladders(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    const size_t corners = context->problem->domain->vertex_count;
    bool *needy = XGI_NEW(context->arena, bool, corners);
    xgi_family *families = XGI_NEW(context->arena, xgi_family, corners);
    if (!needy || !families || !find_needy(solver, needy))
        return false;
    for (size_t k = 0; k < corners; k++)
        if (needy[k] && context->form->analysis->corners[k].pencil && is_automatic(solver, k) &&
            !raise_ladder(solver, k, &families[k]))
            return false;
    return xgi_add_derived(solver, corners, families, false);
}
