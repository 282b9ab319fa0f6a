/* Rules that grow with the approximation. The training rule has a few rows for each column. The checking rule is a
 * finer Gauss rule on the same cells, which the fit has not seen; where the two disagree, the cell is split. */
#include "solver/whole/growth.h"

#include <cblas.h>
#include <math.h>

enum { MAX_DATA_ROUNDS = 12, MAX_CELL_ORDER = 64 };

/* The disagreement of the squared norms, as a fraction, that is let pass. */
static const double allowed_gap = 0.3;

static xgi_resolution finer(xgi_resolution rule) {
    return (xgi_resolution){rule.order + 2, 1.35 * rule.density};
}

/* A fixed number of points for each unknown in a field, inside; on the boundary, enough for the neurons' traces and
 * for the functions that the boundary alone determines. */
static void choose_resolution(const xgi_solver *solver, xgi_resolution *inside, xgi_resolution *boundary) {
    const xg_problem *problem = solver->context.problem;
    const xgi_domain *domain = problem->domain;
    double spread = 0, exterior = 0;
    for (size_t m = 0; m < solver->current.count; m++) {
        const xgi_block *block = solver->current.members[m].block;
        if (!block->local)
            *(block->solves_inside ? &exterior : &spread) += (double)block->columns;
    }
    const double per_field = spread / (double)problem->field_count, dimension = (double)problem->dimension;
    const double conditions = fmax(1, (double)problem->field_count * solver->context.form->system->top_order / 3);
    const double density = pow(solver->oversampling * 2.5 * per_field / domain->measure, 1 / dimension);
    *inside = (xgi_resolution){problem->dimension == 1 ? 8 : 4, density};
    *boundary = (xgi_resolution){problem->dimension == 2 ? 10 : 4,
                                 (problem->dimension == 2 ? 2 : 1.2) * density +
                                     solver->oversampling * exterior / (conditions * domain->boundary_measure)};
}

static bool split_marked(xgi_solver *solver) {
    for (size_t g = 0; solver->cells && g < solver->context.form->group_count; g++)
        if (!xgi_mesh_refine(&solver->context, &solver->meshes[g], solver->cells[g].marks))
            return false;
    solver->cells = NULL;
    return true;
}

/* Whether the cell's points are too sparse for the poles next to it. */
static bool is_crowded(const xgi_solver *solver, const xgi_cell *cell, double size, xgi_resolution rule) {
    const xgi_domain *domain = solver->context.problem->domain;
    const double step = size / ((double)rule.order + rule.density * size);
    const xgi_place middle = xgi_cell_place(domain, cell, (double[]){0.5, 0.5, 0.5});
    for (size_t k = 0; k < solver->growth->centre_count; k++) {
        const xgi_centre *centre = &solver->growth->centres[k];
        if (cell->part != XGI_INSIDE && step > 0.9 * centre->spacing &&
            xgi_place_distance(&middle, &centre->place) < size / 2 + centre->spacing)
            return true;
    }
    return false;
}

/* Gauss points crowd the ends of a long cell, so cells are also kept to a moderate order. */
static bool split_coarse(xgi_solver *solver, xgi_mesh *mesh, xgi_resolution rule) {
    const xgi_domain *domain = solver->context.problem->domain;
    for (size_t count = 0; count < mesh->count;) {
        count = mesh->count;
        bool *marks = XGI_NEW(&solver->measurement, bool, count);
        for (size_t k = 0; marks && k < count; k++) {
            const double size = xgi_cell_size(domain, &mesh->cells[k]);
            marks[k] = size * rule.density > MAX_CELL_ORDER ||
                       (solver->growth && is_crowded(solver, &mesh->cells[k], size, rule));
        }
        if (!marks || !xgi_mesh_refine(&solver->context, mesh, marks))
            return false;
    }
    return true;
}

bool xgi_update_quadrature(xgi_solver *solver) {
    xgi_resolution inside, boundary;
    choose_resolution(solver, &inside, &boundary);
    if (!split_marked(solver))
        return false;
    for (size_t g = 0; g < solver->context.form->group_count; g++) {
        const xgi_group *group = &solver->context.form->groups[g];
        const xgi_resolution rule = group->region.kind == XGI_REGION_INSIDE ? inside : boundary;
        if (group->gauge == SIZE_MAX && !split_coarse(solver, &solver->meshes[g], rule))
            return false;
    }
    return xgi_sampling_build(&solver->context, solver->meshes, inside, boundary, &solver->training) &&
           xgi_sampling_build(&solver->context, solver->meshes, finer(inside), finer(boundary), &solver->checking);
}

