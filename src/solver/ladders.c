/* Each corner's singular functions, a few degrees at a time and without a cutoff, which would leave a steep ring for
 * the network to cancel. */
#include "solver/growth.h"
#include "solver/slits.h"

#include <math.h>
#include "solver/knob.h"

bool xgi_corner_is_automatic(const xgi_solver *solver, size_t vertex) {
    const xg_problem *problem = solver->context.problem;
    for (size_t k = 0; k < problem->manual_corner_count; k++)
        if (problem->manual_corners[k] == vertex)
            return false;
    return !xgi_corner_is_learning(solver, vertex);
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
            needy[k] |= xgi_place_distance(&place, &vertex) < (analysis->corners[k].plain ? fmin(size, 0.02 * reach) : size + reach / 2);
        }
    }
    return sites != NULL;
}

bool xgi_raise_ladders(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    const xgi_analysis *analysis = context->form->analysis;
    const size_t corners = context->problem->domain->vertex_count;
    bool *needy = XGI_NEW(context->arena, bool, corners);
    xgi_family *families = XGI_NEW(context->arena, xgi_family, corners);
    if (!needy || !families || !find_needy(solver, needy))
        return false;
    for (size_t k = 0; k < corners; k++) {
        double *reached = &solver->growth->ladders[k];
        if (!needy[k] || !analysis->corners[k].pencil || !xgi_corner_is_automatic(solver, k))
            continue;
        xgi_pencil *pencil = analysis->corners[k].pencil;
        const double energy = xgi_pencil_energy_degree(pencil);
        /* Ending between whole numbers keeps an exponent that is one from straddling two stages. */
        const bool exact = analysis->general != NULL;
        const double high = *reached < 0 ? energy + (exact ? knob("L0", 4.3) : knob("N0", 3.3)) : *reached + (exact ? knob("LS", 3) : knob("NS", 2));
        if (high > energy + (exact ? knob("LM", 14) : knob("NM", 1) - log10(solver->options.tolerance)))
            continue;
        const xgi_corner_frame frame = xgi_frame_of_corner(analysis, k);
        if (!xgi_pencil_ladder(context->arena, pencil, &frame, exact ? *reached : -1, high, exact ? fmax(high + 2, energy + knob("LD", 10.3)) : high, &families[k]))
            return false;
        for (size_t j = 0; !exact && families[k].count > 0 && j < context->problem->field_count; j++)
            families[k].fields[j] = xg_mul(xgi_face_selector(solver, k), families[k].fields[j]);
        *reached = high;
    }
    return xgi_add_derived(solver, corners, families, false);
}
