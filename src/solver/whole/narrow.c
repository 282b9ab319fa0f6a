/* Meshes that do not miss a narrow peak of the data or of a coefficient. */
#include "pde/model/peaks.h"
#include "solver/whole/solver.h"

static bool find_peaks(xgi_solver *solver, size_t g, size_t *count, xgi_peak **peaks) {
    const xg_problem *problem = solver->context.problem;
    const xgi_group *group = &solver->context.form->groups[g];
    for (size_t r = 0; r < group->row_count && group->kind == XGI_TERM_POINTWISE; r++) {
        const xgi_linearised *row = &group->rows[r].linearised;
        for (size_t k = 0; group->rows[r].derivatives == 0 && k <= row->count; k++) {
            const xg_expr data = xgi_at_start(problem, k < row->count ? row->entries[k].coefficient : row->load);
            if (!xgi_find_peaks(&solver->measurement, problem, data, &solver->meshes[g], problem->domain->diameter / 50,
                                count, peaks))
                return false;
        }
    }
    return true;
}

bool xgi_grade_to_peaks(xgi_solver *solver, size_t group) {
    const xgi_domain *domain = solver->context.problem->domain;
    xgi_mesh *mesh = &solver->meshes[group];
    xgi_peak *peaks = NULL;
    size_t peak_count = 0;
    if (!find_peaks(solver, group, &peak_count, &peaks))
        return false;
    for (size_t count = 0; peak_count > 0 && count < mesh->count;) {
        count = mesh->count;
        bool *marks = XGI_NEW(&solver->measurement, bool, count);
        for (size_t k = 0; marks && k < count; k++) {
            const double size = xgi_cell_size(domain, &mesh->cells[k]);
            const xgi_place middle = xgi_cell_place(domain, &mesh->cells[k], (double[]){0.5, 0.5, 0.5});
            for (size_t p = 0; p < peak_count; p++)
                marks[k] |= size > 3 * peaks[p].width &&
                            xgi_place_distance(&middle, &peaks[p].place) < 0.9 * size + peaks[p].width;
        }
        if (!marks || !xgi_mesh_refine(&solver->context, mesh, marks))
            return false;
    }
    return true;
}