/* Marks the cells that hold most of the disagreement, if that is more than the allowed fraction of the total. Returns
 * the fraction of the cells marked, or 0 on failure. */
static double mark_gaps(xgi_solver *solver, const xgi_residual *coarse, const xgi_residual *fine, double allowed) {
    const xgi_form *form = solver->context.form;
    solver->cells = XGI_NEW(&solver->measurement, xgi_cell_report, form->group_count);
    double **gaps = XGI_NEW(&solver->measurement, double *, form->group_count);
    double total = 0, largest = 0, marked = 0, cell_count = 0;
    for (size_t g = 0; solver->cells && gaps && g < form->group_count; g++) {
        const size_t count = solver->meshes[g].count;
        xgi_cell_report *report = &solver->cells[g];
        *report =
            (xgi_cell_report){XGI_NEW(&solver->measurement, double, count), XGI_NEW(&solver->measurement, bool, count)};
        gaps[g] = XGI_NEW(&solver->measurement, double, count);
        if (!report->errors || !report->marks || !gaps[g])
            return 0;
        for (size_t k = 0; k < count && form->groups[g].gauge == SIZE_MAX; k++) {
            /* A mean stands at its first point, but all its cells share the blame. */
            const size_t cell = form->groups[g].kind == XGI_TERM_MEAN ? 0 : k;
            report->errors[k] = xgi_residual_in_cell(&solver->checking, fine, g, cell);
            gaps[g][k] =
                coarse ? fabs(report->errors[k] - xgi_residual_in_cell(&solver->training, coarse, g, cell)) : 0;
            total += gaps[g][k];
            largest = fmax(largest, gaps[g][k]);
        }
    }
    for (size_t g = 0; solver->cells && gaps && g < form->group_count; g++)
        for (size_t k = 0; k < solver->meshes[g].count; k++) {
            solver->cells[g].marks[k] = total > allowed * fine->norm * fine->norm && gaps[g][k] > 0.03 * largest &&
                                        gaps[g][k] > allowed * solver->cells[g].errors[k];
            marked += solver->cells[g].marks[k];
            cell_count++;
        }
    return marked > 0 ? marked / cell_count : 0;
}

static bool report_not_finite(const xgi_solver *solver, const xgi_sampling *sampling, const xgi_residual *residual) {
    const xg_problem *problem = solver->context.problem;
    size_t k = 0, g = 0;
    while (k + 1 < residual->count && isfinite(residual->values[k]))
        k++;
    while (sampling->first_value[g + 1] <= k)
        g++;
    const xgi_rule *rule = &sampling->samples[g].rule;
    return XGI_FAIL(
        problem->error,
        "xg_solve: the residual is NaN or infinite at %s: an enrichment or initial guess, or one of its "
        "derivatives, is not finite at a quadrature point",
        xgi_describe_place(problem->dimension, &rule->places[(k - sampling->first_value[g]) % rule->count]).text);
}

/* The residual of zero; where a nonlinear residual has none, the load of its present model. */
static bool measure_data(xgi_solver *solver) {
    double loads = 0;
    for (size_t g = 0; g < solver->context.form->group_count; g++) {
        const xgi_sample *sample = &solver->checking.samples[g];
        loads = hypot(loads, cblas_dnrm2((blasint)(sample->group->row_count * sample->rule.count),
                                         xgi_sample_load(sample, 0), 1));
    }
    xgi_residual zero;
    if (!xgi_residual_new(&solver->measurement, &solver->context, &(xgi_approximation){0}, &solver->checking, false,
                          &zero))
        return false;
    solver->data_norm = zero.norm > 0 && isfinite(zero.norm) ? zero.norm : loads;
    return true;
}

static bool measure_on(xgi_solver *solver, xgi_sampling *sampling, xgi_residual *residual) {
    return xgi_residual_new(&solver->measurement, &solver->context, &solver->current, sampling, true, residual) &&
           (isfinite(residual->norm) || report_not_finite(solver, sampling, residual));
}

static bool measure_with_best(xgi_solver *solver) {
    xgi_residual both[2];
    if (!xgi_residual_pair(&solver->measurement, &solver->context, &solver->current, &solver->best, &solver->checking,
                           both))
        return false;
    solver->residual = both[0];
    solver->before = both[1];
    return isfinite(both[0].norm) || report_not_finite(solver, &solver->checking, &both[0]);
}

/* The training rule's residual is needed only to find where the rules disagree, if they do and it matters. */
bool xgi_measure(xgi_solver *solver) {
    xgi_arena_clear(&solver->measurement);
    /* A function that is not finite spoils all coefficients; with plain ones, the residual shows where it is. */
    const bool spoilt = solver->context.form->system->linear && !isfinite(solver->fit.norm);
    for (size_t m = 0; spoilt && m < solver->current.count; m++)
        for (size_t k = 0; k < solver->current.members[m].block->columns; k++)
            solver->current.members[m].coefficients[k] = 1;
    xgi_residual coarse;
    if ((spoilt && !measure_on(solver, &solver->training, &coarse)) || !measure_with_best(solver) ||
        !measure_data(solver))
        return false;
    const double ratio = solver->residual.norm / solver->fit.norm;
    const bool agree = fabs(ratio * ratio - 1) < allowed_gap / 2 ||
                       xgi_relative_norm(solver, solver->residual.norm) < 0.1 * solver->run->options.tolerance;
    if (!agree && !measure_on(solver, &solver->training, &coarse))
        return false;
    if (mark_gaps(solver, agree ? NULL : &coarse, &solver->residual, allowed_gap) > 0.3)
        solver->oversampling = fmin(1.25 * solver->oversampling, 3);
    return xgi_usable(solver->context.problem);
}

static bool has_varying_data(const xgi_form *form, bool inside) {
    for (size_t g = inside ? 0 : 1; g < (inside ? 1 : form->group_count); g++)
        for (size_t r = 0; r < form->groups[g].row_count; r++) {
            double value;
            if (!xgi_is_constant(xgi_at_start(form->problem, form->groups[g].rows[r].linearised.load), &value))
                return true;
        }
    return false;
}

/* The data are first scanned on a rule far finer than a first stage's, so that a narrow source is not missed. */
static bool resolve_data(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    const xgi_domain *domain = context->problem->domain;
    const double scan_points[] = {4000, 20000, 30000}, dimension = (double)domain->dimension;
    const double scan = pow(scan_points[domain->dimension - 1] / domain->measure, 1 / dimension);
    const double inside = has_varying_data(context->form, true) ? scan : 0;
    const double boundary = has_varying_data(context->form, false) ? scan : 0;
    const xgi_resolution modest = {domain->dimension == 3 ? 4 : 8, 0};
    if (inside == 0 && boundary == 0)
        return true;
    for (size_t round = 0; round < MAX_DATA_ROUNDS; round++) {
        xgi_residual coarse;
        if (!xgi_sampling_build(context, solver->meshes, modest, modest, &solver->training) ||
            !xgi_sampling_build(context, solver->meshes, (xgi_resolution){modest.order + 4, inside},
                                (xgi_resolution){modest.order + 4, boundary}, &solver->checking) ||
            !measure_on(solver, &solver->training, &coarse) ||
            !measure_on(solver, &solver->checking, &solver->residual))
            return false;
        const bool resolved = mark_gaps(solver, &coarse, &solver->residual, 0.05) == 0;
        if (!xgi_usable(context->problem) || !split_marked(solver))
            return false;
        if (resolved)
            break;
    }
    return true;
}

bool xgi_start_quadrature(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    const xgi_form *form = context->form;
    const xgi_domain *domain = context->problem->domain;
    solver->oversampling = 1;
    solver->meshes = XGI_NEW(context->arena, xgi_mesh, form->group_count);
    unsigned *layers = XGI_NEW(context->arena, unsigned, domain->vertex_count);
    if (!solver->meshes || !layers)
        return false;
    for (size_t g = 0; g < form->group_count; g++) {
        const xgi_group *group = &form->groups[g];
        const bool inside = group->region.kind == XGI_REGION_INSIDE;
        /* Functions that solve the equations leave no singular residual inside. */
        const bool smooth = group->gauge != SIZE_MAX ||
                            (inside && xgi_uses_general_solution(solver) && context->problem->enrichment_count == 0);
        for (size_t k = 0; k < domain->vertex_count; k++) {
            const xgi_corner_analysis *corner = &form->analysis->corners[k];
            layers[k] = !corner->plain && !smooth && corner->beta > 0.4 ? 2 : 0;
        }
        const double size = domain->dimension == 1 ? domain->diameter / 16 : domain->diameter;
        if (!xgi_group_cover(context->arena, form, group, size, layers, &solver->meshes[g]) ||
            !xgi_grade_to_peaks(solver, g))
            return false;
    }
    return resolve_data(solver);
}
